/* Lights a mesh at its vertices (Gouraud shading), or at the centres of its triangles (flat shading). */
#include "common/clip.glsl"
#include "models/shade.glsl"
#include "common/vertex_inputs.glsl"
#include "common/view.glsl"
#ifdef SHADOWS
#include "effects/shadow.glsl"
#endif

void main()
{
  gl_Position = clip_position(placed(position), to_world(normal_curvature.xyz));

  SurfacePoint p;
  p.face_normal = safe_unit(to_world(normal_curvature.xyz), frame.back.xyz);
  p.position = placed(position);
#ifdef LAYOUT_FLAT
  vec3 across = cross(safe_unit(moved(vec4(side_1, 0.0)), vec3(0.0)),
                      safe_unit(moved(vec4(side_2, 0.0)), vec3(0.0)));
  p.face_normal = safe_unit(dot(across, p.face_normal) < 0.0 ? -across : across, p.face_normal);
  p.position = placed(centre);
#endif
  vec4 extras = vertex_extras();
  p.normal = shown_normal(p.face_normal);
  p.to_eye = towards_eye(p.position);
  p.k = vertex_k();
  p.occlusion = extras.x;
  p.seen = extras.y;
  p.lift = 0.0;
  p.sunlit = p.reach = 1.0;
#ifdef SHADOWS
  p = with_shadow(p, 0.015 * frame.shadow.z, 0.0);
#endif

  vec3 color = shade(p);
#ifdef HAS_CORNER
  /* Each corner's color travels apart, fading with that corner's weight, which the fragment divides out. */
  v_corner = corner;
  v_color_0 = color * corner.x;
  v_color_1 = color * corner.y;
  v_color_2 = color * corner.z;
#else
  v_color_0 = color;
  v_color_1 = v_color_2 = vec3(0.0);
#endif
}
