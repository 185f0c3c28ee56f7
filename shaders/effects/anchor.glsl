/* An object's own axes at the world's scale. Detail that is laid out in them stays fixed to the surface. */

struct Anchor {
  mat3 to_world; /* A rotation or a mirror, without scale. */
  vec3 position;
  vec3 normal;
  float footprint_short; /* A pixel's width on the surface, and its length, which grows at a grazing angle. */
  float footprint_long;
};
