/* Covers a mesh's pixels at its depth, for a fragment shader that reads their colors from textures. */
#include "common/clip.glsl"
#include "common/placement.glsl"

void main()
{
  gl_Position = clip_position(placed(position), to_world(normal_curvature.xyz));
}
