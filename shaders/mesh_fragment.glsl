#include "depth_bias.glsl"
#include "display.glsl"
#include "shade.glsl"

vec3 safe_unit(vec3 v, vec3 fallback)
{
  float largest = max(abs(v.x), max(abs(v.y), abs(v.z)));
  return largest > 1e-30 ? normalize(v / largest) : fallback;
}

void main()
{
  SurfacePoint p;
  p.position = v_position;
  p.to_eye = towards_eye(v_position);
  float per_pixel = 1.0 / pixel_size(v_position);
  vec3 face_normal = safe_unit(cross(dFdx(v_position) * per_pixel, dFdy(v_position) * per_pixel), p.to_eye);
  face_normal *= dot(face_normal, p.to_eye) < 0.0 ? -1.0 : 1.0;

  /* Seen from behind, a hill is a hollow. */
  p.normal = safe_unit(v_normal_k.xyz, face_normal);
  float side = dot(p.normal, face_normal) < 0.0 ? -1.0 : 1.0;
  p.normal *= side;
  p.k = tamed(side * v_normal_k.w);
  p.sunlit = 1.0;

#ifdef NOT_SNOW
  p.normal = dot(p.normal, face_normal) < 0.85 ? face_normal : p.normal;
  vec3 color = display_light(shade_plain(p, traits[3].rgb));
#else
  vec3 color = display(shade(p));
#endif
  out_color = vec4(color, 1.0) * frame.sunlight.w;
#ifdef OVER_SCENE
  gl_FragDepth = biased_depth(v_position, face_normal);
#endif
}
