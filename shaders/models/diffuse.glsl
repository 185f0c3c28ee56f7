#include "common/point.glsl"
#include "effects/air.glsl"

/* Returns the radiance that does not depend on the view: the Lambertian BRDF times the irradiance. */
vec3 diffuse_light(SurfacePoint p, Terms terms, vec3 albedo)
{
  float direct = max(dot(p.normal, frame.sun.xyz), 0.0) * p.sunlit;
  vec3 around = terms.ambient * frame.skylight.rgb + terms.bounce * frame.sunlight.rgb;
#ifdef OBJECT_LIGHT
  around = around * (1.0 - p.others.a) + p.others.rgb;
#endif
  return albedo * (around + terms.gain * direct * frame.sunlight.rgb);
}

/* Returns the radiance of an object that is not snow.
 * It stands in snow, which lights it from below, and like any paint it mirrors a little. */
vec3 shade_plain(SurfacePoint p, vec3 albedo)
{
  Terms terms = plain_terms();
  float lit_ground = 0.6 + 0.4 * dot(p.normal.xy, frame.sun.xy); /* it faces its own shadow, or away from it */
  terms.bounce = c_albedo * (0.5 * (1.0 - p.normal.z) * lit_ground * max(frame.sun.z, 0.0));
#ifdef OBJECT_LIGHT
  terms.bounce *= p.has_probes ? 0.0 : 1.0;
#endif
  return through_air(diffuse_light(p, terms, mix(albedo, vec3(1.0), 0.012)), p.position);
}
