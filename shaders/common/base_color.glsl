/* The base color of a mesh that is not snow. Its image repeats. */

vec3 base_color()
{
  vec2 size = vec2(textureSize(base_color_map, 0));
  vec2 place = v_uv * size - 0.5, share = fract(place);
  ivec2 low = ivec2(fract((floor(place) + 0.5) / size) * size), high = ivec2(fract((floor(place) + 1.5) / size) * size);
  vec4 below = mix(texelFetch(base_color_map, low, 0), texelFetch(base_color_map, ivec2(high.x, low.y), 0), share.x);
  vec4 above = mix(texelFetch(base_color_map, ivec2(low.x, high.y), 0), texelFetch(base_color_map, high, 0), share.x);
  return mix(below, above, share.y).rgb * v_tint;
}
