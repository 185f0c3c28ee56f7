#include "common/corners.glsl"
#include "common/display.glsl"
#include "common/finish.glsl"

void main()
{
  if (outside_pane(gl_FragCoord.xy)) {
    discard;
  }
#ifdef HAS_CORNER
  vec3 nearest = greatest(v_corner);
  vec3 color = (v_color_0 * nearest.x + v_color_1 * nearest.y + v_color_2 * nearest.z) / dot(v_corner, nearest);
#else
  vec3 color = v_color_0;
#endif
  out_color = with_opacity(display(color));
}
