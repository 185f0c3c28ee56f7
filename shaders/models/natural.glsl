/* Ambient occlusion with interreflection, wrap lighting, translucency and the snow BRDF.
 * `lighting/models/natural.py` has the same formulas. */
#include "common/point.glsl"

float cubed(float x)
{
  return x * x * x;
}

/* Returns pi times the snow BRDF of Kokhanovsky and Breon (2012): 1 for a white Lambertian surface. */
vec3 reflectance(SurfacePoint p)
{
  float sun = max(dot(p.normal, frame.sun.xyz), REFLECTANCE_LEAST_COSINE);
  float eye = max(dot(p.normal, p.to_eye), REFLECTANCE_LEAST_COSINE);
  float angle = 57.29578 * acos(clamp(-dot(frame.sun.xyz, p.to_eye), -1.0, 1.0));
  float phase = 11.1 * exp(-0.087 * angle) + 1.1 * exp(-0.014 * angle);
  float white = (1.247 + 1.186 * (sun + eye) + 5.157 * sun * eye + phase) / (4.0 * (sun + eye));
  return white * pow(max(c_albedo, vec3(1e-30)), vec3((1.0 + 2.0 * sun) * (1.0 + 2.0 * eye) * (9.0 / 49.0) / white));
}

Terms model_terms(SurfacePoint p)
{
  vec3 sun = frame.sun.xyz;
  float occlusion = min(p.occlusion * c_sky_occlusion, 1.0);
  /* The surroundings hide sky but reflect light, again and again: a geometric series in the albedo. */
  vec3 rebounds = 1.0 / (1.0 - c_albedo * occlusion * OWN_OCCLUSION);
  float seen_light = 0.5 * (p.seen + sqrt(p.seen * p.seen + SEEN_LIGHT_ROUNDING)) *
                     (1.0 - LOW_SUN_LOSS * cubed(min(1.0 - sun.z, 1.0)));

  float from_terminator = length(vec2(dot(p.normal, sun), TERMINATOR_ROUNDING)) - TERMINATOR_ROUNDING;
  float facing = max(dot(p.normal, p.to_eye), 0.0);
  float backlit = cubed(max(0.5 - 0.5 * dot(sun, p.to_eye), 0.0));
  float wrapped = c_wrap * WRAP_GAIN * exp(-WRAP_FALLOFF * from_terminator) * (1.0 + backlit);
  float thin = 1.0 - bell(min(p.k, 0.0), 0.0, 1.0);
  float glow = c_translucency * GLOW_GAIN * thin * backlit * (1.0 - facing) * exp(-GLOW_FALLOFF * from_terminator);
  vec3 brightest_sky = vec3(SKY_SUNWARD * sun.xy, 1.0);

  Terms terms = plain_terms();
  terms.ambient = 1.0 - occlusion * (1.0 - c_albedo) * rebounds;
  terms.bounce = c_bounce * c_albedo * occlusion * rebounds * seen_light;
  terms.subsurface = (wrapped + glow) * p.reach * c_glow_color * c_albedo * frame.sunlight.rgb;
  terms.sky_form = c_sky_form * (0.5 * (dot(p.normal, brightest_sky) - 1.0) - occlusion) * (1.0 - occlusion);
  if (c_sheen > 0.0) {
    terms.sheen = c_sheen * (reflectance(p) - c_albedo);
  }
  return terms;
}
