/* Put the chosen model's terms together, or show one of them. */
#include "point.glsl"

#if defined(MODEL_NATURAL)
#include "natural.glsl"
#elif defined(MODEL_SEIPEL_HAST)
#include "seipel_hast.glsl"
#elif defined(MODEL_LIU)
#include "liu.glsl"
#else
Terms model_terms(SurfacePoint p)
{
  return plain_terms();
}
#endif

vec3 diffuse_light(SurfacePoint p, Terms terms, vec3 albedo)
{
  float direct = max(dot(p.normal, frame.sun.xyz), 0.0) * p.sunlit;
  return albedo * (terms.ambient * frame.skylight.rgb + (terms.gain * direct + terms.bounce) * frame.sunlight.rgb);
}

float highlight(SurfacePoint p)
{
  vec3 halfway = frame.sun.xyz + p.to_eye;
  halfway /= max(length(halfway), 1e-20);
  float facing = clamp(10.0 * dot(p.normal, frame.sun.xyz), 0.0, 1.0);
  return c_specular * power(dot(p.normal, halfway), c_shininess) * facing * p.sunlit;
}

vec3 shade(SurfacePoint p)
{
  Terms terms = model_terms(p);
#if defined(VIEW_DIFFUSE_GAIN)
  return vec3(terms.gain);
#elif defined(VIEW_AMBIENT)
  return terms.ambient;
#elif defined(VIEW_SUBSURFACE)
  return terms.subsurface;
#elif defined(VIEW_BOUNCE)
  return terms.bounce;
#elif defined(VIEW_SHADOWS)
  return vec3(p.sunlit * smoothstep(0.0, 0.02, dot(p.normal, frame.sun.xyz)));
#elif defined(VIEW_GLITTER)
  return vec3(0.0);
#elif defined(MODEL_LAMBERT)
  return diffuse_light(p, terms, c_albedo);
#else
  vec3 extras = terms.subsurface + terms.sky_form * c_albedo * frame.skylight.rgb + highlight(p) * frame.sunlight.rgb;
  return max(diffuse_light(p, terms, c_albedo) + extras, vec3(0.0));
#endif
}

/* An object that is not snow. */
vec3 shade_plain(SurfacePoint p, vec3 albedo)
{
  return diffuse_light(p, plain_terms(), albedo);
}
