/* A backdrop that goes with the sun and sky settings. It lights nothing. */
#include "common/display.glsl"
#include "common/view.glsl"

void main()
{
  vec3 ray = is_perspective() ? normalize(position_at(gl_FragCoord.xy, 1.0)) : -frame.back.xyz;
  vec3 sky = frame.skylight.rgb;
  vec3 sun = frame.sunlight.rgb;
  vec3 zenith = (sky + vec3(0.0, 0.028, 0.016) * max(sky.b - sky.r, 0.0)) * mix(vec3(1.0), sky / max(max(sky.r, max(sky.g, sky.b)), 1e-6), 0.85);
  zenith *= 0.7 + 0.6 * clamp(frame.sun.z, 0.0, 0.6);
  float towards_sun = dot(ray, frame.sun.xyz) - 1.0;
  vec3 glow = sun * (0.12 * exp(14.0 * towards_sun) + 0.4 * exp(120.0 * towards_sun) + 8.0 * exp(6000.0 * towards_sun));
#ifdef NEUTRAL
  /* Behind data, a blue sky would read as a value. */
  out_color = vec4(vec3(0.04 + 0.02 * gl_FragCoord.y / frame.screen.y), 1.0);
#else
  bool is_ground = c_horizon && ray.z < 0.0;
  vec3 ground = frame_ground_tint * c_albedo * (sky + max(frame.sun.z, 0.0) * sun);
  vec3 light = mix(is_ground ? ground : zenith, frame_horizon, exp((is_ground ? -30.0 : -11.0) * abs(ray.z)));
  out_color = vec4(display_light(light + glow * (is_ground ? exp(30.0 * ray.z) : 1.0)), 1.0);
#endif
}
