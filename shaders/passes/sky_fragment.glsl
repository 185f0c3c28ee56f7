/* A backdrop that goes with the sun and sky settings. It lights nothing. */
#include "common/display.glsl"
#include "common/view.glsl"

void main()
{
  vec3 ray = is_perspective() ? normalize(position_at(gl_FragCoord.xy, 1.0)) : -frame.back.xyz;
  vec3 sky = frame.skylight.rgb;
  vec3 sun = frame.sunlight.rgb;
  vec3 cyan = vec3(0.0, 0.14, 0.08) * max(sky.b - sky.r, 0.0); /* Without it a blue sky pales to lavender. */
  vec3 zenith = (sky + 0.2 * cyan) * mix(vec3(1.0), sky / max(max(sky.r, max(sky.g, sky.b)), 1e-6), 0.85);
  vec3 horizon = 1.6 * sky + cyan + 0.035 * sun;
  float haze = exp(0.3 - 8.0 * length(vec2(ray.z, 0.04)));
  float towards_sun = dot(ray, frame.sun.xyz) - 1.0;
  vec3 glow = sun * (0.12 * exp(14.0 * towards_sun) + 0.4 * exp(120.0 * towards_sun) + 8.0 * exp(6000.0 * towards_sun));
#ifdef NEUTRAL
  /* Behind data, a blue sky would read as a value. */
  out_color = vec4(vec3(0.04 + 0.02 * gl_FragCoord.y / frame.screen.y), 1.0);
#else
  out_color = vec4(display_light(mix(zenith, horizon, haze) + glow), 1.0);
#endif
}
