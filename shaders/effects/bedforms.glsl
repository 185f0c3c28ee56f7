/* The relief of fallen snow: lumps in calm, then ripples and sastrugi as the wind rises.
 * `scene/shader_nodes/bedforms.py` builds the same forms, and explains them. Results are as in `effects/relief.glsl`. */
#include "effects/anchor.glsl"

/* Returns a pixel's width in depths. */
float footprint_in(Anchor anchor, float depth)
{
  return mix(anchor.footprint_short, anchor.footprint_long, BEDFORM_ELONGATION) / depth;
}

/* Returns the share of a form of this size that a pixel can show without aliasing. */
float resolved_share(float footprint, float size)
{
  return 1.0 - smoothstep(BEDFORM_FADE_FROM, BEDFORM_FADE_TO, footprint / size);
}

vec4 lumps(Anchor anchor, float depth)
{
  mat3 turn = mat3(RAGGED_TURN_X, RAGGED_TURN_Y, RAGGED_TURN_Z), axes = turn;
  mat3 waves = mat3(GROUND_WAVE_X, GROUND_WAVE_Y, GROUND_WAVE_Z), bends = mat3(GROUND_BEND_X, GROUND_BEND_Y, GROUND_BEND_Z);
  float size = LUMP_SIZE, footprint = footprint_in(anchor, depth);
  vec4 sum = vec4(0.0);
  for (int octave = 0; octave < LUMP_OCTAVES; octave++) {
    vec3 place = (anchor.position / (size * depth)) * axes;
    vec3 bend = bends * place, phase = waves * place + GROUND_WARP * sin(bend), rise = cos(phase);
    vec3 gradient = rise * waves + (GROUND_WARP * rise * cos(bend)) * bends;
    sum += resolved_share(footprint, size) * vec4(axes * gradient, dot(sin(phase), vec3(LUMP_HEIGHT * size / LUMP_SIZE)));
    axes = axes * turn;
    size /= LUMP_LACUNARITY;
  }
  return LUMP_SLOPE * GROUND_GAIN * c_grain * sum;
}

/* Returns noise over the ground, with its gradient in xy and its value in z. `cell` holds a cell's two sides. */
vec3 ground_noise(vec2 place, vec2 cell)
{
  vec2 at = place / cell;
  vec3 bend = at.x * GROUND_BEND_X + at.y * GROUND_BEND_Y;
  vec3 phase = at.x * GROUND_WAVE_X + at.y * GROUND_WAVE_Y + GROUND_WARP * sin(bend);
  vec3 rise = cos(phase), bending = GROUND_WARP * cos(bend);
  vec2 gradient = vec2(dot(rise, bending * GROUND_BEND_X + GROUND_WAVE_X), dot(rise, bending * GROUND_BEND_Y + GROUND_WAVE_Y));
  return GROUND_GAIN * vec3(gradient / cell, dot(sin(phase), vec3(1.0)));
}

/* Returns a train of waves: the slopes along and across the wind, and the height. Lengths are in wavelengths.
 * `bend` and `fray` each hold a noise's cell and its reach, and `rise` is the windward side's share of a wave. */
vec3 wave_train(vec2 place, float footprint, vec3 bend, vec3 fray, float rise)
{
  float amount = resolved_share(footprint, min(2.0 * bend.y, 1.0));
  if (amount <= 0.0) {
    return vec3(0.0);
  }
  amount *= smoothstep(BEDFORM_PATCH_FROM, BEDFORM_PATCH_TO, ground_noise(place, BEDFORM_PATCH_CELL.xy).z);
  vec3 phase = vec3(1.0, 0.0, place.x) + bend.z * ground_noise(place, bend.xy) +
               fray.z * resolved_share(footprint, min(2.0 * fray.y, 1.0)) * ground_noise(place, fray.xy);
  float t = fract(phase.z), crest = mix(rise, 0.5, min(BEDFORM_BLUR * footprint * length(phase.xy), 1.0));
  float run = t > crest ? crest - 1.0 : crest, up = (t > crest ? t - 1.0 : t) / run;
  return amount * vec3(12.0 * up * up * up * (1.0 - up * up) / run * phase.xy, smoothstep(0.0, 1.0, up * up) - WAVE_MEAN);
}

/* `heading` is where the wind blows to, in the anchor's axes, and `wind` is its effect here, from 0 to 1. */
vec4 bedforms(Anchor anchor, float depth, vec2 heading, float wind)
{
  vec2 across = vec2(-heading.y, heading.x);
  vec2 place = vec2(dot(anchor.position.xy, heading), dot(anchor.position.xy, across)) / depth;
  float footprint = footprint_in(anchor, depth);
  float blown = smoothstep(WIND_RIPPLES_FROM, WIND_RIPPLES_TO, wind), carved = smoothstep(SASTRUGI_FROM, SASTRUGI_TO, wind);
  vec3 sum = vec3(0.0);
  if (blown > 0.0) {
    sum += blown * (1.0 - SASTRUGI_SCOUR * carved) * WIND_RIPPLE_HEIGHT *
           wave_train(place / WIND_RIPPLE_LENGTH, footprint / WIND_RIPPLE_LENGTH, WIND_RIPPLE_BEND, WIND_RIPPLE_FRAY, WIND_RIPPLE_RISE);
  }
  if (carved > 0.0) {
    sum += carved * SASTRUGI_HEIGHT *
           wave_train(place / SASTRUGI_LENGTH, footprint / SASTRUGI_LENGTH, SASTRUGI_BEND, SASTRUGI_FRAY, SASTRUGI_RISE);
  }
  sum *= c_ripples * smoothstep(BEDFORM_LEVEL_FROM, BEDFORM_LEVEL_TO, anchor.normal.z);
  return vec4(sum.x * heading + sum.y * across, 0.0, sum.z) + (1.0 - WIND_SMOOTHING * blown) * lumps(anchor, depth);
}
