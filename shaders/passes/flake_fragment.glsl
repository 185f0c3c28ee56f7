/* A soft, ragged clump. `v_card` is along and across the streak, and half its length, in radii.
 * `v_outline` is a random angle, and how much of the outline is resolved. */
void main()
{
  float radius = length(vec2(max(abs(v_card.x) - v_card.z, 0.0), v_card.y));
  float clumps = sin(4.1 * v_card.x + v_outline.x) * sin(3.7 * v_card.y + 3.0 * v_outline.x);
  float ragged = 1.0 - smoothstep(0.45, 1.0, radius + 0.3 * clumps * v_outline.y);
  out_color = vec4(v_color.rgb, 1.0) * (v_color.a * ragged * (1.0 - smoothstep(0.85, 1.0, radius)));
}
