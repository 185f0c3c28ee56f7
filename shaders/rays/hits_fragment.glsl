/* Traces four of a probe's rays. Each gives 1 + the probe that it meets, 0 for the sky, or -1 for the inside of something,
 * which is -2 if that is within the probe's cell.
 * `batch` has a tile's height, the index of the first fallback probe, 1 if these rays were traced before, and the tiles
 * in a row. Of earlier rays, only those are traced again whose `earlier` result may have come from a body that is
 * now `absent`. */
#include "rays/blocks.glsl"
#include "rays/grid.glsl"
#include "rays/probe.glsl"
#include "rays/trace.glsl"

/* Cosine-weighted sampling of the hemisphere, on a Fibonacci spiral. The four patterns interlock. */
vec3 ray_direction(Probe probe, float ray)
{
  float squared = (ray + fract(0.125 + 0.75 * probe.pattern)) / (4.0 * batch.w * batch.w);
  float angle = 6.2831853 * fract(0.618034 * ray + 0.25 * probe.pattern);
  vec3 across = normalize(cross(probe.normal, abs(probe.normal.x) < 0.8 ? vec3(1.0, 0.0, 0.0) : vec3(0.0, 1.0, 0.0)));
  return sqrt(squared) * (cos(angle) * across + sin(angle) * cross(probe.normal, across)) + sqrt(1.0 - squared) * probe.normal;
}

/* The index of the probe nearest to a hit, or of the body's fallback probe for that facing. */
float probe_near(Hit hit, vec3 position)
{
  int header = int(listed(grids, hit.body).x);
  vec3 normal = to_grid(header, vec4(hit.normal, 0.0));
  GridPoint point = grid_point(header, to_grid(header, vec4(position, 1.0)));
  Plane plane = plane_of(point, facing_of(normal, abs(normal)));
  float found = point.is_inside ? nearest_probe(plane, ivec2(plane.place + 0.5)).x : -1.0;
  return found >= 0.0 ? found : batch.y + float(6 * hit.body + facing_of(hit.normal, abs(hit.normal)));
}

bool is_absent(int body)
{
  return listed(absent, body).x > 0.5;
}

bool is_outdated(float seen)
{
  return seen < -0.5 || (seen > 0.5 && is_absent(probe_at(probe_pixel(int(seen) - 1)).body));
}

void main()
{
  ivec2 pixel = work_pixel(gl_FragCoord.xy), tile_size = ivec2(256, int(batch.x)), tile = pixel / tile_size;
  Probe probe = probe_at(pixel - tile * tile_size);
  vec4 found = vec4(0.0), is_due = vec4(probe.is_real ? 1.0 : 0.0);
  if (batch.z > 0.5) {
    found = is_absent(probe.body) ? vec4(0.0) : texelFetch(earlier, pixel, 0);
    is_due = vec4(bvec4(is_outdated(found.x), is_outdated(found.y), is_outdated(found.z), is_outdated(found.w)));
  }
  while (dot(is_due, is_due) > 0.5) {
    int ray = is_due.x > 0.5 ? 0 : (is_due.y > 0.5 ? 1 : (is_due.z > 0.5 ? 2 : 3));
    vec4 slot = vec4(equal(ivec4(0, 1, 2, 3), ivec4(ray)));
    vec3 direction = ray_direction(probe, float(4 * (tile.x + int(batch.w) * tile.y) + ray));
    Hit hit = trace_scene(probe.position, direction, probe.own, probe.cell);
    float seen = 0.0;
    for (bool is_hit = hit.body >= 0; is_hit; is_hit = false) {
      float inside = hit.ray_length < probe.cell ? -2.0 : -1.0;
      seen = hit.is_back ? inside : 1.0 + probe_near(hit, probe.position + hit.ray_length * direction);
      for (int own = probe.own; own > 0; own = 0) {
        seen = trace_instance(own, probe.position, direction, 0.0, false, hit).ray_length < hit.ray_length ? 0.0 : seen;
      }
    }
    found = found * (1.0 - slot) + seen * slot;
    is_due -= slot;
  }
  out_color = found;
}
