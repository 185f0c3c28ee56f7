/* The air's color at the horizon, into which distant things fade. */
#include "common/view.glsl"

vec3 sky_cyan()
{
  return vec3(0.0, 0.14, 0.08) * max(frame.skylight.b - frame.skylight.r, 0.0); /* Or a blue sky pales to lavender. */
}

vec3 horizon_color()
{
  return 1.55 * frame.skylight.rgb + sky_cyan() + 0.09 * frame.sunlight.rgb;
}

vec3 through_air(vec3 light, vec3 position)
{
  if (frame_haze > 0.0 && is_perspective()) {
    /* Blue scatters most, so shade turns blue before sunlit snow fades. */
    light = mix(horizon_color(), light, exp(-frame_haze * length(position) * vec3(0.7, 1.0, 1.4)));
  }
  return light;
}
