#include "common/clip.glsl"
#include "common/vertex_inputs.glsl"

void main()
{
  v_position = placed(position);
  v_normal_k = vec4(shown_normal(to_world(normal_curvature.xyz)), vertex_k());
#ifdef INSTANCED
  /* In two parts, since interpolation may be off by more than a half in a number of millions. */
  v_instance = vec2(float(gl_InstanceID & 4095), field_unit);
  v_instance_high = float(gl_InstanceID >> 12);
#endif
#ifdef HAS_EXTRAS
  v_extras = vertex_extras();
#endif
#if defined(SCALARS) && defined(HAS_DATA)
  v_data = data;
#elif defined(HAS_CURVATURES)
  v_data = curvatures;
#elif defined(SCALARS) || defined(NORMALS)
  v_data = vec4(0.0);
#endif
#ifdef HAS_CREASE_PLACE
  v_crease_place = crease_place;
#endif
#ifdef HAS_WIND_PACKING
  v_wind_packing = wind_packing;
#endif
#ifdef HAS_CORNER
  v_corner = corner;
#endif
#if defined(LAYOUT_UV) || defined(TEXTURED)
  v_uv = uv;
#endif
#ifdef TEXTURED
  v_tint = tint;
#endif
#ifdef CUTOUT
  v_alpha_uv = alpha_uv;
#endif
  gl_Position = clip_position(v_position, to_world(normal_curvature.xyz));
}
