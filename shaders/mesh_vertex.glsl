/* `placement` takes the mesh to the eye's space. The first three columns of `traits` are the normal matrix, with the
 * scale of k, the length of the fields' unit and the object's row in the table below them. The last column is the
 * color of an object that is not snow. */
#include "point.glsl"

vec3 to_world(vec3 direction)
{
  return traits[0].xyz * direction.x + traits[1].xyz * direction.y + traits[2].xyz * direction.z;
}

void main()
{
  v_position = (placement * vec4(position, 1.0)).xyz;
  v_normal_k = vec4(to_world(normal_curvature.xyz), tamed(clamp(-normal_curvature.w * traits[0].w, -1e4, 1e4)));
#ifdef HAS_EXTRAS
  v_extras = vec4(0.0);
#endif
#ifdef HAS_SURROUNDINGS
  v_extras.xy = vec2(surroundings.w, dot(to_world(surroundings.xyz), frame.sun.xyz));
#endif
#ifdef HAS_LIFT
  v_extras.z = extras.x * traits[1].w;
#endif
#ifdef UV_NORMAL_MAP
  v_uv = uv;
#endif
  gl_Position = frame.to_clip * vec4(v_position, 1.0);
}
