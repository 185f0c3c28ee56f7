/* `placement` takes the mesh to the eye's space. The first three columns of `traits` are the normal matrix, with the
 * scale of k, the length of the fields' unit and the object's row in the table below them. The last column is the
 * color of an object that is not snow. */

vec3 placed(vec3 local)
{
  return (placement * vec4(local, 1.0)).xyz;
}

vec3 to_world(vec3 direction)
{
  return traits[0].xyz * direction.x + traits[1].xyz * direction.y + traits[2].xyz * direction.z;
}
