/* Integer hashing, which is the same on every GPU, and noise with its gradient. */

uint hash_cell(vec3 cell, uint seed)
{
  uvec3 c = uvec3(ivec3(cell));
  uint h = (c.x * 0x9E3779B1u) ^ (c.y * 0x85EBCA77u) ^ (c.z * 0xC2B2AE3Du) ^ seed;
  h = (h ^ (h >> 15u)) * 0x2C1B3C6Du;
  h = (h ^ (h >> 13u)) * 0x297A2D39u;
  return h ^ (h >> 16u);
}

/* Three numbers in [0, 1) from one hash. */
vec3 unpack_hash(uint h)
{
  return vec3(ivec3(uvec3(h, h >> 10u, h >> 20u) & 1023u)) / 1024.0;
}

vec4 noise_corner(vec3 skewed_cell, vec3 offset)
{
  vec3 slope = 2.0 * unpack_hash(hash_cell(skewed_cell, 0u)) - 1.0;
  float fade = max(0.5 - dot(offset, offset), 0.0);
  float rise = dot(slope, offset);
  return fade * fade * vec4(fade * slope - 6.0 * rise * offset, fade * rise);
}

/* Gradient noise on a grid of tetrahedra, which shows no axes. xyz: the gradient. w: the value, about -1 to 1. */
vec4 gradient_noise(vec3 p)
{
  vec3 cell = floor(p + (p.x + p.y + p.z) / 3.0);
  vec3 offset = p - cell + (cell.x + cell.y + cell.z) / 6.0;
  vec3 leads = step(offset.yzx, offset);
  leads.z = leads.x * leads.y > 0.5 ? 0.0 : leads.z; /* Break a three-way tie. */
  vec3 second = min(leads, 1.0 - leads.zxy);
  vec3 third = max(leads, 1.0 - leads.zxy);
  return 48.0 * (noise_corner(cell, offset) + noise_corner(cell + second, offset - second + 1.0 / 6.0) +
                 noise_corner(cell + third, offset - third + 1.0 / 3.0) + noise_corner(cell + 1.0, offset - 0.5));
}
