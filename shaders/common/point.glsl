/* What a model knows of a place on the surface, and what it returns. */

struct SurfacePoint {
  vec3 position;
  vec3 normal;
  vec3 face_normal;
  vec3 to_eye;
  float k;      /* Dimensionless and concave-positive. */
  float occlusion; /* Ambient occlusion: the share of the sky that the surroundings hide. */
  float seen;   /* The mean of N.L over those surroundings. */
  float lift;   /* How far the smooth surface may lie above the flat triangle. */
  float sunlit; /* The share of the sun that no cast shadow hides. */
  float reach;  /* The same, but counting light that has passed through a little snow. */
#ifdef OBJECT_LIGHT
  vec4 others;  /* The light from other objects, and the share of the sky that they hide. */
  bool has_probes;
#endif
};

/* How a model departs from Lambertian shading. `lighting/models/model.py` explains each term. */
struct Terms {
  vec3 ambient;
  float gain;
  vec3 bounce;
  vec3 subsurface;
  float sky_form;
  vec3 sheen;
};

Terms plain_terms()
{
  Terms terms;
  terms.ambient = vec3(1.0);
  terms.gain = 1.0;
  terms.bounce = vec3(0.0);
  terms.subsurface = vec3(0.0);
  terms.sky_form = 0.0;
  terms.sheen = vec3(0.0);
  return terms;
}

vec3 safe_unit(vec3 v, vec3 fallback)
{
  float largest = max(abs(v.x), max(abs(v.y), abs(v.z)));
  return largest > 1e-30 ? normalize(v / largest) : fallback;
}

float bell(float x, float center, float width)
{
  return exp(-(x - center) * (x - center) / width);
}

/* pow() is undefined for a negative base, and for zero to the power of zero. */
float power(float base, float exponent)
{
  return pow(max(base, 1e-30), exponent);
}

/* Returns k, eased into the range that the published constants suit if Tame Creases is on. */
float tamed(float k)
{
  float limit = k > 0.0 ? DEEPEST_K : -SHARPEST_K;
  return c_limit_curvature ? limit * tanh(clamp(k / limit, -9.0, 9.0)) : k;
}

/* Returns the Blinn-Phong lobe, from 0 to 1, eased in over the first few degrees past the terminator. */
float highlight_shape(SurfacePoint p)
{
  vec3 halfway = frame.sun.xyz + p.to_eye;
  halfway /= max(length(halfway), 1e-20);
  return power(dot(p.normal, halfway), c_shininess) * clamp(HIGHLIGHT_ONSET * dot(p.normal, frame.sun.xyz), 0.0, 1.0);
}
