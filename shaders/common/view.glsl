/* The camera's geometry. */

bool is_perspective()
{
  return frame.back.w > 0.5;
}

float view_depth(vec3 position)
{
  return -dot(position, frame.back.xyz);
}

vec3 towards_eye(vec3 position)
{
  return is_perspective() ? normalize(-position) : frame.back.xyz;
}

/* The width in the world of a pixel at that position. */
float pixel_size(vec3 position)
{
  return 2.0 * frame.up.w / frame.screen.y * (is_perspective() ? view_depth(position) : 1.0);
}

/* The position that a pixel shows at a depth. */
vec3 position_at(vec2 pixel, float depth)
{
  vec2 ndc = 2.0 * pixel / frame.screen.xy - 1.0 + frame.screen.zw;
  vec3 across = ndc.x * frame.right.w * frame.right.xyz + ndc.y * frame.up.w * frame.up.xyz;
  return across * (is_perspective() ? depth : 1.0) - depth * frame.back.xyz;
}
