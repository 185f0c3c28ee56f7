/* Lambertian shading with a Blinn-Phong highlight (Blinn 1977). */
#include "models/styles.glsl"

vec3 styled(SurfacePoint p)
{
  return c_albedo * frame.skylight.rgb + (c_albedo * style_diffuse(p) + style_shine(p)) * frame.sunlight.rgb;
}
