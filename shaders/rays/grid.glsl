/* Finds the probes around a point of an object. In `grids`, the object's header has three rows of the matrix from the
 * tracer's space to its own, then its low corner with the steps per warp, its extent with the index from which its
 * probes are counted, and its numbers of columns with 1 if it covers only a part of the object.
 * A warp for each axis follows, then a plane of columns for each facing. A column has its three probes' coordinates
 * along it, and the first one's index, or -1. */
#include "common/list.glsl"

struct GridPoint {
  vec3 local;
  vec3 place; /* In columns. */
  vec3 cell;
  ivec3 counts;
  int planes;
  int first_probe;
  bool is_inside;
};

vec3 to_grid(int header, vec4 v)
{
  return vec3(dot(listed(grids, header), v), dot(listed(grids, header + 1), v), dot(listed(grids, header + 2), v));
}

GridPoint grid_point(int header, vec3 local)
{
  vec4 low = listed(grids, header + 3), extent_first = listed(grids, header + 4);
  vec4 counts_part = listed(grids, header + 5);
  vec3 extent = max(extent_first.xyz, vec3(1e-20));
  vec3 share = (local - low.xyz) / extent, beyond = (abs(share - 0.5) - 0.5) * extent;
  vec3 steps = clamp(share, 0.0, 0.99999) * low.w;
  int count = int(low.w), warps = header + 6;
  vec2 x = listed(grids, warps + int(steps.x)).xy;
  vec2 y = listed(grids, warps + count + int(steps.y)).xy;
  vec2 z = listed(grids, warps + 2 * count + int(steps.z)).xy;
  GridPoint point;
  point.local = local;
  point.place = vec3(x.x, y.x, z.x) + vec3(x.y, y.y, z.y) * fract(steps);
  point.cell = extent / max(low.w * vec3(x.y, y.y, z.y), vec3(1e-10));
  point.counts = ivec3(counts_part.xyz);
  point.planes = warps + 3 * count;
  point.first_probe = int(extent_first.w);
  /* A mesh that has deformed out of a whole grid takes the light at its rim. */
  float outside = counts_part.w * max(beyond.x, max(beyond.y, beyond.z));
  point.is_inside = header > 0 && outside < 0.02 * max(extent.x, max(extent.y, extent.z));
  return point;
}

/* The columns that meet the surfaces of one facing. */
struct Plane {
  vec2 place;
  ivec2 counts;
  int start;
  int first_probe;
  float depth;
  float cell;
};

vec3 axis_first(vec3 v, int axis)
{
  return axis == 0 ? v : (axis == 1 ? v.yzx : v.zxy);
}

Plane plane_of(GridPoint point, int facing)
{
  int axis = facing >> 1;
  ivec3 sizes = point.counts.yzx * point.counts.zxy;
  vec3 cell = axis_first(point.cell, axis);
  Plane plane;
  plane.place = axis_first(point.place, axis).yz;
  plane.counts = ivec2(axis_first(vec3(point.counts), axis).yz);
  plane.start = point.planes + (axis > 0 ? 2 * sizes.x : 0) + (axis > 1 ? 2 * sizes.y : 0);
  plane.start += (facing & 1) * plane.counts.x * plane.counts.y;
  plane.first_probe = point.first_probe;
  plane.depth = axis_first(point.local, axis).x;
  plane.cell = max(cell.y, cell.z);
  return plane;
}

/* The facing that suits a normal best, if the axes have these weights. */
int facing_of(vec3 normal, vec3 weights)
{
  int axis = weights.z >= max(weights.x, weights.y) ? 2 : (weights.y >= weights.x ? 1 : 0);
  return 2 * axis + (axis_first(normal, axis).x < 0.0 ? 1 : 0);
}

/* The index of a column's nearest probe, or -1, and how many cells away it is along the column. */
vec2 nearest_probe(Plane plane, ivec2 column)
{
  column = clamp(column, ivec2(0), plane.counts - 1);
  vec4 entry = listed(grids, plane.start + column.x * plane.counts.y + column.y);
  vec3 gaps = abs(entry.xyz - plane.depth);
  float gap = min(gaps.x, min(gaps.y, gaps.z));
  return vec2(entry.w + (gap == gaps.x ? 0.0 : (gap == gaps.y ? 1.0 : 2.0)), min(gap / plane.cell, 30.0));
}
