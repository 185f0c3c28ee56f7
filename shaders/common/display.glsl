/* From what shade() returns to a display's linear colors. */

/* Returns linear display colors for radiance, after exposure. `lighting/color.py` has the same curve. */
vec3 tone_curve(vec3 light)
{
  vec3 color = clamp(light * frame.exposure.rgb, 1e-9, 1e9);
  vec4 x = vec4(color, max(color.r, max(color.g, color.b)));
  float lift = 1.0 + TONE_FORM_LIFT * frame_tone_form;
  vec4 gain = lift * (lift * x + TONE_TOE) / (lift * x * (lift * x + TONE_TOE) + TONE_SHOULDER);
  if (frame_tone_form > 0.0) {
    vec4 share = min(x / TONE_FORM_WHITE, vec4(10.0));
    vec4 fourth = (share * share) * (share * share);
    gain = mix(gain, share * inversesqrt(sqrt(sqrt(1.0 + fourth * fourth))) / x, TONE_FORM_LINE * frame_tone_form);
  }
  return color * mix(gain.rgb, gain.aaa, TONE_PEAK_SHARE);
}

/* Returns a linear grey that looks as bright as its value. */
vec3 perceptual(vec3 value)
{
  return pow(clamp(value, 1e-9, 1.0), vec3(2.2));
}

bool wants_display_colors()
{
  return frame_shows_colors > 0.5;
}

vec3 display_light(vec3 light)
{
  return wants_display_colors() ? tone_curve(light) : light;
}

/* Returns the view's display colors for a result of shade(), or that result itself for a linear target. */
vec3 display(vec3 shaded)
{
  if (!wants_display_colors()) {
    return shaded;
  }
#if defined(VIEW_DIFFUSE_GAIN)
  return perceptual(0.5 * shaded);
#elif defined(VIEW_AMBIENT) || defined(VIEW_SHADOWS)
  return perceptual(shaded);
#elif defined(VIEW_BOUNCE)
  return perceptual(2.5 * sqrt(max(shaded, vec3(0.0))));
#elif defined(VIEW_SUBSURFACE)
  return perceptual(0.5 + shaded);
#elif defined(VIEW_SHADED) && defined(IS_DISPLAY_REFERRED)
  return shaded;
#else
  return tone_curve(shaded);
#endif
}
