/* One pass of the bloom pyramid: shrink, blur along an axis, or add the coarser level. */
#include "common/bilinear.glsl"

#ifdef NARROW
#  define AXIS NARROW
#  define WEIGHTS vec3(0.6, 0.17, 0.03)
#else
#  define AXIS WIDE
#  define WEIGHTS vec3(0.375, 0.25, 0.0625)
#endif

vec3 texel_at(ivec2 place)
{
  return texelFetch(source, clamp(place, ivec2(0), textureSize(source, 0) - 1), 0).rgb;
}

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec3 sum = vec3(0.0);
#if defined(SHRINK)
  /* The finer level holds two thirds of the halo, and the coarser half as much. */
  for (int tap = 0; tap < SHRINK * SHRINK; tap++) {
    sum += texel_at(SHRINK * pixel + ivec2(tap % SHRINK, tap / SHRINK));
  }
  sum /= SHRINK == 4 ? 24.0 : 8.0;
#elif defined(DOUBLE)
  sum = bilinear(source, 0.5 * gl_FragCoord.xy);
#else
  for (int tap = -2; tap <= 2; tap++) {
    sum += (tap == 0 ? WEIGHTS.x : (abs(tap) == 1 ? WEIGHTS.y : WEIGHTS.z)) * texel_at(pixel + tap * AXIS);
  }
#endif
  out_color = vec4(sum, 0.0);
}
