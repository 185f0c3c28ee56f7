#ifdef INSTANCED
#include "common/instances.glsl"
#endif

void main()
{
#ifdef INSTANCED
  gl_Position = to_map * from_instance(vec4(position, 1.0));
#else
  gl_Position = to_map * vec4(position, 1.0);
#endif
}
