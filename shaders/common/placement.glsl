/* An object's push constants. A program declares those that it needs.
 *   placement        from the mesh to the world's axes around the eye
 *   normal_matrix    from the fields' space to the world
 *   field_scales     the two numbers below
 *   object_row       its row in the table of objects
 *   plain_color      of an object that is not snow */

#define curvature_scale field_scales.x /* From the fields' curvature to k. */
#define field_unit field_scales.y      /* The length in the world of one unit of the fields. */

vec3 placed(vec3 local)
{
  return (placement * vec4(local, 1.0)).xyz;
}

vec3 to_world(vec3 direction)
{
  return normal_matrix * direction;
}
