/* The light of the probes at rest, in the first `still_rows`, and above them the change by the objects that move.
 * Light that those bring is positive. What they take, of light or of open sky, is a share: coarse probes could not
 * subtract the detail of fine ones. */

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
  float hidden = now.a - buried, hidden_otherwise = otherwise.a - 2.0 * step(1.5, otherwise.a);
  vec3 gain = now.rgb - otherwise.rgb;
  out_color = vec4(max(gain, vec3(0.0)) + min(gain, vec3(0.0)) / max(otherwise.rgb, vec3(1e-10)),
                   max(hidden - hidden_otherwise, 0.0) / max(1.0 - hidden_otherwise, 1e-3) + buried);
}
