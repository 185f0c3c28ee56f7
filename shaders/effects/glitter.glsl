/* Crystals on a jittered grid that is fixed to the object, after Wang and Bowles (2016). The grid's level follows
 * the pixel's footprint, so their size and density on screen stay the same at any distance. */
#include "effects/anchor.glsl"
#include "effects/noise.glsl"
#include "common/point.glsl"
#include "common/view.glsl"

/* Returns a prism color, from red at a hue of 0 to blue at 1. */
vec3 spectrum(float hue)
{
  return 0.15 + vec3(2.0, 1.3, 2.4) * clamp(vec3(1.5) - abs(vec3(0.0, 1.5, 3.0) - 3.0 * hue), 0.0, 1.0);
}

/* Returns the color of the crystal in this point's cell, whose side is 2^level. `share` of the cells have one. */
vec3 crystal(SurfacePoint p, Anchor anchor, float level, float share)
{
  float side = exp2(level);
  /* Turned off the axes, so that level ground does not cut the grid into rows. */
  mat3 askew = mat3(vec3(0.8, 0.36, -0.48), vec3(-0.6, 0.48, -0.64), vec3(0.0, 0.8, 0.6));
  vec3 place = askew * anchor.position / side;
  vec3 cell = floor(place);
  uint seed = uint(int(level) + 200) * 0x68E31DA4u;
  vec3 offset = (cell + GLITTER_MARGIN + GLITTER_JITTER * unpack_hash(hash_cell(cell, seed)) - place) * askew;
  vec3 facing = unpack_hash(hash_cell(cell, seed + 0x1B56C4E9u));
  vec3 nature = unpack_hash(hash_cell(cell, seed + 0x7F4A7C15u));

  /* The crystal drops onto the surface, and is a round spot on screen around there. */
  float height = dot(offset, anchor.normal);
  vec3 to_eye = p.to_eye * anchor.to_world;
  vec3 on_surface = (offset - height * anchor.normal) * side;
  float pixels = length(on_surface - dot(on_surface, to_eye) * to_eye) / anchor.footprint_short;
  float spot = bell(pixels, 0.0, GLITTER_SPOT_WIDTH * c_glitter_size * c_glitter_size) *
               (1.0 - smoothstep(GLITTER_DEPTH_FROM, GLITTER_DEPTH_TO, abs(height)));

  /* A cell stands for many crystals, whose facings form a lattice. One flashes when the eye is near its facing. */
  float lattice = frame_lattice;
  vec3 aim = (to_eye + GLITTER_SUN_SHARE * (frame.sun.xyz * anchor.to_world)) / lattice;
  float off_angle = length(fract(aim + facing) - 0.5) * lattice / c_glitter_angle;
  float flash = 1.0 - smoothstep(GLITTER_FLASH_CORE, 1.0, off_angle);

  /* Between levels, crystals come and go one by one instead of all dimming. */
  float present = smoothstep(0.0, GLITTER_LEVEL_FADE, (1.0 + GLITTER_LEVEL_FADE) * share - nature.x);
  /* Prism colors show where the sun and the eye are 120 to 170 degrees apart. */
  float apart = -dot(frame.sun.xyz, p.to_eye);
  float rainbow = c_prism * smoothstep(PRISM_RISE_FROM, PRISM_RISE_TO, apart) *
                  (1.0 - smoothstep(PRISM_FALL_FROM, PRISM_FALL_TO, apart));
  vec3 color = nature.y < rainbow ? spectrum(fract(nature.y / max(rainbow, 1e-6) + 0.3 * off_angle)) : vec3(1.0);
  float brightness = GLITTER_DIMMEST + GLITTER_BRIGHT_RANGE * nature.z * nature.z * nature.z * nature.z;
  return color * spot * flash * present * brightness;
}

/* Returns the radiance that the crystals of the two nearest grid levels add. */
vec3 glitter(SurfacePoint p, Anchor anchor)
{
  float footprint = max(sqrt(anchor.footprint_short * anchor.footprint_long),
                        GLITTER_LEAST_FOOTPRINT * anchor.footprint_long);
  float level = log2(GLITTER_CELL_PIXELS * max(c_glitter_size, 1.0) * footprint);
  float coarser = fract(level);
  vec3 sum = crystal(p, anchor, floor(level), 1.0 - coarser) + crystal(p, anchor, floor(level) + 1.0, coarser);
  float sunny = p.sunlit * p.sunlit * smoothstep(0.0, GLITTER_SUNRISE, dot(p.normal, frame.sun.xyz));
  float away = is_perspective() ? length(p.position) : 2.8 * frame.right.w; /* as if through a 50 mm lens */
  float in_reach = 1.0 - smoothstep(GLITTER_FADE_FROM, 1.0, away / c_glitter_distance);
  return sum * sunny * in_reach * c_glitter_strength * frame.sunlight.rgb * step(1e-6, c_glitter_amount);
}
