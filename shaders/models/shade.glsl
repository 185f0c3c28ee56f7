/* Put the chosen model's terms together, or show one of them. */
#include "common/point.glsl"

#include "models/diffuse.glsl"
#include MODEL

#ifdef IS_STYLE
Terms model_terms(SurfacePoint p)
{
  return plain_terms();
}
#endif

/* Returns the terms with neutral values in place of those that the user has switched off. */
Terms switched(Terms terms)
{
  terms.gain = c_use_gain ? terms.gain : 1.0;
  terms.ambient = c_use_ambient ? terms.ambient : vec3(1.0);
  terms.sky_form = c_use_ambient ? terms.sky_form : 0.0;
  terms.bounce = c_use_bounce ? terms.bounce : vec3(0.0);
  terms.subsurface = c_use_subsurface ? terms.subsurface : vec3(0.0);
  return terms;
}

/* Returns the radiance towards the eye, or the one term that the view shows. */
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
#elif defined(IS_STYLE)
  return styled(p);
#else
  terms = switched(terms);
#ifdef OBJECT_LIGHT
  terms.sky_form *= 1.0 - p.others.a;
#endif
  vec3 shine = c_specular * highlight_shape(p) * p.sunlit * frame.sunlight.rgb;
  vec3 sheen = terms.sheen * max(dot(p.normal, frame.sun.xyz), 0.0) * p.sunlit * frame.sunlight.rgb;
  vec3 extras = sheen + terms.subsurface + terms.sky_form * c_albedo * frame.skylight.rgb + shine;
  return through_air(max(diffuse_light(p, terms, c_albedo) + extras, vec3(0.0)), p.position);
#endif
}
