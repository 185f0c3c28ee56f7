/* The light of the probes at rest, in the first `still_rows`, and above them what the objects that move add to it.
 * All are in the form that `rays/blend.glsl` reads. */

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  int rows = int(still_rows);
  if (pixel.y < rows) {
    out_color = texelFetch(still, pixel, 0);
    return;
  }
  vec4 now = texelFetch(with_movers, pixel - ivec2(0, rows), 0);
  vec4 otherwise = texelFetch(without_movers, pixel - ivec2(0, rows), 0);
  float buried = 2.0 * step(1.5, now.a);
  float hidden = (now.a - buried) - (otherwise.a - 2.0 * step(1.5, otherwise.a));
  out_color = vec4(now.rgb - otherwise.rgb, max(hidden, 0.0) + buried);
}
