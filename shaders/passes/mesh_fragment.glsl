/* Forward shading of snow. A variant with any effect is drawn through the G-buffer instead. */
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
