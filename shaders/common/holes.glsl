/* Leaves out the holes of a mesh with an alpha mask. A program for solid triangles gets no discard. */
#ifdef CUTOUT
#include "common/alpha_mask.glsl"
#endif

void discard_holes()
{
#ifdef CUTOUT
  if (is_hole(v_alpha_uv)) {
    discard;
  }
#endif
}
