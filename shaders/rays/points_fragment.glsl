/* The light from other objects at a list of points: each a position with its object's header, then a normal. */
#include "rays/blend.glsl"

void main()
{
  int index = min(2 * list_index(gl_FragCoord.xy), 2048 * textureSize(points, 0).y - 2);
  vec4 place = listed(points, index);
  out_color = blended(blend_at(int(place.w), place.xyz, listed(points, index + 1).xyz));
}
