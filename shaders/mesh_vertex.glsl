/* `placement` takes the mesh to the eye's space. `traits` holds the normal matrix in its first three columns,
 * with the scale of k below the first, and the color of an object that is not snow in the last. */

void main()
{
  v_position = (placement * vec4(position, 1.0)).xyz;
  vec3 n = normal_curvature.xyz;
  v_normal_k = vec4(traits[0].xyz * n.x + traits[1].xyz * n.y + traits[2].xyz * n.z,
                    clamp(-normal_curvature.w * traits[0].w, -1e4, 1e4));
  gl_Position = frame.to_clip * vec4(v_position, 1.0);
}
