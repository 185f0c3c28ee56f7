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
  float total = 0.0;
  for (int turn = 0; turn < 4; turn++) {
    total += sun_visibility(p, 0.25 * float(turn)).x;
  }
  out_color = vec4(0.25 * total);
}
