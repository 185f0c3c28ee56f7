/* How the G-buffer's `g_place` holds a pixel's row in the table of objects. In one float, a large row would round away
 * the bareness that shares it. So y has 1 + the row's low 14 bits, with the bareness as its fraction, and the higher
 * bits go to z, in steps of 16 on top of the occlusion. Below row 16,384, z is the occlusion itself. */

/* Returns y and z. */
vec2 packed_row(int row, float bareness, float occlusion)
{
  return vec2(float((row & 16383) + 1) + 0.4 * clamp(bareness, 0.0, 1.0), 16.0 * float(row >> 14) + clamp(occlusion, -1.0, 13.0));
}

int stored_row(vec4 place)
{
  return max(int(place.y + 0.5) - 1, 0) + (int((place.z + 2.0) / 16.0) << 14);
}

float stored_bareness(vec4 place)
{
  return fract(place.y) / 0.4;
}

float stored_occlusion(vec4 place)
{
  return place.z - 16.0 * floor((place.z + 2.0) / 16.0);
}

/* On snow, w holds the wind in 127 steps of 16, on top of `seen`. Without wind it is `seen` itself. */
float packed_wind(float wind, float seen)
{
  return 16.0 * floor(127.0 * clamp(wind, 0.0, 1.0) + 0.5) + clamp(seen, -7.0, 7.0);
}

float stored_wind(vec4 place)
{
  return floor(place.w / 16.0 + 0.5) / 127.0;
}

float stored_seen(vec4 place)
{
  return place.w - 16.0 * floor(place.w / 16.0 + 0.5);
}

/* The length of the normal in `g_normal` is 1 plus how far the snow is packed. */
vec3 with_packing(vec3 normal, float packing)
{
  return normal * (1.0 + packing);
}

/* Rounding takes out the error of half floats, so that untouched snow gets exactly 0. */
float stored_packing(vec4 normal_k)
{
  return clamp(floor(128.0 * (length(normal_k.xyz) - 1.0) + 0.5) / 128.0, 0.0, 1.0);
}
