/* Forward shading of a mesh that is not snow. */
#include "common/display.glsl"
#include "common/finish.glsl"
#include "common/mesh_point.glsl"
#include "models/diffuse.glsl"
#ifdef TEXTURED
#include "common/base_color.glsl"
#endif

void main()
{
  SurfacePoint p = fragment_point();
#ifdef TEXTURED
  vec4 color = base_color();
#else
  vec4 color = plain_color;
#endif
  if (color.a < 0.5 || outside_pane(gl_FragCoord.xy)) {
    discard;
  }
  out_color = with_opacity(display_light(shade_plain(p, color.rgb)));
}
