/* Opacity micromaps, as `geometry/micromaps.py` packs them: a bit for each of a triangle's 64 parts, 24 to a word. */

/* `weights` are the barycentric weights of corners 1 and 2. */
bool is_micromap_hole(vec3 words, vec2 weights)
{
  vec2 place = clamp(8.0 * weights, 0.0, 7.999), cell = floor(place);
  bool is_upper = place.x + place.y - cell.x - cell.y > 1.0 && cell.x + cell.y < 7.0;
  int part = int(cell.x + 8.0 * cell.y);
  part = is_upper ? 63 - part : part;
  int word = part < 24 ? int(words.x) : (part < 48 ? int(words.y) : int(words.z));
  return ((word >> (part < 24 ? part : (part < 48 ? part - 24 : part - 48))) & 1) != 0;
}
