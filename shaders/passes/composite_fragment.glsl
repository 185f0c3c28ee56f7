/* Puts the finished pixels on the target. */
#include "common/finish.glsl"

void main()
{
  vec4 color = texelFetch(finished, ivec2(gl_FragCoord.xy), 0);
  if (color.a < 0.5 || outside_pane(gl_FragCoord.xy)) {
    discard;
  }
  out_color = with_opacity(color.rgb);
#ifdef WRITES_DEPTH
  gl_FragDepth = texelFetch(g_depth, ivec2(gl_FragCoord.xy), 0).r;
#endif
}
