/* Improved Perlin noise (Perlin 2002) over Jenkins' lookup3 hash. It has the values of Blender's Noise Texture, so a
 * pattern that is made of it is the same in the viewport and in F12. */

uint stirred(uint into, uint other, uint turn)
{
  return (into ^ other) - ((other << turn) | (other >> (32u - turn)));
}

/* Returns the gradient at a lattice point: towards one of a cube's twelve edges. */
vec3 lattice_gradient(ivec3 point)
{
  uvec3 h = uvec3(point) + 0xDEADBF08u; /* The hash's start for a key of three words. */
  h.z = stirred(h.z, h.y, 14u);
  h.x = stirred(h.x, h.z, 11u);
  h.y = stirred(h.y, h.x, 25u);
  h.z = stirred(h.z, h.y, 16u);
  h.x = stirred(h.x, h.z, 4u);
  h.y = stirred(h.y, h.x, 14u);
  uint edge = stirred(h.z, h.y, 24u) & 15u;
  float first = 1.0 - 2.0 * float(edge & 1u), second = 1.0 - float(edge & 2u);
  if (edge < 8u) {
    return edge < 4u ? vec3(first, second, 0.0) : vec3(first, 0.0, second);
  }
  return (edge & 13u) == 12u ? vec3(second, first, 0.0) : vec3(0.0, first, second);
}

/* Returns a value from -1 to 1. The Noise Texture's Fac is half of that, plus a half. */
float perlin_noise(vec3 p)
{
  vec3 cell = floor(p), t = p - cell;
  vec3 ease = t * t * t * (t * (6.0 * t - 15.0) + 10.0);
  float sum = 0.0;
  for (int index = 0; index < 8; index++) {
    ivec3 corner = ivec3(index & 1, (index >> 1) & 1, index >> 2);
    vec3 gradient = lattice_gradient(ivec3(cell) + corner), side = 2.0 * vec3(corner) - 1.0;
    vec3 share = 0.5 + side * (ease - 0.5);
    sum += share.x * share.y * share.z * dot(gradient, t - vec3(corner));
  }
  return 0.982 * sum;
}

/* Returns how many octaves a pixel can show. `footprint` is its width over that at which the first one is gone. */
float resolved_octaves(float footprint, float lacunarity, int most)
{
  return clamp(-log(max(footprint, 1e-20)) / log(lacunarity), 0.0, float(most));
}

/* Returns the sum of so many octaves, the last one in part. The lattice is turned off all axes. */
float fractal_noise(vec3 place, float octaves, float lacunarity, float gain)
{
  vec3 turned = place * mat3(RAGGED_TURN_X, RAGGED_TURN_Y, RAGGED_TURN_Z);
  float sum = 0.0, frequency = 1.0, weight = 1.0;
  for (float left = octaves; left > 0.0; left -= 1.0) {
    sum += min(left, 1.0) * weight * perlin_noise(turned * frequency);
    frequency *= lacunarity;
    weight *= gain;
  }
  return sum;
}
