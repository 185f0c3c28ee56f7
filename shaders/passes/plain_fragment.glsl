/* Forward shading of a mesh that is not snow. */
#include "common/display.glsl"
#include "common/finish.glsl"
#include "common/mesh_point.glsl"
#include "models/diffuse.glsl"
#ifdef TEXTURED
#include "common/base_color.glsl"
#endif
#ifdef CUTOUT
#include "common/alpha_mask.glsl"
#endif

void main()
{
  SurfacePoint p = fragment_point();
#ifdef CUTOUT
  if (is_hole(v_alpha_uv)) {
    discard;
  }
#endif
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
