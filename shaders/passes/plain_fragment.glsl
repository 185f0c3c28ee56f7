/* Shades a mesh that is not snow as it is drawn. */
#include "common/display.glsl"
#include "common/finish.glsl"
#include "common/mesh_point.glsl"
#include "models/diffuse.glsl"

void main()
{
  SurfacePoint p = fragment_point();
  if (outside_pane(gl_FragCoord.xy)) {
    discard;
  }
  out_color = with_opacity(display_light(shade_plain(p, plain_color.rgb)));
}
