#ifdef INSTANCED
#include "common/instances.glsl"
#endif

void main()
{
#ifdef CUTOUT
  v_alpha_uv = alpha_uv;
#endif
#ifdef INSTANCED
  gl_Position = to_map * from_instance(vec4(position, 1.0));
#else
  gl_Position = to_map * vec4(position, 1.0);
#endif
}
