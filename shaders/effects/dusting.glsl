/* The dusting's pattern. `scene/shader_nodes/dusting.py` builds the same one, and explains it. */
#include "effects/perlin.glsl"

/* Returns the share of a pixel that snow hides. `place` and the pixel's width `footprint` are in depths. */
float dusting_pattern(vec3 place, float cover, float footprint)
{
  float octaves = resolved_octaves(footprint / (DUSTING_FADE * DUSTING_WIDEST), DUSTING_LACUNARITY, DUSTING_OCTAVES);
  float total = fractal_noise(place / DUSTING_WIDEST, octaves, DUSTING_LACUNARITY, DUSTING_GAIN);
  float ratio = DUSTING_GAIN * DUSTING_GAIN, last = pow(ratio, floor(octaves));
  float whole = DUSTING_POWDER * DUSTING_POWDER + (pow(ratio, float(DUSTING_OCTAVES)) - 1.0) / (ratio - 1.0);
  float resolved = (last - 1.0) / (ratio - 1.0) + last * fract(octaves) * fract(octaves);
  float level = log(max(cover, DUSTING_LEAST_SHARE) / max(1.0 - cover, DUSTING_LEAST_SHARE)) * sqrt(whole);
  float below = (level - total * (NORMAL_LOGIT / PERLIN_DEVIATION)) / sqrt(whole - resolved);
  return 0.5 + 0.5 * tanh(clamp(0.5 * below, -9.0, 9.0));
}
