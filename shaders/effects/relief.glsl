/* Detail finer than the mesh, as a change of the normal and a shadow of its own. */
#include "effects/anchor.glsl"
#include "effects/noise.glsl"
#include "common/point.glsl"

/* Throughout, xyz is a gradient in the anchor's axes and w is a height in units of the slope. */

/* The three octaves just above the pixel's size. Finer ones would alias, and coarser ones are the mesh's to show. */
vec4 grain(Anchor anchor)
{
  float footprint = mix(anchor.footprint_short, anchor.footprint_long, 0.35);
  float level = max(log2(2.2 * footprint / c_grain_size) / log2(2.6) + 1.0, -2.0);
  float octave = floor(level), strength = exp2(-0.62 * octave);
  vec3 place = anchor.position / (c_grain_size * exp2(log2(2.6) * octave));
  vec3 weights = vec3(1.0 - fract(level), 1.0, fract(level)) * clamp(strength * exp2(vec3(0.0, -0.62, -1.24)), 0.2, 1.0);
  vec4 sum = weights.x * gradient_noise(place + 17.3 * octave) +
             weights.y * gradient_noise(place / 2.6 + 17.3 * (octave + 1.0)) +
             weights.z * gradient_noise(place / (2.6 * 2.6) + 17.3 * (octave + 2.0));
  return c_grain * vec4(0.085, 0.085, 0.085, 0.16) * sum;
}

vec4 ripples(Anchor anchor, float levelness)
{
  float resolved = 1.0 - smoothstep(0.1, 0.3, mix(anchor.footprint_short, anchor.footprint_long, 0.6) / c_ripple_size);
  float most = 0.24 * c_ripples * resolved * levelness;
  if (most <= 0.0) {
    return vec4(0.0);
  }
  vec3 wind = vec3(frame_wind, 0.0);
  vec3 place = anchor.position / c_ripple_size;
  vec4 bend = gradient_noise(0.16 * place);
  vec4 field = gradient_noise(0.04 * place + 31.7);
  float phase = 6.2831853 * (dot(place, wind) + 0.6 * bend.w + 1.5 * field.w);
  vec3 heading = wind + 0.6 * 0.16 * bend.xyz + 1.5 * 0.04 * field.xyz;
  float amount = most * smoothstep(-0.2, 0.9, field.w + 0.16 * bend.x);
  /* The second harmonic makes the lee side the steeper one. */
  float c = cos(phase), s = sin(phase);
  return amount * vec4(heading * (c - 0.35 * (c * c - s * s)), s - 0.35 * s * c);
}

SurfacePoint with_relief(SurfacePoint p, Anchor anchor, vec4 relief)
{
  vec3 gradient = anchor.to_world * relief.xyz;
  float sun_height = dot(p.normal, frame.sun.xyz);
  /* Hollows lose a low sun first, and past the mesh's own terminator no bump catches it. */
  float exposed = smoothstep(-0.08, 0.08, sun_height + 1.5 * relief.w);
  p.sunlit *= mix(1.0, exposed, c_micro_shadow) * smoothstep(-0.1, 0.02, sun_height);
  p.occlusion = max(p.occlusion - 0.35 * c_micro_shadow * relief.w, 0.0);
  p.normal = normalize(p.normal - gradient + dot(gradient, p.normal) * p.normal);
  return p;
}
