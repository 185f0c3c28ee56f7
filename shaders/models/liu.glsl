/* Liu's snow model (2010). `lighting/models/liu.py` has the same formulas. */
#include "common/point.glsl"

Terms model_terms(SurfacePoint p)
{
  float hollow = clamp(p.k, 0.0, c_remove_rings ? 0.5 : 1e9);
  float scattered = c_scatter_amount * bell(hollow, 0.5, c_scatter_width) + c_scatter_falloff * hollow * hollow;
  float backlit = power(0.5 - 0.5 * dot(p.to_eye, frame.sun.xyz), c_crest_focus);
  float facing = max(dot(p.normal, p.to_eye), 0.0);
  float through = p.k < 0.0 ? c_crest_amount * backlit * power(-p.k, c_crest_power) * (1.0 - facing) * facing : 0.0;

  Terms terms = plain_terms();
  terms.gain = max(p.k > 0.0 ? 1.0 + scattered : 1.0, c_remove_rings ? 1.0 : 0.0);
  terms.subsurface = -through * (1.0 - c_subsurface_tint) * min(frame.sunlight.rgb, vec3(1.0));
  return terms;
}
