/* The uniform buffer. Positions are in world axes but relative to the eye, which keeps them precise.
 * Each setting follows as a macro named c_<name> that reads its slot, and each of the frame's own values as frame_<name>;
 * `drawing/gpu/uniforms.py` explains those. */
struct FrameData {
  mat4 to_clip;
  mat4 to_shadow;
  vec4 right;    /* xyz: the view's axes. w: the tangent of half the field of view, or half the extent. */
  vec4 up;
  vec4 back;     /* w: 1 in perspective, else 0. */
  vec4 screen;   /* xy: the size in pixels. zw: the projection's shift. */
  vec4 sun;      /* Towards it. */
  vec4 sunlight;
  vec4 skylight;
  vec4 exposure;
  vec4 shadow;   /* xyz: the shadow map's extent in world units. w: its side in texels. */
  vec4 slots[SLOT_COUNT];
};
