/* Forward shading of a dusting, which is blended over the finished picture of its carrier. */
#include "common/display.glsl"
#include "common/finish.glsl"
#include "common/holes.glsl"
#include "common/mesh_point.glsl"
#include "effects/anchor.glsl"
#include "effects/dusting.glsl"
#include "models/shade.glsl"
#ifdef SHADOWS
#include "effects/shadow.glsl"
#endif
#ifdef GLITTER
#include "effects/glitter.glsl"
#endif
#ifdef RELIEF
#include "effects/bedforms.glsl"
#include "effects/relief.glsl"
#endif

#define FAINTEST 0.002 /* A share that no display shows. */
#define USUAL_CARRIER 0.15 /* Its light, relative to the snow's. */
#define SHELTER_ALBEDO 0.3 /* Of what hides the sky, for which a dusting has no probes. */
#define DEPTH_SLACK 0.015 /* In pixels along the surface, for the rasterizer's snapping. More shows through thin parts. */

/* Whether the G-buffer has a surface in front. Its linear depth stays precise where the depth buffer does not. */
bool is_hidden(SurfacePoint p)
{
#ifdef BEHIND_GBUFFER
  vec2 front = texelFetch(g_place, ivec2(gl_FragCoord.xy), 0).xy;
  float facing = max(dot(p.face_normal, p.to_eye), 0.02);
  float slack = (DEPTH_SLACK * pixel_size(p.position) + 4.0 * frame_rounding) / facing;
  return front.y > 0.5 && view_depth(p.position) - slack > front.x;
#else
  return false;
#endif
}

/* Returns the opacity that blends display colors as `share` would have blended the light before the tone curve. */
float displayed_share(float share, vec3 light)
{
  float bare = display(USUAL_CARRIER * light).g, white = display(light).g;
  return white - bare > 1e-4 ? (display(mix(USUAL_CARRIER, 1.0, share) * light).g - bare) / (white - bare) : share;
}

void main()
{
  SurfacePoint p = fragment_point();
  /* In the pattern's own units, which also holds on a scaled instance. */
  vec2 steps = vec2(length(dFdx(v_place)), length(dFdy(v_place)));
  float footprint = mix(min(steps.x, steps.y), max(steps.x, steps.y), DUSTING_ELONGATION);
  bool is_back = dot(triangle_normal(v_position), v_normal_k.xyz) < 0.0;
  if (is_back || v_dusting.x <= 0.0 || outside_pane(gl_FragCoord.xy) || is_hidden(p)) {
    discard;
  }
  discard_holes();
  float share = dusting_pattern(v_place, v_dusting.x, footprint);
  if (share < FAINTEST) {
    discard;
  }

#ifdef SHADOWS
  p = with_shadow(p, max(0.015 * SIZE_IN_DEPTHS * snow_depth, 1e-20), turn_at(gl_FragCoord.xy));
#endif
  float sheltered = c_object_light ? clamp(1.0 - v_dusting.y, 0.0, 1.0) : 0.0;
  vec3 around = frame.skylight.rgb + 0.5 * max(frame.sun.z, 0.0) * frame.sunlight.rgb;
  p.others = sheltered * vec4(SHELTER_ALBEDO * around, 1.0);
  p.has_probes = true;
  Anchor anchor;
  anchor.to_world = mat3(normalize(v_axis_x), normalize(v_axis_y), normalize(v_axis_z));
  anchor.position = v_anchor;
  anchor.normal = p.normal * anchor.to_world;
  anchor.footprint_short = pixel_size(p.position);
  anchor.footprint_long = anchor.footprint_short / max(dot(p.normal, p.to_eye), FOOTPRINT_LEAST_COSINE);
  vec3 sparkle = vec3(0.0);
#ifdef GLITTER
  sparkle = glitter(p, anchor);
#endif
#ifdef RELIEF
  p = with_relief(p, anchor, grain(anchor) + lumps(anchor, max(snow_depth, 1e-10)));
#endif
  vec3 light = shade(p) + sparkle;
  out_color = with_opacity(display(light)) * displayed_share(share, light);
}
