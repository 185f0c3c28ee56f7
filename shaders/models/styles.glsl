/* Lambert, Blinn-Phong, toon and Gooch. With c_enhance, the normal arrives sharpened and curvature scales the light. */
#include "common/point.glsl"

float scaled(float intensity, float k)
{
  float exponent = c_enhance && k * c_scaling_amount != 0.0 ? power(abs(c_scaling_amount * k), c_scaling_power) : 0.0;
  return intensity / (exp(min(exponent, 30.0)) * (1.0 - intensity) + intensity);
}

vec3 styled(SurfacePoint p)
{
  float facing = clamp(dot(p.normal, frame.sun.xyz), -1.0, 1.0);
  float sunlit = frame.sun.z > 0.0 ? p.sunlit : 0.0;
  float diffuse = scaled(max(facing, 0.0), p.k) * sunlit;
  float shine = c_specular * scaled(min(highlight_shape(p), 1.0), p.k) * sunlit;
#if defined(MODEL_GOOCH)
  /* Here and in toon shading the steps are even to the eye, not in linear light. */
  float warmth = scaled(0.5 + 0.5 * min(facing, facing * sunlit), p.k);
  return mix(c_cool_color, c_warm_color, warmth * warmth) + shine;
#elif defined(MODEL_TOON)
  float tone = floor(sqrt(diffuse) * (c_toon_bands - 1.0) + 0.5) / (c_toon_bands - 1.0);
  return c_albedo * mix(0.2 * c_sky_color, c_sun_color, tone * tone);
#elif defined(MODEL_BLINN_PHONG)
  return c_albedo * (frame.skylight.rgb + diffuse * frame.sunlight.rgb) + shine * frame.sunlight.rgb;
#else
  return c_albedo * (frame.skylight.rgb + diffuse * frame.sunlight.rgb);
#endif
}
