/* `reach` leads from the vertex to one end of its stroke; its w is 0 along the greatest curvature, 1 along the least. */
#include "common/placement.glsl"
#include "common/view.glsl"

void main()
{
  vec3 half_stroke = to_world(reach.xyz) * field_unit;
  vec3 end = placed(position) + half_stroke;
  /* Towards the eye, so that a hollow does not swallow it. */
  end += towards_eye(end) * (0.6 * length(half_stroke) + 2.0 * pixel_size(end));
  v_color = reach.w < 0.5 ? vec4(0.6, 0.01, 0.01, 1.0) : vec4(0.005, 0.01, 0.08, 1.0);
  gl_Position = frame.to_clip * vec4(end, 1.0);
}
