/* From what shade() returns to a display's linear colors. */

vec3 tone_curve(vec3 light)
{
  vec3 x = max(light, vec3(0.0)) * exp2(c_exposure);
  return x * inversesqrt(1.0 + x * x);
}

/* A grey that looks as bright as its value. */
vec3 perceptual(vec3 value)
{
  return pow(clamp(value, 1e-9, 1.0), vec3(2.2));
}

bool wants_display_colors()
{
  return frame.sun.w > 0.5;
}

vec3 display_light(vec3 light)
{
  return wants_display_colors() ? tone_curve(light) : light;
}

vec3 display(vec3 shaded)
{
  if (!wants_display_colors()) {
    return shaded;
  }
#if defined(VIEW_DIFFUSE_GAIN)
  return perceptual(0.5 * shaded);
#elif defined(VIEW_AMBIENT)
  return perceptual(shaded);
#elif defined(VIEW_SUBSURFACE)
  return perceptual(0.5 + shaded);
#else
  return tone_curve(shaded);
#endif
}
