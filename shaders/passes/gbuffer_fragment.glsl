/* Fills the G-buffer with the nearest point per pixel, so that costly shading runs once however small the triangles are. */
#include "common/holes.glsl"
#include "common/mesh_point.glsl"
#include "common/object_row.glsl"
#ifdef LAYOUT_UV
#include "effects/normal_map.glsl"
#endif
#ifdef TEXTURED
#include "common/base_color.glsl"
#endif

void main()
{
  SurfacePoint p = fragment_point();
  float packing = 0.0;
#ifdef HAS_WIND_PACKING
  packing = clamp(v_wind_packing.y, 0.0, 1.0);
  p.seen = packed_wind(v_wind_packing.x, p.seen);
#endif
#ifdef LAYOUT_UV
  vec2 uv_x = dFdx(v_uv), uv_y = dFdy(v_uv);
  vec3 step_x = dFdx(v_position), step_y = dFdy(v_position);
  float handedness = uv_x.x * uv_y.y - uv_x.y * uv_y.x < 0.0 ? -1.0 : 1.0;
  vec3 along_u = safe_unit(handedness * (step_x * uv_y.y - step_y * uv_x.y), vec3(0.0));
  vec3 along_v = safe_unit(handedness * (step_y * uv_x.x - step_x * uv_y.x), vec3(0.0));
  vec2 slopes = mix(1.0, PACKED_GRAIN, packing) * mapped_slopes(v_uv, max(length(uv_x), length(uv_y)));
  p.normal = normalize(p.normal - slopes.x * along_u - slopes.y * along_v);
#endif
  discard_holes();
#ifdef TEXTURED
  vec3 color = base_color();
  /* These mean nothing where there is no snow. */
  p.occlusion = color.r;
  p.seen = color.g;
  p.k = color.b;
#endif
  int row = int(object_row);
  float bareness = 0.0;
#ifdef INSTANCED
  row += int(v_instance.x + 0.5) + (int(v_instance_high + 0.5) << 12);
#endif
#ifdef HAS_LIFT
  bareness = v_extras.w;
#endif
  out_place = vec4(view_depth(p.position), packed_row(row, bareness, p.occlusion), p.seen);
  out_normal = vec4(with_packing(p.normal, packing), p.k);
  out_face = vec4(p.face_normal, min(p.lift / pixel_size(p.position), 6e4));
}
