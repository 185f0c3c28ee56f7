/* Puts the blocks of pixels that were computed in a shuffled order back in their places. */
#include "rays/blocks.glsl"

void main()
{
  out_color = texelFetch(shuffled, partner_pixel(gl_FragCoord.xy, false), 0);
}
