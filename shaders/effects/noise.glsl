/* Integer hashing, which is the same on every GPU, and simplex noise with its gradient. */

#define HASH_STEPS uvec3(0x9E3779B1u, 0x85EBCA77u, 0xC2B2AE3Du)

uint hash_of(uint h)
{
  h = (h ^ (h >> 15u)) * 0x2C1B3C6Du;
  h = (h ^ (h >> 13u)) * 0x297A2D39u;
  return h ^ (h >> 16u);
}

uint hash_cell(vec3 cell, uint seed)
{
  uvec3 c = uvec3(ivec3(cell)) * HASH_STEPS;
  return hash_of(c.x ^ c.y ^ c.z ^ seed);
}

/* Returns three numbers in [0, 1) from one hash. */
vec3 unpack_hash(uint h)
{
  return vec3(ivec3(uvec3(h, h >> 10u, h >> 20u) & 1023u)) / 1024.0;
}

/* Returns one simplex corner's share of the noise: its gradient in xyz, and its value in w. */
vec4 noise_corner(uint key, vec3 offset)
{
  vec3 slope = 2.0 * unpack_hash(hash_of(key)) - 1.0;
  float fade = max(0.5 - dot(offset, offset), 0.0);
  float rise = dot(slope, offset), squared = fade * fade, cube = squared * fade;
  return vec4(cube * slope - (6.0 * squared * rise) * offset, cube * rise);
}

uint corner_key(uvec3 low, uvec3 high, vec3 corner)
{
  return (corner.x > 0.5 ? high.x : low.x) ^ (corner.y > 0.5 ? high.y : low.y) ^ (corner.z > 0.5 ? high.z : low.z);
}

/* Returns simplex noise (Perlin 2001), which shows no axes. xyz: the gradient. w: the value, about -1 to 1. */
vec4 gradient_noise(vec3 p)
{
  vec3 cell = floor(p + (p.x + p.y + p.z) / 3.0);
  vec3 offset = p - cell + (cell.x + cell.y + cell.z) / 6.0;
  vec3 leads = step(offset.yzx, offset);
  leads.z = leads.x * leads.y > 0.5 ? 0.0 : leads.z; /* Break a three-way tie. */
  vec3 second = min(leads, 1.0 - leads.zxy);
  vec3 third = max(leads, 1.0 - leads.zxy);
  uvec3 low = uvec3(ivec3(cell)) * HASH_STEPS, high = low + HASH_STEPS;
  return 48.0 * (noise_corner(low.x ^ low.y ^ low.z, offset) +
                 noise_corner(corner_key(low, high, second), offset - second + 1.0 / 6.0) +
                 noise_corner(corner_key(low, high, third), offset - third + 1.0 / 3.0) +
                 noise_corner(high.x ^ high.y ^ high.z, offset - 0.5));
}
