#include "common/clip.glsl"
#include "common/placement.glsl"

void main()
{
  vec3 x = moved(vec4(1.0, 0.0, 0.0, 0.0)), y = moved(vec4(0.0, 1.0, 0.0, 0.0)), z = moved(vec4(0.0, 0.0, 1.0, 0.0));
  v_position = placed(position);
  v_normal_k = vec4(to_world(normal), 0.0);
  v_dusting = dusting.xy;
  v_place = place;
  v_anchor = position * vec3(length(x), length(y), length(z));
  v_axis_x = x;
  v_axis_y = y;
  v_axis_z = z;
#ifdef CUTOUT
  v_alpha_uv = alpha_uv;
#endif
  gl_Position = nudged_position(v_position, v_normal_k.xyz, 1.0);
}
