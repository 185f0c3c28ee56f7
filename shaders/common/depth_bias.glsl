#include "common/view.glsl"

/* The depth-buffer value of a position, nudged towards the eye so that it wins over Blender's own drawing of
 * the same surface. The nudge covers rounding and a fraction of a pixel on slopes, and no more, so that thin
 * parts, and the Edit Mode cage, are not swallowed. */
float biased_depth(vec3 position, vec3 face_normal)
{
  vec3 to_eye = towards_eye(position);
  float facing = max(abs(dot(face_normal, to_eye)), 0.02);
  float nudge = (frame.skylight.w + 0.06 * pixel_size(position)) / facing + 1e-6 * abs(view_depth(position));
  vec4 clip = frame.to_clip * vec4(position + nudge * to_eye, 1.0);
  return max(0.5 * clip.z / clip.w + 0.5 - 3.0 / 16777216.0, 0.0);
}
