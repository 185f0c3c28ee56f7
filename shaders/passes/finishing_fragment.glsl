/* From the shaded G-buffer to the display's colors. Only snow gets bloom, so none lands on things in front. */
#include "common/bilinear.glsl"
#include "common/display.glsl"
#include "common/view.glsl"

vec3 shown(vec4 shaded, vec3 halo)
{
  return shaded.a > 0.5 ? display(shaded.rgb + halo) : display_light(shaded.rgb);
}

#ifdef SMOOTH_EDGES
/* Returns one of the pixel's neighbours for sides 0 to 3, and the pixel itself for 4. */
ivec2 beside(ivec2 pixel, int side)
{
  ivec2 offset = side == 4 ? ivec2(0) : (2 * (side & 1) - 1) * ivec2(side >> 1, 1 - (side >> 1));
  return clamp(pixel + offset, ivec2(0), textureSize(g_place, 0) - 1);
}

/* Post-process anti-aliasing, in the place of FXAA but with edges found by depth: a viewport has one sample per pixel,
 * so this softens the steps where one ridge hides another.
 * Alpha is 0 on the ground under a thin cover, which is left to Blender, as that has drawn it. */
vec4 smoothed(ivec2 pixel, vec3 halo)
{
  float depth = texelFetch(g_place, pixel, 0).x;
  float jump = 12.0 * pixel_size(position_at(gl_FragCoord.xy, depth));
  int sides = 0; /* Those to blend, as octal digits that are each one more than a side. */
  for (int side = 0; side < 4; side++) {
    vec2 place = texelFetch(g_place, beside(pixel, side), 0).xy;
    sides = place.y > 0.5 && abs(place.x - depth) > jump ? 8 * sides + side + 1 : sides;
  }
  vec4 sum = vec4(0.0);
  float is_snow = 0.0;
  /* Most pixels have no such neighbour, and go round once. */
  for (sides = 8 * sides + 5; sides > 0; sides = sides >> 3) {
    int side = (sides & 7) - 1;
    vec4 shaded = texelFetch(light, beside(pixel, side), 0);
    sum += (side == 4 ? 1.0 : 0.35) * vec4(shown(shaded, halo), 1.0);
    is_snow = side == 4 ? shaded.a : is_snow;
  }
  return vec4(sum.rgb / sum.a, is_snow);
}
#endif

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec3 halo = vec3(0.0);
#ifdef BLOOM
  halo = c_bloom * bilinear(bloom, 0.25 * gl_FragCoord.xy);
#endif
#ifdef SMOOTH_EDGES
  out_color = smoothed(pixel, halo);
#else
  out_color = vec4(shown(texelFetch(light, pixel, 0), halo), 1.0);
#endif
}
