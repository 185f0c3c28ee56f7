/* The shuffled blocks of 16 by 4 pixels in which `drawing/gpu/timed_draws.py` fills a target. `block_order` has a header
 * with the blocks in a row, then for each block the one whose pixels it computes, and the one that computes its own. */
#include "common/list.glsl"

/* The pixel at the same place in the first or the second of those two blocks. */
ivec2 partner_pixel(vec2 coordinates, bool is_first)
{
  ivec2 pixel = ivec2(coordinates);
  int columns = int(listed(block_order, 0).x);
  vec4 partners = listed(block_order, 1 + (pixel.x >> 4) + columns * (pixel.y >> 2));
  int block = int(is_first ? partners.x : partners.y);
  return ivec2(16 * (block % columns) + (pixel.x & 15), 4 * (block / columns) + (pixel.y & 3));
}

/* The pixel of the finished target that a fragment at these coordinates is to compute. */
ivec2 work_pixel(vec2 coordinates)
{
  return partner_pixel(coordinates, true);
}
