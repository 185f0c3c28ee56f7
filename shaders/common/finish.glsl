/* The last step of a fragment that goes to the target. */

/* In a split view, whether this pixel belongs to the other half. */
bool outside_pane(vec2 pixel)
{
#ifdef PANE
  return pixel.x < frame_pane.x || pixel.x > frame_pane.y;
#else
  return false;
#endif
}

vec4 with_opacity(vec3 color)
{
  return vec4(color, 1.0) * frame_opacity;
}
