/* A vertex's fields, in the world's axes. */
#include "common/placement.glsl"
#include "common/point.glsl"

vec3 shown_normal(vec3 normal)
{
#if defined(HAS_SMOOTH_NORMAL) && defined(VIEW_NORMAL_SMOOTHED)
  return to_world(smooth_normal.xyz);
#elif defined(HAS_SMOOTH_NORMAL) && defined(SHARPEN)
  normal = safe_unit(normal, vec3(0.0));
  return safe_unit(normal + c_sharpen * (normal - safe_unit(to_world(smooth_normal.xyz), normal)), normal);
#else
  return normal;
#endif
}

float vertex_k()
{
#ifdef NOT_SNOW
  return 0.0;
#elif defined(HAS_CREASE_PLACE)
  return -normal_curvature.w * curvature_scale; /* The creases add to it before it is tamed. */
#else
  return tamed(clamp(-normal_curvature.w * curvature_scale, -1e4, 1e4));
#endif
}

/* The SurfacePoint's ambient `occlusion`, `seen` and `lift`, and the share of the ground that shows through a thin cover. */
vec4 vertex_extras()
{
  vec4 extras = vec4(0.0);
#ifdef HAS_SURROUNDINGS
  extras.xy = vec2(surroundings.w, dot(to_world(surroundings.xyz), frame.sun.xyz));
#endif
#ifdef HAS_LIFT
  extras.zw = vec2(lift.x * field_unit, lift.y);
#endif
  return extras;
}
