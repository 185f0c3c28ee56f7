/* Where the ground shows through a thin cover. `scene/material/cover_nodes.py` builds the same edge from nodes. */
#include "effects/anchor.glsl"
#include "effects/noise.glsl"
#include "models/diffuse.glsl"

/* Flattened, so that cliffs get ledges. */
vec3 cover_place(Anchor anchor, float size)
{
  return anchor.position * vec3(1.0, 1.0, 2.2) * (6.0 / (c_cover_patch_size * size));
}

/* From -1 to 1. Made of warped sines, since shader nodes have no integers to hash. */
float ragged_noise(vec3 place)
{
  float total = 0.0;
  float weight = 1.0;
  for (int octave = 0; octave < 5; octave++) {
    vec3 turned = vec3(dot(place, vec3(0.0, 0.8, 0.6)), dot(place, vec3(-0.8, 0.36, -0.48)),
                       dot(place, vec3(-0.6, -0.48, 0.64)));
    vec3 wave = sin(place);
    total += weight * dot(wave, cos(0.73 * turned));
    place = 1.9 * turned + 1.3 * wave + 1.7;
    weight *= 0.85;
  }
  return tanh(0.5 * total);
}

bool is_bare(float bareness, float ragged)
{
  return bareness >= 0.5 + 0.2 * ragged;
}

/* The ground of an object without a material. */
vec3 shade_rock(SurfacePoint p, Anchor anchor, vec3 place, float ragged, vec3 albedo)
{
  vec3 crags = anchor.to_world * (gradient_noise(0.3 * place).xyz + gradient_noise(0.9 * place).xyz);
  float cliff = 1.0 - 0.85 * smoothstep(0.7, 0.95, p.normal.z); /* Gentle slopes are scree: smooth and paler. */
  p.normal = normalize(p.normal - 0.13 * cliff * (crags - dot(crags, p.normal) * p.normal));
  return shade_plain(p, albedo * (1.3 - cliff * (0.5 + 0.4 * ragged)));
}
