/* From the shaded G-buffer to the display's colors. Only snow gets bloom, so none lands on things in front. */
#include "common/bilinear.glsl"
#include "common/display.glsl"
#include "common/view.glsl"

vec3 shown(vec4 shaded, vec3 halo)
{
  return shaded.a > 0.5 ? display(shaded.rgb + halo) : display_light(shaded.rgb);
}

#ifdef SMOOTH_EDGES
/* A viewport has one sample per pixel, so soften the steps where one ridge hides another. */
vec3 smoothed(vec3 color, ivec2 pixel, float depth, vec3 halo)
{
  ivec2 last = textureSize(g_place, 0) - 1;
  float jump = 12.0 * pixel_size(position_at(gl_FragCoord.xy, depth));
  vec4 sum = vec4(color, 1.0);
  for (int side = 0; side < 4; side++) {
    ivec2 other = clamp(pixel + (2 * (side & 1) - 1) * ivec2(side >> 1, 1 - (side >> 1)), ivec2(0), last);
    vec2 place = texelFetch(g_place, other, 0).xy;
    if (place.y > 0.5 && abs(place.x - depth) > jump) {
      sum += 0.35 * vec4(shown(texelFetch(light, other, 0), halo), 1.0);
    }
  }
  return sum.rgb / sum.a;
}
#endif

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 shaded = texelFetch(light, pixel, 0);
  vec3 halo = vec3(0.0);
#ifdef BLOOM
  halo = c_bloom * bilinear(bloom, 0.5 * gl_FragCoord.xy) / 3.0;
#endif
  out_color = vec4(shown(shaded, halo), 1.0);
#ifdef SMOOTH_EDGES
  /* The ground under a thin cover is left to Blender, which has drawn it. */
  out_color = vec4(smoothed(out_color.rgb, pixel, texelFetch(g_place, pixel, 0).x, halo), shaded.a);
#endif
}
