/* A backdrop that goes with the sun and sky settings. It lights nothing. */
#include "common/display.glsl"
#include "common/view.glsl"

void main()
{
  vec3 ray = is_perspective() ? normalize(position_at(gl_FragCoord.xy, 1.0)) : -frame.back.xyz;
  vec3 sky = frame.skylight.rgb;
  vec3 sun = frame.sunlight.rgb;
  vec3 zenith = (sky + ZENITH_CYAN * SKY_CYAN * max(sky.b - sky.r, 0.0)) *
                mix(vec3(1.0), sky / max(max(sky.r, max(sky.g, sky.b)), 1e-6), ZENITH_SATURATION);
  zenith *= ZENITH_BASE + ZENITH_RISE * clamp(frame.sun.z, 0.0, ZENITH_HIGHEST_SUN);
  float towards_sun = dot(ray, frame.sun.xyz) - 1.0;
  vec3 glow = sun * dot(SUN_GLOW_GAINS, exp(SUN_GLOW_SHARPNESS * towards_sun));
#ifdef NEUTRAL
  /* Behind data, a blue sky would read as a value. */
  out_color = vec4(vec3(0.04 + 0.02 * gl_FragCoord.y / frame.screen.y), 1.0);
#else
  bool is_ground = c_horizon && ray.z < 0.0;
  vec3 ground = frame_ground_tint * c_albedo * (sky + max(frame.sun.z, 0.0) * sun);
  float haze = exp(-(is_ground ? GROUND_HAZE_FALLOFF : SKY_HAZE_FALLOFF) * abs(ray.z));
  vec3 light = mix(is_ground ? ground : zenith, frame_horizon, haze);
  out_color = vec4(display_light(light + glow * (is_ground ? haze : 1.0)), 1.0);
#endif
}
