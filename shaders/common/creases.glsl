/* The curvature that nearby creases add. `lines` is the table of `geometry/creases/lines.py`, whose lengths are in
 * units of sigma; `v_crease_place` holds the point in those units, and its region. */

#include "common/list.glsl"

/* erf(x / sqrt(2)) */
float normal_erf(float x)
{
  x = clamp(x, -6.0, 6.0);
  return tanh(x * (0.797885 + 0.035677 * x * x));
}

vec2 from_segment(int record, vec3 place, vec3 normal)
{
  vec4 centre = listed(lines, record);
  vec4 direction = listed(lines, record + 1);
  vec4 side = listed(lines, record + 2);
  float along = dot(place - centre.xyz, direction.xyz);
  vec3 offset = place - centre.xyz - along * direction.xyz;
  /* The way along the surface runs flat, and then folds by the angle between the two normals. */
  float height = abs(dot(offset, normal));
  float cosine = clamp(dot(normal, side.xyz), -0.998, 1.0);
  float across = sqrt(max(dot(offset, offset) - height * height, 0.0)) + height * sqrt((1.0 - cosine) / (1.0 + cosine));
  float fade = clamp((3.0 - length(vec2(across, max(abs(along) - centre.w, 0.0)))) / 0.4, 0.0, 1.0);
  float covered = normal_erf(along + centre.w) - normal_erf(along - centre.w);
  return vec2(direction.w, side.w) * (0.1994711 * fade * covered * exp(-0.5 * across * across));
}

/* The curvature that the creases add at this fragment. x: H. y: K. z: H times sigma. `normal` is in the world. */
vec3 crease_curvature(vec3 normal)
{
  vec4 header = listed(lines, 0);
  int region = int(v_crease_place.w + 0.5);
  uvec3 cell = uvec3(ivec3(floor(v_crease_place.xyz / header.y)));
  uint mixed = cell.x * 0x9E3779B1u + cell.y * 0x85EBCA77u + cell.z * 0xC2B2AE3Du + uint(region) * 0x27D4EB2Fu;
  mixed = (mixed ^ (mixed >> 15u)) * 0x2C1B3C6Du;
  vec4 bucket = listed(lines, 1 + int((mixed >> 8u) & (uint(header.x) - 1u)));

  /* On a surface that has moved since, the way to a segment counts as flat. */
  vec3 own_normal = header.w > 0.5 ? vec3(0.0) : normalize(normal * normal_matrix);
  vec2 sum = vec2(0.0);
  for (int index = int(bucket.x); index < int(bucket.y); index++) {
    vec4 entry = listed(lines, index);
    if (int(entry.y) == region) {
      sum += from_segment(int(entry.x), v_crease_place.xyz, own_normal);
    }
  }
  return vec3(sum.x / header.z, sum.y / (header.z * header.z), sum.x);
}
