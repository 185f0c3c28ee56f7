/* Cel shading: the diffuse light in a few flat bands, in display colors. */
#include "models/styles.glsl"

vec3 styled(SurfacePoint p)
{
  /* The steps are even to the eye, not in linear light. */
  float tone = floor(sqrt(style_diffuse(p)) * (c_toon_bands - 1.0) + 0.5) / (c_toon_bands - 1.0);
  return c_albedo * mix(0.2 * c_sky_color, c_sun_color, tone * tone);
}
