#ifdef CROWD
#include "common/instances.glsl"
#endif

void main()
{
#ifdef CROWD
  gl_Position = to_map * in_crowd(vec4(position, 1.0));
#else
  gl_Position = to_map * vec4(position, 1.0);
#endif
}
