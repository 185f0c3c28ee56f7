/* Interpolates the irradiance probes. In `incoming`, rgb is the light from other objects, and alpha the ambient
 * occlusion: the share of the sky that they hide, plus 2 if the probe is buried in one of them. */
#include "rays/grid.glsl"
#include "rays/probe_pixel.glsl"

struct Blend {
  vec4 sum;
  float weight;
};

Blend empty_blend()
{
  Blend blend;
  blend.sum = vec4(0.0);
  blend.weight = 0.0;
  return blend;
}

/* Returns the blend with a column's nearest probe added. Buried probes, and those on another part of the object, count
 * only where there is nothing better. */
Blend with_column(Blend blend, Plane plane, ivec2 column, float weight)
{
  vec2 found = nearest_probe(plane, column);
  vec4 light = texelFetch(incoming, probe_pixel(plane.first_probe + max(int(found.x), 0)), 0);
  bool is_buried = light.a > 1.5;
  float apart = found.y * found.y / 6.0;
  weight *= (found.x < 0.0 ? 0.0 : (is_buried ? 0.003 : 1.0)) / (1.0 + apart * apart);
  blend.sum += weight * vec4(light.rgb, light.a - (is_buried ? 2.0 : 0.0));
  blend.weight += weight;
  return blend;
}

/* Blends the probes around a point and normal in the object's own axes: bilinear in each plane of columns, and
 * triplanar between them. The weight is 0 where the object has no probes. */
Blend blend_at(int header, vec3 local, vec3 normal)
{
  GridPoint point = grid_point(header, local);
  vec3 weights = max(abs(normal) - 0.5, vec3(0.0)) * (point.is_inside ? 1.0 : 0.0);
  Blend blend = empty_blend();
  for (int turn = 0; turn < 3 && weights.x + weights.y + weights.z > 0.0; turn++) {
    int facing = facing_of(normal, weights);
    float weight = axis_first(weights, facing >> 1).x;
    weights *= vec3(notEqual(ivec3(0, 1, 2), ivec3(facing >> 1)));
    Plane plane = plane_of(point, facing);
    ivec2 low = ivec2(plane.place);
    vec2 high_share = fract(plane.place) * weight, low_share = weight - high_share;
    blend = with_column(blend, plane, low, low_share.x * low_share.y);
    blend = with_column(blend, plane, low + ivec2(1, 0), high_share.x * low_share.y);
    blend = with_column(blend, plane, low + ivec2(0, 1), low_share.x * high_share.y);
    blend = with_column(blend, plane, low + ivec2(1, 1), high_share.x * high_share.y);
  }
  return blend;
}

vec4 blended(Blend blend)
{
  return blend.sum / max(blend.weight, 1e-30);
}
