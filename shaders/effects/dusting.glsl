/* The dusting's pattern. `scene/shader_nodes/dusting.py` builds the same one, and explains it. */
#include "effects/perlin.glsl"

/* Returns the share of a pixel that snow hides. `place` and the pixel's width `footprint` are in depths. */
float dusting_pattern(vec3 place, float cover, float footprint)
{
  float total = 0.0, whole = DUSTING_POWDER * DUSTING_POWDER, resolved = 0.0;
  float frequency = 1.0 / DUSTING_WIDEST, full = 1.0;
  for (int octave = 0; octave < DUSTING_OCTAVES; octave++) {
    float weight = full * (1.0 - smoothstep(DUSTING_FADE_FROM, DUSTING_FADE_TO, footprint * frequency));
    place = askew_place(place);
    if (weight > 0.0) {
      total += weight * perlin_noise(place * frequency).w;
    }
    whole += full * full;
    resolved += weight * weight;
    frequency *= DUSTING_LACUNARITY;
    full *= DUSTING_GAIN;
  }
  float level = log(max(cover, DUSTING_LEAST_SHARE) / max(1.0 - cover, DUSTING_LEAST_SHARE)) * sqrt(whole);
  float below = (level - total * (NORMAL_LOGIT / PERLIN_DEVIATION)) / sqrt(whole - resolved);
  return 0.5 + 0.5 * tanh(clamp(0.5 * below, -9.0, 9.0));
}
