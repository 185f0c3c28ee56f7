/* A card that faces the eye, as `scene/flakes/nodes.py` makes it for the camera.
 * `flake` is its position and diameter, and `streak` its way during the exposure and its opacity. */
#include "common/display.glsl"
#include "common/view.glsl"

void main()
{
  vec3 to_eye = towards_eye(flake.xyz);
  vec3 across = normalize(cross(streak.xyz, to_eye) + 1e-9 * frame.right.xyz);
  vec3 along = cross(to_eye, across);
  /* A flake smaller than a pixel gets fainter instead, so that it does not flicker. */
  float diameter = max(flake.w, 1.5 * pixel_size(flake.xyz));
  float radius = 0.675 * diameter;
  float way = abs(dot(streak.xyz, along));
  float stretch = 0.5 * way / radius;
  v_card = vec3(corner.x * (1.0 + stretch), corner.y, stretch);
  v_outline = vec2(6.2831853 * fract(100.0 * log(flake.w + 1e-12)), flake.w / (diameter + way));
  /* Ice scatters mostly forwards, so flakes glow against the sun. */
  float sunlit = 0.55 + 0.9 * pow(max(-dot(to_eye, frame.sun.xyz), 0.0), 4.0);
  v_color.rgb = display_light(1.2 * frame.skylight.rgb + sunlit * frame.sunlight.rgb);
  v_color.a = streak.w * flake.w * flake.w / (diameter * (diameter + 1.273 * way));
  gl_Position = frame.to_clip * vec4(flake.xyz + radius * (v_card.x * along + v_card.y * across), 1.0);
}
