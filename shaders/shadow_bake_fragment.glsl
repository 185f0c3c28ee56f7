/* The shadow at points that come as textures, one point per pixel. */
#include "shadow.glsl"

void main()
{
  SurfacePoint p;
  p.position = texelFetch(positions, ivec2(gl_FragCoord.xy), 0).xyz;
  p.lift = 0.0; /* Vertices lie on the smooth surface. */
  p.normal = texelFetch(normals, ivec2(gl_FragCoord.xy), 0).xyz;
  p.face_normal = p.normal;
  float total = 0.0;
  for (int turn = 0; turn < 4; turn++) {
    total += sun_visibility(p, 0.25 * float(turn)).x;
  }
  out_color = vec4(0.25 * total);
}
