/* The user's normal map. `slope_map` holds its slopes, with their mipmap levels side by side: Python can neither make
 * mipmaps nor set a sampler in every supported Blender. */

vec2 slopes_at_level(vec2 uv, int level)
{
  int side = textureSize(slope_map, 0).y;
  int size = max(side >> level, 1);
  vec2 place = fract(uv) * float(size) - 0.5;
  ivec2 low = (ivec2(floor(place)) + size) & (size - 1);
  ivec2 high = (low + 1) & (size - 1);
  int left = 2 * (side - size);
  vec2 share = fract(place);
  return mix(mix(texelFetch(slope_map, ivec2(left + low.x, low.y), 0).xy,
                 texelFetch(slope_map, ivec2(left + high.x, low.y), 0).xy, share.x),
             mix(texelFetch(slope_map, ivec2(left + low.x, high.y), 0).xy,
                 texelFetch(slope_map, ivec2(left + high.x, high.y), 0).xy, share.x), share.y);
}

/* The map's slopes along u and v, filtered trilinearly. `footprint` is the pixel's size in UV units. */
vec2 mapped_slopes(vec2 uv, float footprint)
{
  float level = clamp(log2(footprint * float(textureSize(slope_map, 0).y) + 1e-9), 0.0, 14.0);
  vec2 slopes = mix(slopes_at_level(uv, int(level)), slopes_at_level(uv, int(level) + 1), fract(level));
  return c_normal_map_strength * slopes;
}

/* Triplanar mapping: the height's gradient from the map projected along the three axes, blended by the normal. */
vec3 triplanar_gradient(vec3 position, vec3 normal, float footprint)
{
  vec3 weight = normal * normal * normal * normal;
  weight /= weight.x + weight.y + weight.z;
  vec3 place = position / c_normal_map_size;
  footprint /= c_normal_map_size;
  vec2 along_y = mapped_slopes(place.xz, footprint);
  return weight.x * vec3(0.0, mapped_slopes(place.yz, footprint)) + weight.y * vec3(along_y.x, 0.0, along_y.y) +
         weight.z * vec3(mapped_slopes(place.xy, footprint), 0.0);
}
