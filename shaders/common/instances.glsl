/* An instance batch's table has six texels for each instance: the rows of its matrix, relative to the batch's origin,
 * then the rows of its matrix for normals, each with the instance's scale. */

vec4 instance_row(int row)
{
  return texelFetch(instances, ivec2(6 * (gl_InstanceID % 1024) + row, gl_InstanceID / 1024), 0);
}

vec4 from_instance(vec4 local)
{
  return vec4(dot(instance_row(0), local), dot(instance_row(1), local), dot(instance_row(2), local), local.w);
}
