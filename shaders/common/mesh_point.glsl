/* The point that a fragment of a mesh shows. */
#include "common/placement.glsl"
#include "common/point.glsl"
#include "common/triangle_normal.glsl"
#ifdef HAS_CREASE_PLACE
#include "common/creases.glsl"
#endif

/* Half the divergence of the normal across the screen, per unit of the world: 1/r on a sphere, in any projection.
 * Measuring against the position's own steps cancels the slant that perspective gives to pixels off the axis. */
float screen_curvature(SurfacePoint p)
{
  vec3 right = normalize(frame.right.xyz - dot(frame.right.xyz, p.to_eye) * p.to_eye);
  vec3 up = cross(p.to_eye, right);
  float per_pixel = 1.0 / pixel_size(p.position);
  vec3 step_x = dFdx(p.position) * per_pixel, step_y = dFdy(p.position) * per_pixel;
  /* The varying is linear across the triangle, so its differences are exact, unlike the unit normal's. */
  float to_unit = 1.0 / dot(v_normal_k.xyz + 1e-6 * p.normal, p.normal);
  vec3 turn_x = dFdx(v_normal_k.xyz) * to_unit, turn_y = dFdy(v_normal_k.xyz) * to_unit;
  float area = dot(step_x, right) * dot(step_y, up) - dot(step_x, up) * dot(step_y, right);
  float spread = dot(turn_x, right) * dot(step_y, up) - dot(turn_y, right) * dot(step_x, up) +
                 dot(turn_y, up) * dot(step_x, right) - dot(turn_x, up) * dot(step_y, right);
  return abs(area) > 1e-6 ? 0.5 * per_pixel * spread / area : 0.0;
}

SurfacePoint fragment_point()
{
  SurfacePoint p;
  p.position = v_position;
  p.to_eye = towards_eye(v_position);
  p.face_normal = triangle_normal(v_position);

  /* Seen from behind, a hill is a hollow. A triangle seen edge-on cannot tell its side, so ask the normal too. */
  float squared = dot(v_normal_k.xyz, v_normal_k.xyz);
  p.normal = squared > 1e-12 ? v_normal_k.xyz * inversesqrt(squared) : p.face_normal;
  bool disagree = dot(p.normal, p.face_normal) < 0.0;
  float side = disagree && dot(p.normal, is_perspective() ? -v_position : frame.back.xyz) < 0.0 ? -1.0 : 1.0;
  p.face_normal = disagree && side > 0.0 ? p.normal : p.face_normal;
  p.normal *= side;
  p.k = side * v_normal_k.w;
#if defined(HAS_CREASE_PLACE) && !defined(SCALARS)
  vec3 crease = crease_curvature(side * p.normal);
  p.k = side * tamed(clamp(v_normal_k.w - dot(crease.xy, frame_source) * curvature_scale, -1e4, 1e4));
#endif
#ifdef ENHANCED
  float from_screen = -screen_curvature(p) * curvature_scale * field_unit;
  p.k = c_scaling_from_screen ? tamed(clamp(from_screen, -1e4, 1e4)) : p.k;
#endif
#if defined(NOT_SNOW) && !defined(TEXTURED)
  p.normal = dot(p.normal, p.face_normal) < 0.85 ? p.face_normal : p.normal;
#endif
#ifdef HAS_EXTRAS
  p.occlusion = v_extras.x;
  p.seen = side * v_extras.y;
  p.lift = v_extras.z;
#else
  p.occlusion = p.seen = p.lift = 0.0;
#endif
#if defined(HAS_CREASE_PLACE) && !defined(SCALARS)
  p.occlusion += (1.0 - p.occlusion) * clamp(-side * crease.z, 0.0, 0.5);
#endif
#ifdef HAS_WIND_PACKING
  float in_print = clamp(v_wind_packing.y / PRINT_FROM_PACKING, 0.0, 1.0);
  p.k += in_print * max(PRINT_K - p.k, 0.0);
  p.occlusion += in_print * max(PRINT_OCCLUSION - p.occlusion, 0.0);
  p.seen *= 1.0 + in_print * (PRINT_SEEN - 1.0);
#endif
  p.sunlit = p.reach = 1.0;
  return p;
}
