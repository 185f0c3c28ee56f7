/* The point that a fragment of a mesh shows. */
#include "point.glsl"
#include "view.glsl"

SurfacePoint fragment_point()
{
  SurfacePoint p;
  p.position = v_position;
  p.to_eye = towards_eye(v_position);
  float per_pixel = 1.0 / pixel_size(v_position);
  p.face_normal = safe_unit(cross(dFdx(v_position) * per_pixel, dFdy(v_position) * per_pixel), p.to_eye);
  p.face_normal *= dot(p.face_normal, p.to_eye) < 0.0 ? -1.0 : 1.0;

  /* Seen from behind, a hill is a hollow. */
  p.normal = safe_unit(v_normal_k.xyz, p.face_normal);
  float side = dot(p.normal, p.face_normal) < 0.0 ? -1.0 : 1.0;
  p.normal *= side;
  p.k = tamed(side * v_normal_k.w);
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
