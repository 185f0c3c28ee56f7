/* Shades a mesh as it is drawn. With shadows or surface detail, the G-buffer's way is taken instead. */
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
#ifdef NOT_SNOW
  vec3 color = display_light(shade_plain(p, traits[3].rgb));
#else
  vec3 color = display(shade(p));
#endif
  out_color = with_opacity(color);
#ifdef WRITES_DEPTH
  gl_FragDepth = biased_depth(p.position, p.face_normal);
#endif
}
