/* The uniform buffer. Positions are in world axes but relative to the eye, which keeps them precise.
 * Each declared constant follows as a macro named c_<name> that reads its slot. */
struct FrameData {
  mat4 to_clip;
  mat4 to_shadow;
  vec4 right;    /* xyz: the view's axes. w: the tangent of half the field of view, or half the extent. */
  vec4 up;
  vec4 back;     /* w: 1 in perspective, else 0. */
  vec4 screen;   /* xy: the size in pixels. zw: the projection's shift. */
  vec4 sun;      /* xyz: towards the sun. w: 1 for display colors, 0 for linear light. */
  vec4 sunlight; /* w: opacity. */
  vec4 skylight; /* w: how far rounding may move a surface, in world units. */
  vec4 shadow;   /* xyz: the shadow map's extent in world units. w: its side in texels. */
  vec4 limits;   /* xy: the color map's negative and positive limits. z: differs between a picture's samples. */
  vec4 exposure; /* w: 1 over Blender's own drawing of the scene, else 0. */
  vec4 pane;     /* xy: the pixels between which this half of a split view lies. zw: 1 if H, or K, drives k. */
  vec4 derived;  /* xy: the wind. z: the tangent of half the sun's width. w: the angle between crystals' facings. */
  vec4 slots[SLOT_COUNT];
};
