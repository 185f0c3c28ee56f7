/* Bilinear filtering, since Python cannot ask for a filtered texture in every supported Blender. `place` is in texels. */

vec3 bilinear(sampler2D image, vec2 place)
{
  ivec2 last = textureSize(image, 0) - 1;
  ivec2 low = clamp(ivec2(floor(place - 0.5)), ivec2(0), last);
  ivec2 high = clamp(ivec2(floor(place + 0.5)), ivec2(0), last);
  vec2 share = fract(place - 0.5);
  return mix(mix(texelFetch(image, low, 0).rgb, texelFetch(image, ivec2(high.x, low.y), 0).rgb, share.x),
             mix(texelFetch(image, ivec2(low.x, high.y), 0).rgb, texelFetch(image, high, 0).rgb, share.x), share.y);
}
