/* Lambertian shading under the sun and an even sky. */
#include "models/styles.glsl"

vec3 styled(SurfacePoint p)
{
  return c_albedo * (frame.skylight.rgb + style_diffuse(p) * frame.sunlight.rgb);
}
