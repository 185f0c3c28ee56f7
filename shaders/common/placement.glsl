/* An object's push constants. A program declares those that it needs.
 *   placement        from the mesh, or from an instance batch's origin, to the world's axes around the eye
 *   normal_matrix    from the fields' space to the world
 *   field_scales     from the fields' curvature to k, and the length in the world of one unit of the fields
 *   object_row       its row in the table of objects; a batch's instances follow it
 *   snow_depth       of fallen snow
 *   plain_color      of an object that is not snow */

#ifndef INSTANCED
#define field_unit field_scales.y
#elif defined(VERTEX_STAGE)
#include "common/instances.glsl"
#define field_unit instance_row(3).w
#else
#define field_unit v_instance.y
#endif
/* An automatic scale grows with an instance; a fixed one is a length in the world. */
#define curvature_scale (field_scales.x / (c_auto_scale ? 1.0 : max(field_unit, 1e-20)))

#ifdef VERTEX_STAGE
/* From the mesh to the world's axes around the eye. `local.w` is 1 for a point and 0 for a direction. */
vec3 moved(vec4 local)
{
#ifdef INSTANCED
  local = from_instance(local);
#endif
  return (placement * local).xyz;
}

vec3 placed(vec3 local)
{
  return moved(vec4(local, 1.0));
}

vec3 to_world(vec3 direction)
{
#ifdef INSTANCED
  return vec3(dot(instance_row(3).xyz, direction), dot(instance_row(4).xyz, direction), dot(instance_row(5).xyz, direction));
#else
  return normal_matrix * direction;
#endif
}
#endif
