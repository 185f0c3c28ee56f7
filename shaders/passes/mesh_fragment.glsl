/* Shades a mesh as it is drawn. With any of the plan's features, the G-buffer's way is taken instead. */
#include "common/display.glsl"
#include "common/finish.glsl"
#include "common/mesh_point.glsl"
#include "models/shade.glsl"

void main()
{
  SurfacePoint p = fragment_point();
  if (outside_pane(gl_FragCoord.xy)) {
    discard;
  }
  out_color = with_opacity(display(shade(p)));
}
