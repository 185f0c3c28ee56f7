/* Copies the list `source` into a part of the target's list. `span` has that part's start and length. */
#include "common/list.glsl"

void main()
{
  int index = list_index(gl_FragCoord.xy) - int(span.x);
  if (index < 0 || index >= int(span.y)) {
    discard;
  }
  out_color = listed(source, index);
}
