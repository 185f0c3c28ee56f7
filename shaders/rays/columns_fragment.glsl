/* Finds where each column of a probe grid enters its object: the normal and the distance, or -1 for a miss.
 * `rays` has two texels for each: the origin with the instance's number, then the direction. */
#include "rays/blocks.glsl"
#include "rays/trace.glsl"

void main()
{
  ivec2 pixel = work_pixel(gl_FragCoord.xy);
  int index = 2 * (pixel.x + ROW * pixel.y);
  vec4 origin = index < 2048 * textureSize(rays, 0).y ? listed(rays, index) : vec4(0.0);
  Hit hit = no_hit();
  if (origin.w > 0.0) {
    hit = trace_instance(int(origin.w), origin.xyz, listed(rays, index + 1).xyz, 0.0, true, hit);
  }
  out_color = hit.body < 0 ? vec4(-1.0) : vec4(normalize(hit.normal), hit.ray_length);
}
