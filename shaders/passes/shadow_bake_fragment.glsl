/* The shadow at points that come as textures, one point per pixel. */
#include "effects/shadow.glsl"

void main()
{
  vec4 position_lift = texelFetch(positions, ivec2(gl_FragCoord.xy), 0);
  SurfacePoint p;
  p.position = position_lift.xyz;
  p.lift = position_lift.w;
  p.normal = texelFetch(normals, ivec2(gl_FragCoord.xy), 0).xyz;
  p.face_normal = p.normal;
  out_color = vec4(pcss_visibility(p, frame_sample).x);
}
