/* Aerial perspective: by the Beer-Lambert law, distant things fade into the color of the horizon. */
#include "common/view.glsl"

/* Returns the radiance that reaches the eye from a position relative to it. */
vec3 through_air(vec3 light, vec3 position)
{
  if (frame_haze > 0.0 && is_perspective()) {
    /* Blue scatters most, so shade turns blue before sunlit snow fades. */
    light = mix(frame_horizon, light, exp(-frame_haze * length(position) * vec3(0.7, 1.0, 1.4)));
  }
  return light;
}
