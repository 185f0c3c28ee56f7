/* One bounce: averages the light and the ambient occlusion over a probe's rays, in the form
 * that `rays/blend.glsl` reads. */
#include "rays/probe_pixel.glsl"

#define SHUT_IN 0.75 /* The share of its rays. */
#define GUESSED_OCCLUSION 0.4

vec4 seen(float hit)
{
  vec3 light = texelFetch(outgoing, probe_pixel(max(int(hit) - 1, 0)), 0).rgb;
  return vec4(hit > 0.5 ? light : vec3(0.0), min(abs(hit), 1.0));
}

void main()
{
  vec4 sum = vec4(0.0);
  int tiles = textureSize(hits, 0).x / textureSize(outgoing, 0).x;
  float insides = 0.0, close_insides = 0.0, rays = float(4 * tiles * tiles);
  for (int tile = 0; tile < tiles * tiles; tile++) {
    vec4 four = texelFetch(hits, ivec2(gl_FragCoord.xy) + ivec2(tile % tiles, tile / tiles) * textureSize(outgoing, 0), 0);
    sum += seen(four.x) + seen(four.y) + seen(four.z) + seen(four.w);
    insides += dot(step(four, vec4(-0.5)), vec4(1.0));
    close_insides += dot(step(four, vec4(-1.5)), vec4(1.0));
  }
  /* A probe that is shut in a frame or an eave knows nothing of its cell. Black would show on the pane or the icicle
   * beside it, so it guesses. One in a closed room sees further, and stays dark. */
  vec4 light = close_insides > SHUT_IN * rays ? vec4(0.0, 0.0, 0.0, GUESSED_OCCLUSION) : sum / rays;
  out_color = light + vec4(0.0, 0.0, 0.0, insides > 0.2 * rays ? 2.0 : 0.0);
}
