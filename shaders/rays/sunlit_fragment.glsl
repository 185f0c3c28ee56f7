/* The direct sunlight at each probe: N.L, or 0 if its shadow ray is blocked. `sun.w` is 1 if things cast shadows. */
#include "rays/blocks.glsl"
#include "rays/probe.glsl"
#include "rays/trace.glsl"

void main()
{
  Probe probe = probe_at(work_pixel(gl_FragCoord.xy));
  float direct = max(dot(probe.normal, sun.xyz), 0.0);
  if (probe.is_real && direct * sun.w > 0.0) {
    direct *= trace_scene(probe.position, sun.xyz, 0, probe.cell).body < 0 ? 1.0 : 0.0;
  }
  out_color = vec4(direct);
}
