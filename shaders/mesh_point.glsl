/* The point that a fragment of a mesh shows. */
#include "point.glsl"
#include "view.glsl"

SurfacePoint fragment_point()
{
  SurfacePoint p;
  p.position = v_position;
  p.to_eye = towards_eye(v_position);
  float per_pixel = 1.0 / pixel_size(v_position);
  p.face_normal = normalize(cross(dFdx(v_position) * per_pixel, dFdy(v_position) * per_pixel) + 1e-9 * p.to_eye);
  p.face_normal *= dot(p.face_normal, p.to_eye) < 0.0 ? -1.0 : 1.0;

  /* Seen from behind, a hill is a hollow. A triangle seen edge-on cannot tell its side, so ask the normal too. */
  float squared = dot(v_normal_k.xyz, v_normal_k.xyz);
  p.normal = squared > 1e-12 ? v_normal_k.xyz * inversesqrt(squared) : p.face_normal;
  bool disagree = dot(p.normal, p.face_normal) < 0.0;
  float side = disagree && dot(p.normal, p.to_eye) < 0.0 ? -1.0 : 1.0;
  p.face_normal = disagree && side > 0.0 ? p.normal : p.face_normal;
  p.normal *= side;
  p.k = side * v_normal_k.w;
#ifdef NOT_SNOW
  p.normal = dot(p.normal, p.face_normal) < 0.85 ? p.face_normal : p.normal;
#endif
#ifdef HAS_EXTRAS
  p.cover = v_extras.x;
  p.seen = side * v_extras.y;
  p.lift = v_extras.z;
#else
  p.cover = p.seen = p.lift = 0.0;
#endif
  p.sunlit = p.reach = 1.0;
  return p;
}
