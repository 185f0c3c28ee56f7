/* Averages each probe with its neighbours, whose rays go other ways, and finds the light that it sends on. */
#include "rays/blend.glsl"
#include "rays/probe.glsl"

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  Probe probe = probe_at(pixel);
  int header = int(listed(grids, probe.body).x);
  Plane plane = plane_of(grid_point(header, to_grid(header, vec4(probe.position, 1.0))), probe.facing);
  Blend blend = empty_blend();
  for (int tap = 0; probe.is_real && tap < 9; tap++) {
    ivec2 offset = ivec2(tap % 3, tap / 3) - 1;
    blend = with_column(blend, plane, ivec2(plane.place + 0.5) + offset, float((2 - abs(offset.x)) * (2 - abs(offset.y))));
  }
  vec4 color = listed(colors, probe.body), light = blended(blend);
  vec3 direct = texelFetch(sunlit, pixel, 0).r * sunlight.rgb;
  if (!probe.is_real) {
    /* A fallback probe is lit as if it stood in open snow. */
    light = vec4(0.7 * (skylight.rgb + max(sun.z, 0.0) * sunlight.rgb), 1.0) * (0.5 - 0.5 * probe.normal.z);
    direct *= color.a;
  }
  out_color = light + vec4(0.0, 0.0, 0.0, texelFetch(incoming, pixel, 0).a > 1.5 ? 2.0 : 0.0);
  out_light = vec4(color.rgb * ((1.0 - light.a) * skylight.rgb + light.rgb + direct), 1.0);
}
