/* A sheet of haze across the view. `sheet` is a corner in clip space, the depth, and the opacity. */
#include "common/display.glsl"

void main()
{
  vec4 clip = frame.to_clip * vec4(-sheet.z * frame.back.xyz, 1.0);
  v_color = vec4(display_light(0.9 * frame.skylight.rgb + 0.4 * frame.sunlight.rgb), 1.0) * sheet.w;
  /* What lies beyond the far plane still hides the sky. */
  gl_Position = vec4(sheet.xy, clamp(clip.z / clip.w, -1.0, 0.999999), 1.0);
}
