#include "common/point.glsl"

vec3 diffuse_light(SurfacePoint p, Terms terms, vec3 albedo)
{
  float direct = max(dot(p.normal, frame.sun.xyz), 0.0) * p.sunlit;
  return albedo * (terms.ambient * frame.skylight.rgb + (terms.gain * direct + terms.bounce) * frame.sunlight.rgb);
}

/* An object that is not snow. */
vec3 shade_plain(SurfacePoint p, vec3 albedo)
{
  return diffuse_light(p, plain_terms(), albedo);
}
