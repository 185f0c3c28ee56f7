/* The shadow filter: PCSS (Fernando, "Percentage-Closer Soft Shadows", 2005) on cascaded shadow maps. A blocker search
 * finds how far away the blockers are, then percentage-closer filtering (PCF) spans the sun's penumbra at that distance.
 * Both take their taps on a golden-angle spiral, with a receiver-plane depth bias and a normal offset. */
#include "common/point.glsl"

#define SHADOW_TAPS 16
#define SEARCH_TAPS 12
#ifdef MANY_MAPS
/* Their texels differ, so the steps average out, and the margins that shorten shadows can go. */
#  define NARROWEST_FILTER 0.0
#  define GRAZING_CLEARANCE 0.5
#  define LOWEST_SUN 0.01
#else
#  define NARROWEST_FILTER 1.6 /* In texels; it hides their steps. */
#  define GRAZING_CLEARANCE 2.0
#  define LOWEST_SUN 0.1
#endif

struct Receiver {
  vec2 place;   /* In the map's texels. */
  int column;   /* Where its map begins in the texture. */
  float depth;  /* From 0 to 1; the next three are in these units too. */
  vec2 slope;   /* Of its own plane, per texel. */
  float bias;
  float cone;   /* How far ahead a blocker at the rim of the penumbra must be to reach into the sun's disc. */
};

vec2 turned(vec2 v, vec2 by)
{
  return vec2(v.x * by.x - v.y * by.y, v.x * by.y + v.y * by.x);
}

/* How far towards the sun the blocker at an offset is, or 0 for none. `share` is the offset's part of the penumbra. */
float blocker_distance(Receiver r, vec2 offset, float share)
{
  vec2 texel = floor(clamp(r.place + offset, 0.0, frame.shadow.w - 1.0));
  float ahead = r.depth - texelFetch(shadow_map, ivec2(texel) + ivec2(r.column, 0), 0).r;
  float own_plane = max(dot(r.slope, r.place - 0.5 - texel), 0.0);
  return ahead > max(own_plane + r.bias, share * r.cone) ? ahead : 0.0;
}

/* Whether a place in the whole map uses this cascade. Its border is dithered into the coarser map, so no line shows. */
bool is_in_cascade(vec2 place, vec3 cascade, float turn)
{
  vec2 off_centre = abs((place - cascade.xy) * cascade.z - 0.5);
  return max(off_centre.x, off_centre.y) < 0.47 - 0.12 * fract(7.0 * turn);
}

/* Returns x: the share of the sun that the point sees, and y: the mean distance to what hides the rest, in world units.
 * `turn` rotates the taps, by 0 to 1 of a full turn. */
vec2 pcss_visibility(SurfacePoint p, float turn)
{
  vec2 in_map = (frame.to_shadow * vec4(p.position, 1.0)).xy;
  int level = is_in_cascade(in_map, frame_near_cascade, turn) ? 2 : (is_in_cascade(in_map, frame_wide_cascade, turn) ? 1 : 0);
  vec3 cascade = level == 2 ? frame_near_cascade : (level == 1 ? frame_wide_cascade : vec3(0.0, 0.0, 1.0));
  vec2 texel = frame.shadow.xy / (frame.shadow.w * cascade.z);
  vec3 along_x = vec3(frame.to_shadow[0].x, frame.to_shadow[1].x, frame.to_shadow[2].x) * frame.shadow.x;
  vec2 lean = vec2(dot(p.face_normal, along_x), dot(p.face_normal, cross(frame.sun.xyz, along_x))) * texel;
  float sun_height = dot(p.face_normal, frame.sun.xyz);
  /* A face that the sun barely grazes is thinner than the filter in the map, so step clear of it. */
  float clearance = (abs(lean.x) + abs(lean.y)) * mix(GRAZING_CLEARANCE, 0.5, smoothstep(0.03, 0.12, sun_height));
  float grazing = 1.0 - clamp(dot(p.normal, frame.sun.xyz), 0.0, 1.0);
  /* On coarse terrain the lift is metres, which near the eye would clear a post and lose its shadow. */
  float lift = level > 0 ? min(p.lift, 8.0 * max(texel.x, texel.y)) : p.lift;
  vec3 start = p.position + p.face_normal * clearance + p.normal * lift * grazing * grazing;
  vec3 place = (frame.to_shadow * vec4(start, 1.0)).xyz;
  if (max(abs(place.x - 0.5), abs(place.y - 0.5)) > 0.5) {
    place.z = 0.0; /* Not snow, and outside the map. */
  }

  Receiver r;
  r.place = (place.xy - cascade.xy) * (cascade.z * frame.shadow.w);
  r.column = level * int(frame.shadow.w);
  r.depth = min(place.z, 1.0);
  r.slope = lean / (max(sun_height, LOWEST_SUN) * frame.shadow.z);
  r.bias = (0.5 * max(texel.x, texel.y) + 4.0 * frame_rounding) / frame.shadow.z + 2e-6;
  vec2 spread = frame_sun_spread * frame.shadow.z / texel; /* The penumbra's texels per unit of depth. */
  float farthest = min(r.depth, 2.0 * max(frame.shadow.x, frame.shadow.y) / (frame.shadow.z * cascade.z));

  vec2 golden_turn = vec2(-0.7373689, 0.6754903);
  vec2 direction = vec2(cos(6.2831853 * turn), sin(6.2831853 * turn));
  vec2 found = vec2(0.0);
  r.cone = 0.5 * farthest;
  for (int tap = 0; tap < SEARCH_TAPS; tap++) {
    float radius = float(tap) / float(SEARCH_TAPS - 1);
    float share = radius * sqrt(radius);
    vec2 reach = sqrt(radius) * NARROWEST_FILTER + share * farthest * spread;
    float ahead = blocker_distance(r, direction * reach, share);
    /* Near blockers count more, so that a shadow stays sharp where it meets what casts it. */
    found += ahead > 0.0 ? vec2(1.0, 1.0 / (ahead + 8.0 * r.bias)) : vec2(0.0);
    direction = turned(direction, golden_turn);
  }
  if (found.x < 0.5) {
    return vec2(1.0, 0.0);
  }

  float ahead = clamp(found.x / found.y - 8.0 * r.bias, 0.0, farthest);
  vec2 penumbra = NARROWEST_FILTER + ahead * spread;
  vec2 hidden = vec2(0.0);
  r.cone = 0.15 * ahead;
  /* A count that is not constant keeps this a loop, which a software renderer can skip in full sunlight. */
  int taps = SHADOW_TAPS * int(min(found.x, 1.0));
  for (int tap = 0; tap < taps; tap++) {
    float radius = sqrt((float(tap) + 0.5) / float(SHADOW_TAPS));
    float blocker = blocker_distance(r, direction * radius * penumbra, radius);
    hidden += blocker > 0.0 ? vec2(1.0, blocker) : vec2(0.0);
    direction = turned(direction, golden_turn);
  }
  return vec2(1.0 - hidden.x / float(SHADOW_TAPS), hidden.y / max(hidden.x, 1.0) * frame.shadow.z);
}

/* Returns the point with `sunlit` and `reach` set. `depth` is how far light travels through snow, in world units. */
SurfacePoint with_shadow(SurfacePoint p, float depth, float turn)
{
  vec2 visibility = pcss_visibility(p, turn);
  p.sunlit = visibility.x;
  p.reach = mix(exp(-visibility.y / depth), 1.0, visibility.x);
  return p;
}

/* A rotation of the taps, from 0 to 1, that differs widely between neighbouring pixels: Roberts' R2 sequence. */
float turn_at(vec2 pixel)
{
  return fract(dot(floor(pixel), vec2(0.7548777, 0.5698403)) + frame_sample);
}
