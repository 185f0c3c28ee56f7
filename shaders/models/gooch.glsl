/* Cool-to-warm shading (Gooch et al. 1998), in display colors. */
#include "models/styles.glsl"

vec3 styled(SurfacePoint p)
{
  float facing = clamp(dot(p.normal, frame.sun.xyz), -1.0, 1.0);
  float warmth = scaled(0.5 + 0.5 * min(facing, facing * style_sunlit(p)), p.k);
  /* Squared, the blend is even to the eye. */
  return mix(c_cool_color, c_warm_color, warmth * warmth) + style_shine(p);
}
