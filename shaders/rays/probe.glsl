/* Reads an irradiance probe from its three texels in `probes`. */
#include "common/list.glsl"
#include "rays/probe_pixel.glsl"

struct Probe {
  vec3 position;
  float cell;    /* The distance to its neighbours. */
  vec3 normal;
  int body;
  int own;       /* On snow: its instance, whose shape curvature accounts for. Else 0. */
  int facing;    /* Twice its column's axis, and one more if it faces down that axis. */
  float pattern; /* Four neighbours send rays four different ways. */
  bool is_real;  /* Not a fallback for all of a body's surfaces that face one way and have no probes. */
};

Probe probe_at(ivec2 pixel)
{
  int index = 3 * probe_index(pixel);
  vec4 first = listed(probes, index), second = listed(probes, index + 1), third = listed(probes, index + 2);
  Probe probe;
  probe.position = first.xyz;
  probe.cell = first.w;
  probe.normal = second.xyz;
  probe.body = int(second.w);
  probe.own = int(third.x);
  probe.facing = int(third.y);
  probe.pattern = third.z;
  probe.is_real = third.w > 0.5;
  return probe;
}
