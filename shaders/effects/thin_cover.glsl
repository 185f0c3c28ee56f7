/* Where the ground shows through a thin cover. `scene/shader_nodes/thin_cover.py` builds the same edge. */
#include "effects/anchor.glsl"
#include "effects/noise.glsl"
#include "models/diffuse.glsl"

/* Returns the coordinates of the edge's noise on an object of this size, flattened so that cliffs get ledges. */
vec3 cover_place(Anchor anchor, float size)
{
  return anchor.position * COVER_STRETCH * (COVER_FREQUENCY / (c_cover_patch_size * size));
}

/* Returns fractal noise from -1 to 1. It uses domain-warped sines, since shader nodes have no integers to hash. */
float ragged_noise(vec3 place)
{
  float total = 0.0;
  float weight = 1.0;
  for (int octave = 0; octave < RAGGED_OCTAVES; octave++) {
    vec3 turned = vec3(dot(place, RAGGED_TURN_X), dot(place, RAGGED_TURN_Y), dot(place, RAGGED_TURN_Z));
    vec3 wave = sin(place);
    total += weight * dot(wave, cos(RAGGED_DETUNE * turned));
    place = RAGGED_LACUNARITY * turned + RAGGED_WARP * wave + RAGGED_SHIFT;
    weight *= RAGGED_GAIN;
  }
  return tanh(RAGGED_CONTRAST * total);
}

bool is_bare(float bareness, float ragged)
{
  return bareness >= 0.5 + RAGGED_REACH * ragged;
}

/* Returns the radiance of bare rock, which is the ground of an object without a material. */
vec3 shade_rock(SurfacePoint p, Anchor anchor, vec3 place, float ragged, vec3 albedo)
{
  vec3 crags = anchor.to_world * (gradient_noise(0.3 * place).xyz + gradient_noise(0.9 * place).xyz);
  float cliff = 1.0 - SCREE_SMOOTHNESS * smoothstep(SCREE_FROM, SCREE_TO, p.normal.z);
  p.normal = normalize(p.normal - 0.13 * cliff * (crags - dot(crags, p.normal) * p.normal));
  return shade_plain(p, albedo * (ROCK_BRIGHTEST - cliff * (ROCK_CLIFF_SHADE + ROCK_MOTTLE * ragged)));
}
