/* Ray traversal of a two-level BVH: a TLAS over the instances' boxes, and a BLAS over each mesh's triangles.
 * `tlas_nodes` has two texels for each node, low and high, of which node 0 holds the number of leaves. A leaf's high has
 * its size, or 0 if it is empty.
 * `tlas_leaves` has four texels for each leaf: three rows of the inverse matrix, then its mesh's start in `blas_table`,
 * that mesh's leaves, 4 * its triangles per leaf + its outside (-1, 0 or 1) + 1, and the body's number.
 * An instance goes by its leaf's number plus one: unlike its texel's, that is always small enough for a float.
 * A mesh in `blas_table` has a texel for each node, as `packed_nodes` in `geometry/bvh.py` explains, then three corners for
 * each triangle, with its micromap in their w. */
#include "common/list.glsl"
#include "rays/micromap.glsl"

#define FAR 1e30

struct Hit {
  float ray_length;
  vec3 normal;  /* Of any length, and towards the ray. */
  int body;
  bool is_back; /* The ray was inside something closed, or under the ground. */
};

Hit no_hit()
{
  Hit hit;
  hit.ray_length = FAR;
  hit.normal = vec3(0.0);
  hit.body = -1;
  hit.is_back = false;
  return hit;
}

vec3 reciprocal(vec3 direction)
{
  vec3 size = abs(direction);
  return (2.0 * step(vec3(0.0), direction) - 1.0) / max(size, vec3(1e-12 * max(size.x, max(size.y, size.z))));
}

/* The slab test (Kay and Kajiya, 1986). `per_step` is the reciprocal of the ray's direction. */
bool meets_box(vec3 low, vec3 high, vec3 origin, vec3 per_step, float farthest)
{
  vec3 one = (low - origin) * per_step, other = (high - origin) * per_step;
  vec3 enters = min(one, other), leaves = max(one, other);
  return max(max(enters.x, enters.y), max(enters.z, 0.0)) <= 1.00001 * min(min(leaves.x, leaves.y), min(leaves.z, farthest));
}

/* One step of a stackless BVH traversal. In the state `walk`, x numbers the nodes in the order of their visit, the
 * nearer child first, and is 0 at the end. y has a bit for each level at which that was the second child,
 * so the node is x ^ y. */
ivec2 next_bvh_node(ivec2 walk, bool descends, float axis, vec3 direction)
{
  int next = walk.x + 1;
  int levels = int(log2(float(next & -next)) + 0.5);
  float along = axis < 0.5 ? direction.x : (axis < 1.5 ? direction.y : direction.z);
  next >>= levels;
  return descends ? ivec2(2 * walk.x, 2 * walk.y + (along < 0.0 ? 1 : 0)) : ivec2(next == 1 ? 0 : next, walk.y >> levels);
}

/* Returns `hit`, or a nearer one on this instance that lies beyond `nearest`. Triangles get the Moller-Trumbore test
 * ("Fast, Minimum Storage Ray/Triangle Intersection", 1997). */
Hit trace_instance(int instance, vec3 from, vec3 towards, float nearest, bool skips_backs, Hit hit)
{
  int entry = 4 * (instance - 1);
  vec4 x = listed(tlas_leaves, entry), y = listed(tlas_leaves, entry + 1), z = listed(tlas_leaves, entry + 2);
  vec4 mesh = listed(tlas_leaves, entry + 3);
  int start = int(mesh.x), leaves = int(mesh.y), per_leaf = int(mesh.z) >> 2;
  float outside = float((int(mesh.z) & 3) - 1);
  vec3 origin = vec3(dot(x.xyz, from) + x.w, dot(y.xyz, from) + y.w, dot(z.xyz, from) + z.w);
  vec3 direction = vec3(dot(x.xyz, towards), dot(y.xyz, towards), dot(z.xyz, towards));
  vec3 spacing = listed(blas_table, start + 1).xyz, in_lattice = (origin - listed(blas_table, start).xyz) / spacing;
  vec3 per_step = reciprocal(direction) * spacing, normal = vec3(0.0);
  float found = hit.ray_length, found_outside = 0.0;
  ivec2 walk = ivec2(1, 0);
  while (walk.x > 0) {
    int leaf = -1;
    while (walk.x > 0 && leaf < 0) {
      int node = walk.x ^ walk.y;
      vec4 box = listed(blas_table, start + 1 + node);
      /* One by one, since the portability check knows only the scalar form in Metal. */
      ivec3 ends = ivec3(floatBitsToInt(box.x), floatBitsToInt(box.y), floatBitsToInt(box.z));
      bool is_met = meets_box(vec3(ends & 32767), vec3((ends >> 15) & 32767), in_lattice, per_step, found);
      leaf = is_met ? node - leaves : -1;
      walk = next_bvh_node(walk, is_met && leaf < 0, box.w, direction);
    }
    int first = start + 2 + 2 * leaves + 3 * per_leaf * leaf;
    for (int at = first; leaf >= 0 && at < first + 3 * per_leaf; at += 3) {
      vec4 a = listed(blas_table, at), b = listed(blas_table, at + 1), c = listed(blas_table, at + 2);
      vec3 to_b = b.xyz - a.xyz, to_c = c.xyz - a.xyz, from_a = origin - a.xyz;
      vec3 across = cross(to_b, to_c), swept = cross(from_a, direction);
      float facing = -dot(direction, across);
      vec3 place = vec3(dot(to_c, swept), -dot(to_b, swept), dot(from_a, across)) / (abs(facing) > 1e-30 ? facing : 1e-30);
      bool is_within = min(place.x, place.y) > -1e-5 && place.x + place.y < 1.00001 && abs(facing) > 1e-30;
      /* The back of a triangle with holes can be seen through others, so it is no sign of being inside. */
      float own_outside = c.w > 0.0 ? 0.0 : outside;
      bool is_hit = is_within && place.z > nearest && place.z < found && !(skips_backs && facing * own_outside < 0.0);
      if (is_hit && !is_micromap_hole(vec3(a.w, b.w, c.w), place.xy)) {
        found = place.z;
        found_outside = own_outside;
        normal = across;
      }
    }
  }
  if (found < hit.ray_length) {
    float facing = -dot(direction, normal);
    normal /= max(abs(normal.x), max(abs(normal.y), abs(normal.z)));
    hit.ray_length = found;
    hit.normal = sign(facing) * (normal.x * x.xyz + normal.y * y.xyz + normal.z * z.xyz);
    hit.body = int(mesh.w);
    hit.is_back = facing * found_outside < 0.0;
  }
  return hit;
}

/* The nearest hit on any instance but `skipped`. A probe stands for a whole cell, so it overlooks what is both
 * smaller and nearer than that: the shade would be spread far too wide. */
Hit trace_scene(vec3 origin, vec3 direction, int skipped, float cell)
{
  int leaves = int(listed(tlas_nodes, 0).x);
  vec3 per_step = reciprocal(direction);
  Hit hit = no_hit();
  ivec2 walk = ivec2(1, 0);
  while (walk.x > 0) {
    int instance = 0;
    float size = 0.0;
    while (walk.x > 0 && instance == 0) {
      int node = walk.x ^ walk.y;
      vec4 low = listed(tlas_nodes, 2 * node), high = listed(tlas_nodes, 2 * node + 1);
      bool is_met = meets_box(low.xyz, high.xyz, origin, per_step, hit.ray_length);
      instance = is_met && high.w > 0.0 ? 1 + node - leaves : 0;
      instance = instance == skipped ? 0 : instance;
      size = high.w;
      walk = next_bvh_node(walk, is_met && node < leaves, low.w, direction);
    }
    /* A loop, which a software renderer can skip where it would run through a branch. */
    for (; instance > 0; instance = 0) {
      hit = trace_instance(instance, origin, direction, size < cell ? cell : 0.0, false, hit);
    }
  }
  return hit;
}
