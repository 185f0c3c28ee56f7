/* Puts a layer of premultiplied colors on the target. */

void main()
{
  out_color = texelFetch(layer, ivec2(gl_FragCoord.xy), 0);
}
