/* Deferred shading of the G-buffer. A row of `objects` holds three rows of the anchor's matrix, then color and size,
 * then the wind's heading and the depth of fallen snow.
 * A negative color is that of rock, and a negative size means that the G-buffer holds the color. */
#include "effects/anchor.glsl"
#include "models/shade.glsl"
#include "common/object_row.glsl"
#include "common/view.glsl"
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
#ifdef PROJECTED_NORMAL_MAP
#include "effects/normal_map.glsl"
#endif
#ifdef THIN_COVER
#include "effects/thin_cover.glsl"
#endif
#ifdef OBJECT_LIGHT
#include "rays/blend.glsl"
#endif

vec4 object_entry(int object, int column)
{
  return texelFetch(objects, ivec2(5 * (object % 1024) + column, object / 1024), 0);
}

Anchor anchor_of(SurfacePoint p, int object)
{
  vec4 x = object_entry(object, 0), y = object_entry(object, 1), z = object_entry(object, 2);
  Anchor anchor;
  anchor.to_world = mat3(x.xyz, y.xyz, z.xyz);
  anchor.position = p.position * anchor.to_world + vec3(x.w, y.w, z.w);
  anchor.normal = p.normal * anchor.to_world;
  anchor.footprint_short = pixel_size(p.position);
  anchor.footprint_long = anchor.footprint_short / max(dot(p.normal, p.to_eye), FOOTPRINT_LEAST_COSINE);
  return anchor;
}

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 place = texelFetch(g_place, pixel, 0);
  vec4 normal_k = texelFetch(g_normal, pixel, 0);
  vec4 face = texelFetch(g_face, pixel, 0);
  int object = stored_row(place);
  vec4 color_size = object_entry(object, 3);

  SurfacePoint p;
  p.position = position_at(gl_FragCoord.xy, place.x);
  p.to_eye = towards_eye(p.position);
  p.normal = normalize(normal_k.xyz);
  p.face_normal = face.xyz;
  p.k = normal_k.w;
  p.occlusion = stored_occlusion(place);
  p.seen = stored_seen(place);
  p.lift = face.w * pixel_size(p.position);
  p.sunlit = p.reach = 1.0;
#ifdef SHADOWS
  p = with_shadow(p, max(0.015 * color_size.w, 1e-20), turn_at(gl_FragCoord.xy));
#endif
  Anchor anchor = anchor_of(p, object);
  /* A print is far smaller than the cells of the probes. Those that face as its walls do may lie under the snow. */
  float packing = stored_packing(normal_k);
  vec3 probe_normal = packing > 0.01 ? vec3(0.0, 0.0, 1.0) * anchor.to_world : anchor.normal;
#ifdef OBJECT_LIGHT
  Blend others = blend_at(int(listed(grid_starts, object).x), anchor.position, probe_normal);
  p.others = blended(others);
  p.has_probes = others.weight > 0.0;
#endif
#ifdef WITH_DRAFT
  /* The change that moving objects make; `rays/layers_fragment.glsl` explains it. */
  Blend draft = blend_at(int(listed(draft_starts, object).x), anchor.position, probe_normal);
  vec4 change = blended(draft);
  p.others.rgb += p.others.rgb * min(change.rgb, vec3(0.0)) + max(change.rgb, vec3(0.0));
  p.others.a += (1.0 - p.others.a) * change.a;
  p.has_probes = p.has_probes || draft.weight > 0.0;
#endif
  vec3 plain = shade_plain(p, color_size.w < 0.0 ? vec3(p.occlusion, p.seen, p.k) : color_size.rgb);

  bool is_snow = color_size.w > 0.0;
#ifdef THIN_COVER
  vec3 on_ground = cover_place(anchor, max(color_size.w, 1e-10));
  float ragged = ragged_noise(on_ground);
  is_snow = is_snow && !is_bare(stored_bareness(place), ragged);
  if (!is_snow && color_size.r < 0.0) {
    plain = shade_rock(p, anchor, on_ground, ragged, -color_size.rgb);
  }
#endif
  float grain_left = mix(1.0, PACKED_GRAIN, packing);
  vec3 sparkle = vec3(0.0);
#ifdef GLITTER
  sparkle = mix(1.0, PACKED_GLITTER, packing) * glitter(p, anchor);
#endif
#if defined(PROJECTED_NORMAL_MAP)
  float footprint = 0.5 * (anchor.footprint_short + anchor.footprint_long);
  p = with_relief(p, anchor, grain_left * vec4(triplanar_gradient(anchor.position, anchor.normal, footprint), 0.0));
#elif defined(RELIEF)
  vec4 fallen = object_entry(object, 4), forms;
  if (fallen.z > 0.0) {
    forms = bedforms(anchor, fallen.z, fallen.xy, stored_wind(place));
  }
  else {
    forms = ripples(anchor, smoothstep(RIPPLE_LEVEL_FROM, RIPPLE_LEVEL_TO, p.normal.z));
  }
  p = with_relief(p, anchor, grain_left * grain(anchor) + (1.0 - packing) * forms);
#endif

  out_color = is_snow ? vec4(shade(p) + sparkle, 1.0) : vec4(plain, 0.0);
#ifdef BLOOM
  out_sparkle = vec4(is_snow ? sparkle : vec3(0.0), 1.0);
#endif
}
