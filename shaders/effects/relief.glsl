/* Bump mapping of detail finer than the mesh, as a change of the normal and a shadow of its own. */
#include "effects/anchor.glsl"
#include "effects/noise.glsl"
#include "common/point.glsl"

/* These suit simplex noise. The material has numbers of its own for Blender's Perlin noise. */
#define GRAIN_SLOPE 0.085
#define GRAIN_HEIGHT 0.16
#define BEND_FREQUENCY 0.16 /* Per wavelength of the ripples. */
#define DRIFT_FREQUENCY 0.04
#define MICRO_OCCLUSION 0.35 /* Per unit of depth. More shows the grain in the shade, but looks dirty. */

/* Throughout, xyz is a gradient in the anchor's axes and w is a height in units of the slope. */

/* Returns three octaves of simplex noise just above the pixel's size.
 * Finer ones would alias, and coarser ones are the mesh's to show. */
vec4 grain(Anchor anchor)
{
  float footprint = mix(anchor.footprint_short, anchor.footprint_long, GRAIN_ELONGATION);
  float level = max(log2(GRAIN_PIXELS * footprint / c_grain_size) / log2(GRAIN_LACUNARITY) + 1.0, GRAIN_FINEST_OCTAVE);
  float octave = floor(level), strength = exp2(-GRAIN_FALLOFF * octave);
  vec3 place = anchor.position / (c_grain_size * exp2(log2(GRAIN_LACUNARITY) * octave));
  vec3 weights = vec3(1.0 - fract(level), 1.0, fract(level)) *
                 clamp(strength * exp2(-GRAIN_FALLOFF * vec3(0.0, 1.0, 2.0)), GRAIN_LEAST_STRENGTH, 1.0);
  vec4 sum = weights.x * gradient_noise(place + GRAIN_OCTAVE_SHIFT * octave) +
             weights.y * gradient_noise(place / GRAIN_LACUNARITY + GRAIN_OCTAVE_SHIFT * (octave + 1.0)) +
             weights.z * gradient_noise(place / (GRAIN_LACUNARITY * GRAIN_LACUNARITY) + GRAIN_OCTAVE_SHIFT * (octave + 2.0));
  return c_grain * vec4(vec3(GRAIN_SLOPE), GRAIN_HEIGHT) * sum;
}

/* Returns wind ripples: a sine wave warped by noise. `levelness` fades them out on slopes. */
vec4 ripples(Anchor anchor, float levelness)
{
  float footprint = mix(anchor.footprint_short, anchor.footprint_long, RIPPLE_ELONGATION);
  float resolved = 1.0 - smoothstep(RIPPLE_FADE_FROM, RIPPLE_FADE_TO, footprint / c_ripple_size);
  float most = RIPPLE_SLOPE * c_ripples * resolved * levelness;
  if (most <= 0.0) {
    return vec4(0.0);
  }
  vec3 wind = vec3(frame_wind, 0.0);
  vec3 place = anchor.position / c_ripple_size;
  vec4 bend = gradient_noise(BEND_FREQUENCY * place);
  vec4 field = gradient_noise(DRIFT_FREQUENCY * place + 31.7);
  float phase = 6.2831853 * (dot(place, wind) + RIPPLE_BEND * bend.w + RIPPLE_DRIFT * field.w);
  vec3 heading = wind + RIPPLE_BEND * BEND_FREQUENCY * bend.xyz + RIPPLE_DRIFT * DRIFT_FREQUENCY * field.xyz;
  float amount = most * smoothstep(RIPPLE_PATCH_FROM, RIPPLE_PATCH_TO, field.w + BEND_FREQUENCY * bend.x);
  /* The second harmonic makes the lee side the steeper one. */
  float c = cos(phase), s = sin(phase);
  return amount * vec4(heading * (c - RIPPLE_SKEW * (c * c - s * s)), s - RIPPLE_SKEW * s * c);
}

/* Returns the point with the relief's normal, micro-shadow and ambient occlusion. */
SurfacePoint with_relief(SurfacePoint p, Anchor anchor, vec4 relief)
{
  vec3 gradient = anchor.to_world * relief.xyz;
  float sun_height = dot(p.normal, frame.sun.xyz);
  /* Hollows lose a low sun first, and past the mesh's own terminator no bump catches it. */
  float exposed = smoothstep(-MICRO_SHADOW_SOFTNESS, MICRO_SHADOW_SOFTNESS, sun_height + MICRO_SHADOW_DEPTH * relief.w);
  p.sunlit *= mix(1.0, exposed, c_micro_shadow) * smoothstep(-0.1, 0.02, sun_height);
  p.occlusion = max(p.occlusion - MICRO_OCCLUSION * c_micro_shadow * relief.w, 0.0);
  p.normal = normalize(p.normal - gradient + dot(gradient, p.normal) * p.normal);
  return p;
}
