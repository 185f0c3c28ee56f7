#include "common/view.glsl"

/* The normal of the fragment's own triangle, on the side that the eye sees. */
vec3 triangle_normal(vec3 position)
{
  float per_pixel = 1.0 / pixel_size(position);
  vec3 normal = cross(dFdx(position) * per_pixel, dFdy(position) * per_pixel) + 1e-9 * frame.back.xyz;
  return normalize(dot(normal, is_perspective() ? -position : frame.back.xyz) < 0.0 ? -normal : normal);
}
