/* Soft shadows from a depth map: find how far away the blockers are, then filter as widely as the sun looks there. */
#include "point.glsl"

#ifndef SHADOW_TAPS
#define SHADOW_TAPS 20
#endif
#define SEARCH_TAPS 10
#define NARROWEST_FILTER 1.6 /* In texels; it hides their steps. */

struct Receiver {
  vec3 place; /* In the map, from 0 to 1. */
  vec2 slope; /* Of its depth across the map, in world units. */
  float bias;
  float tangent; /* Of half the sun's width. */
};

vec2 turned(vec2 v, vec2 by)
{
  return vec2(v.x * by.x - v.y * by.y, v.x * by.y + v.y * by.x);
}

/* How far towards the sun the blocker at an offset is, or 0 for none. `spread` is the offset's part that is owed to
 * the sun's width: a blocker that far aside must also be far enough ahead to reach into the sun's disc. */
float blocker_distance(Receiver r, vec2 offset, float spread)
{
  vec2 texel = floor((r.place.xy + offset / frame.shadow.xy) * frame.shadow.w);
  bool inside = all(greaterThanEqual(texel, vec2(0.0))) && all(lessThan(texel, vec2(frame.shadow.w)));
  float depth = texelFetch(shadow_map, ivec2(clamp(texel, 0.0, frame.shadow.w - 1.0)), 0).r;
  vec2 exact = ((texel + 0.5) / frame.shadow.w - r.place.xy) * frame.shadow.xy;
  float ahead = (r.place.z - depth) * frame.shadow.z;
  float own_plane = max(-dot(r.slope, exact), 0.0);
  return inside && depth < 1.0 && ahead > max(own_plane + r.bias, 0.4 * spread / r.tangent) ? ahead : 0.0;
}

/* x: the share of the sun that is seen. y: the mean distance to what hides the rest. */
vec2 sun_visibility(SurfacePoint p, float turn)
{
  vec2 texel = frame.shadow.xy / frame.shadow.w;
  vec3 along_x = normalize(vec3(frame.to_shadow[0].x, frame.to_shadow[1].x, frame.to_shadow[2].x));
  vec3 along_y = cross(frame.sun.xyz, along_x);
  vec2 lean = vec2(dot(p.face_normal, along_x), dot(p.face_normal, along_y));
  float grazing = 1.0 - clamp(dot(p.normal, frame.sun.xyz), 0.0, 1.0);
  vec3 start = p.position + p.face_normal * dot(abs(lean), texel) * 1.2 + p.normal * p.lift * grazing * grazing;

  Receiver r;
  r.place = (frame.to_shadow * vec4(start, 1.0)).xyz;
  r.slope = lean / max(dot(p.face_normal, frame.sun.xyz), 0.1);
  r.bias = 0.5 * max(texel.x, texel.y) + 2e-6 * frame.shadow.z + 4.0 * frame.skylight.w;
  r.tangent = max(tan(0.5 * c_sun_size), 1e-6);

  vec2 golden_turn = vec2(-0.7373689, 0.6754903);
  vec2 direction = vec2(cos(6.2831853 * turn), sin(6.2831853 * turn));
  float widest = r.tangent * min(r.place.z * frame.shadow.z, 0.5 * max(frame.shadow.x, frame.shadow.y));
  vec2 found = vec2(0.0);
  for (int tap = 0; tap < SEARCH_TAPS; tap++) {
    float radius = float(tap) / float(SEARCH_TAPS - 1);
    float spread = radius * radius * widest;
    float ahead = blocker_distance(r, direction * (sqrt(radius) * NARROWEST_FILTER * texel + spread), 2.0 * spread);
    /* Near blockers count more, so that a shadow stays sharp where it meets what casts it. */
    found += ahead > 0.0 ? vec2(1.0, 1.0 / (ahead + 8.0 * r.bias)) : vec2(0.0);
    direction = turned(direction, golden_turn);
  }
  float ahead = found.x > 0.0 ? max(found.x / found.y - 8.0 * r.bias, 0.0) : 0.0;

  int taps = found.x > 0.0 ? SHADOW_TAPS : 0;
  float penumbra = min(ahead * r.tangent, widest);
  vec2 hidden = vec2(0.0);
  for (int tap = 0; tap < taps; tap++) {
    float radius = sqrt((float(tap) + 0.5) / float(SHADOW_TAPS));
    float blocker = blocker_distance(r, direction * radius * (NARROWEST_FILTER * texel + penumbra), radius * penumbra);
    hidden += blocker > 0.0 ? vec2(1.0, blocker) : vec2(0.0);
    direction = turned(direction, golden_turn);
  }
  return vec2(1.0 - hidden.x / float(SHADOW_TAPS), hidden.y / max(hidden.x, 1.0));
}

/* `depth` is how far light travels through snow. */
SurfacePoint with_shadow(SurfacePoint p, float depth, float turn)
{
  vec2 visibility = sun_visibility(p, turn);
  p.sunlit = visibility.x;
  p.reach = mix(exp(-visibility.y / depth), 1.0, visibility.x);
  return p;
}

/* Turns that differ as much as possible between neighbouring pixels. */
float turn_at(vec2 pixel)
{
  return fract(dot(floor(pixel), vec2(0.7548777, 0.5698403)) + frame.limits.z);
}
