/* An AlphaMask, which `Batches.mask` uploads: 1 where a material is opaque and 0 in its holes. It repeats. */

float mask_texel(vec2 uv)
{
  ivec2 size = textureSize(alpha_mask, 0);
  return texelFetch(alpha_mask, min(ivec2(fract(uv) * vec2(size)), size - 1), 0).r;
}

/* The mask is filtered, so that a leaf's outline shows no steps from near by. */
bool is_hole(vec2 uv)
{
  vec2 size = vec2(textureSize(alpha_mask, 0));
  vec2 place = uv * size - 0.5, share = fract(place);
  vec2 low = (floor(place) + 0.5) / size, high = (floor(place) + 1.5) / size;
  float below = mix(mask_texel(low), mask_texel(vec2(high.x, low.y)), share.x);
  float above = mix(mask_texel(vec2(low.x, high.y)), mask_texel(high), share.x);
  return mix(below, above, share.y) < 0.5;
}
