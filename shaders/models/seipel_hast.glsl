/* Seipel and Hast's snow model (2010). `lighting/models/seipel_hast.py` has the same formulas. */
#include "common/point.glsl"

Terms model_terms(SurfacePoint p)
{
  float hollow = c_literal ? p.k : max(p.k, 0.0);
  float ridge = c_literal ? p.k : min(p.k, 0.0);
  float backlit = power(-dot(frame.sun.xyz, p.to_eye), c_subsurface_focus);
  float band = bell(dot(p.normal, p.to_eye), c_subsurface_center, c_subsurface_width);

  Terms terms = plain_terms();
  terms.ambient = vec3(1.0 - power(min(abs(c_occlusion_amount * hollow), 1.0), 2.0 * c_occlusion_power));
  terms.gain = 1.0 + c_gain_amount * bell(p.k, c_gain_center, c_gain_width);
  terms.subsurface = ridge * backlit * band * (1.0 - c_subsurface_tint) * min(frame.sunlight.rgb, vec3(1.0));
  return terms;
}
