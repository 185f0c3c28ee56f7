/* Forward shading of a mesh that is not snow. */
#include "common/display.glsl"
#include "common/finish.glsl"
#include "common/holes.glsl"
#include "common/mesh_point.glsl"
#include "models/diffuse.glsl"
#ifdef TEXTURED
#include "common/base_color.glsl"
#endif

void main()
{
  SurfacePoint p = fragment_point();
  discard_holes();
#ifdef TEXTURED
  vec3 color = base_color();
#else
  vec3 color = plain_color.rgb;
#endif
  if (outside_pane(gl_FragCoord.xy)) {
    discard;
  }
  out_color = with_opacity(display_light(shade_plain(p, color)));
}
