/* The layout of textures with a pixel for each probe. Sixteen in a row make a square, since a GPU runs squares in step. */

ivec2 probe_pixel(int index)
{
  return ivec2((index >> 2) & 255, (index >> 10) * 4 + (index & 3));
}

int probe_index(ivec2 pixel)
{
  return ((pixel.y >> 2) << 10) + 4 * pixel.x + (pixel.y & 3);
}
