/* A texture that holds a long list, row after row. */

vec4 listed(sampler2D list, int index)
{
  return texelFetch(list, ivec2(index & 2047, index >> 11), 0);
}

/* The index of a pixel, in a target that is laid out like such a list. */
int list_index(vec2 pixel)
{
  return int(pixel.x) + 2048 * int(pixel.y);
}
