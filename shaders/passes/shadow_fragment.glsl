/* The shadow map keeps only the depth, so there is nothing to compute but holes. */
#ifdef CUTOUT
#include "common/alpha_mask.glsl"
#endif

void main()
{
#ifdef CUTOUT
  if (mask_texel(v_alpha_uv) < 0.5) {
    discard;
  }
#endif
}
