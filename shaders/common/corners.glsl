/* `v_corner` holds the barycentric coordinates, so no geometry shader is needed. */

/* 1 for the corner with the greatest weight, else 0. */
vec3 greatest(vec3 weights)
{
  if (weights.x >= weights.y && weights.x >= weights.z) {
    return vec3(1.0, 0.0, 0.0);
  }
  return weights.y >= weights.z ? vec3(0.0, 1.0, 0.0) : vec3(0.0, 0.0, 1.0);
}
