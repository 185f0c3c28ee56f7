/* What the styles share. With c_enhance, the normal arrives sharpened and curvature scales the light. */
#include "common/point.glsl"

/* Returns an intensity from 0 to 1, darkened where the surface curves by Schlick's rational bias function. */
float scaled(float intensity, float k)
{
  float exponent = c_enhance && k * c_scaling_amount != 0.0 ? power(abs(c_scaling_amount * k), c_scaling_power) : 0.0;
  return intensity / (exp(min(exponent, LARGEST_STYLE_EXPONENT)) * (1.0 - intensity) + intensity);
}

float style_sunlit(SurfacePoint p)
{
  return frame.sun.z > 0.0 ? p.sunlit : 0.0;
}

float style_diffuse(SurfacePoint p)
{
  return scaled(clamp(dot(p.normal, frame.sun.xyz), 0.0, 1.0), p.k) * style_sunlit(p);
}

float style_shine(SurfacePoint p)
{
  return c_specular * scaled(min(highlight_shape(p), 1.0), p.k) * style_sunlit(p);
}
