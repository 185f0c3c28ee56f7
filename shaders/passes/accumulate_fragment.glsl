/* Copies an image; with additive blending, sums the samples of an anti-aliased one. */

void main()
{
  out_color = texelFetch(source, ivec2(gl_FragCoord.xy), 0);
}
