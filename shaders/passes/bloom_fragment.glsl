/* One pass of the bloom pyramid: halve, blur along an axis with five taps, or add the coarser level. */
#include "common/bilinear.glsl"

void main()
{
#if defined(HALVE)
  vec3 sum = bilinear(source, 2.0 * gl_FragCoord.xy);
#elif defined(DOUBLE)
  vec3 sum = bilinear(source, 0.5 * gl_FragCoord.xy);
#else
  ivec2 last = textureSize(source, 0) - 1;
  vec3 sum = vec3(0.0);
  for (int tap = -2; tap <= 2; tap++) {
    float weight = tap == 0 ? 0.375 : (abs(tap) == 1 ? 0.25 : 0.0625);
    sum += weight * texelFetch(source, clamp(ivec2(gl_FragCoord.xy) + tap * AXIS, ivec2(0), last), 0).rgb;
  }
#endif
  out_color = vec4(sum, 0.0);
}
