"""The tuned numbers that the shaders, the material's nodes and the NumPy forms have in common.

Each name in capitals is also a macro in every shader: a float, an int, or a vec3 for three numbers. A pair of names
that end in _FROM and _TO holds the edges of a smoothstep. Colors are linear Rec.709. Node groups keep the numbers that
they were built with, so a change here needs a new group version in `scene/shader_nodes/subgroups.py`.
"""

# The range of k on the terrain that the published constants suit. A wider one lets creases turn black.
SHARPEST_K, DEEPEST_K = -2.8, 1.3

# Wrap lighting and crest glow. The falloffs are per unit of |N·L|: higher keeps the light nearer the terminator.
WRAP_GAIN = 0.12  # the share of sunlight at the terminator with Wrap at 1; more looks waxy
WRAP_FALLOFF = 6.0
GLOW_GAIN = 0.5  # the share of sunlight through a thin, backlit crest with Crest Glow at 1
GLOW_FALLOFF = 2.5
LEAN_FALLOFF = 4.0  # for both in the lit material, which can only lean the normal to the sun
TERMINATOR_ROUNDING = 0.08  # in N·L; less draws a line along the terminator, more flattens the glow
SEEN_LIGHT_ROUNDING = 0.01  # in squared N·L; less gives the bounce an edge, more leaks it into the shade

# Highlights and styles.
HIGHLIGHT_ONSET = 10.0  # the highlight is whole from an N·L of one over this; higher cuts it off visibly
LARGEST_STYLE_EXPONENT = 30.0  # keeps exp() finite in 32 bits
REFLECTANCE_LEAST_COSINE = 0.1  # the snow BRDF diverges at zero; lower gives brighter outlines

# Detail that follows the pixel's size.
FOOTPRINT_LEAST_COSINE = 0.12  # limits a pixel's length at a grazing angle; lower blurs outlines, higher aliases them

# Glitter.
GLITTER_CELL_PIXELS = 5.0  # the side of a crystal's cell; less gives more crystals, but cuts off their spots
GLITTER_LEAST_FOOTPRINT = 0.55  # of the pixel's length; less crowds the crystals at a grazing angle
GLITTER_MARGIN, GLITTER_JITTER = 0.2, 0.6  # of a cell; more jitter hides the grid, but cuts off spots
GLITTER_DEPTH_FROM, GLITTER_DEPTH_TO = 0.25, 0.35  # in cells off the surface; deeper shows more crystals, some cut off
GLITTER_SPOT_WIDTH = 0.42  # a spot is exp(−pixels²/this); narrower is crisper, but flickers
GLITTER_FILTERED_SPOT_WIDTH = 0.28  # the same in the material, where the render's pixel filter widens it
GLITTER_SUN_SHARE = 0.5  # how fast crystals twinkle when the sun moves, relative to the eye
GLITTER_FLASH_CORE = 0.3  # the share of Flash Angle at full brightness; more makes crystals pop
GLITTER_LEVEL_FADE = 0.2  # the share of crystals that are fading between grid levels; less pops, more dims
GLITTER_DIMMEST, GLITTER_BRIGHT_RANGE = 0.12, 1.5  # a crystal has the first plus the second times a random number⁴
GLITTER_SUNRISE = 0.12  # the N·L from which glitter is whole; less lets it sparkle on the terminator
GLITTER_FADE_FROM = 0.1  # the share of Reach at which it starts to fade; more shows where it ends
GLITTER_DENSITY_POWER = 2 / 3  # of Amount, for the facings' spacing; lower makes small amounts denser
# Prism colors, by the cosine of the scattering angle: sun and eye are 120° to 170° apart.
PRISM_RISE_FROM, PRISM_RISE_TO = 0.5, 0.57
PRISM_FALL_FROM, PRISM_FALL_TO = 0.97, 0.985

# Grain: three octaves of noise.
GRAIN_LACUNARITY = 2.6  # the ratio of two octaves' sizes; higher spans more sizes, but shows their change
GRAIN_PIXELS = 2.2  # the size of the finest octave; less is crisper, but aliases
GRAIN_ELONGATION = 0.35  # how much the pixel's length counts beside its width; more blurs at a grazing angle
GRAIN_FINEST_OCTAVE = -2.0  # below Grain Size; lower keeps close-ups rough, like sand
GRAIN_FALLOFF = 0.62  # stops of slope lost with each coarser octave; less makes distant snow lumpy
GRAIN_LEAST_STRENGTH = 0.2  # of coarse octaves; less leaves distant snow blank
GRAIN_OCTAVE_SHIFT = 17.3  # keeps the octaves from lining up at the origin
# The shares that are left where snow is packed, as on a print's floor.
PACKED_GLITTER = 0.25  # a sole crushes the crystals
PACKED_GRAIN = 0.4  # less looks like plaster; lumps, ripples and sastrugi go altogether
# A print is far narrower than the radii over which a field is measured, so packed snow is lit as a hollow.
PRINT_FROM_PACKING = 0.3  # from which it is wholly one; more leaves the top of a shaded wall bright
PRINT_K = 1.0  # the least k; more tints it like paint
PRINT_OCCLUSION = 0.3  # the least
PRINT_SEEN = 0.3  # the share of the open field's sunlight on what it sees; more washes out the blue of its walls
# The relief shades itself where N·L plus this times its height is below zero.
MICRO_SHADOW_DEPTH = 1.5  # more lets a higher sun cast such shadows
MICRO_SHADOW_SOFTNESS = 0.08  # in N·L; less is crisper, but noisy

# Wind ripples.
RIPPLE_SLOPE = 0.24  # with Ripples at 1; steeper ones would need a real silhouette
RIPPLE_ELONGATION = 0.6  # as for grain
RIPPLE_FADE_FROM, RIPPLE_FADE_TO = 0.1, 0.3  # in wavelengths per pixel; later keeps them further, with moiré
RIPPLE_LEVEL_FROM, RIPPLE_LEVEL_TO = 0.88, 0.99  # the normal's Z; lower lets them stretch over slopes
RIPPLE_BEND, RIPPLE_DRIFT = 0.6, 1.5  # in wavelengths, by the finer and the wider noise; less looks ruled
RIPPLE_PATCH_FROM, RIPPLE_PATCH_TO = -0.2, 0.9  # of the wider noise; lower leaves fewer smooth patches
RIPPLE_SKEW = 0.35  # the second harmonic, which steepens the lee side; more adds a second crest

# The sky as it lights the snow, and the air.
SKY_SUNWARD = 1.3  # how far the brightest sky leans to the sun; more gives shadows form, but a second direction
SKY_CYAN = (0.0, 0.14, 0.08)  # added per unit of blue over red; without it a blue sky pales to lavender
HORIZON_SKY, HORIZON_SUN = 1.55, 0.09  # the horizon's shares of both lights; more is paler, and hides far snow
# The sky as a backdrop.
ZENITH_CYAN = 0.2  # its share of SKY_CYAN
ZENITH_SATURATION = 0.85  # how far the sky's color is squared; more is a deeper blue than the shadows have
ZENITH_BASE, ZENITH_RISE, ZENITH_HIGHEST_SUN = 0.7, 0.6, 0.6  # brightness: base + rise · min(the sun's Z, highest)
SKY_HAZE_FALLOFF, GROUND_HAZE_FALLOFF = 11.0, 30.0  # per unit of the ray's Z; higher narrows the pale band
# The aureole, the corona and the disc: each is gain · exp(sharpness · (cos − 1)). More gain washes out the sky.
SUN_GLOW_GAINS = (0.12, 0.4, 8.0)
SUN_GLOW_SHARPNESS = (14.0, 120.0, 6000.0)

# The tone curve: t/(t + TONE_SHOULDER) with t = x · (x + TONE_TOE).
TONE_TOE = 0.55  # less gives the shade contrast, but darkens it
TONE_SHOULDER = 0.95  # more keeps highlights apart, but greys the snow
TONE_PEAK_SHARE = 0.4  # taken from the brightest channel; more keeps the sun's warmth, but never reaches white
TONE_FORM_LINE = 0.35  # the share of a straight line with Sun Contrast at 1; more separates sunlit slopes, but darkens
TONE_FORM_WHITE = 3.5  # the light at which that line ends; higher clips later, with less contrast
TONE_FORM_LIFT = 0.42  # the extra exposure that gives the shade back what the line takes

# The thin cover's edge: octaves of sines, each warped by the one before.
COVER_STRETCH = (1.0, 1.0, 2.2)  # flattens the patches, so that cliffs get ledges
COVER_FREQUENCY = 6.0  # radians per Patch Size
RAGGED_OCTAVES = 5  # more give a finer edge, for 14 nodes each
RAGGED_GAIN, RAGGED_LACUNARITY = 0.85, 1.9  # the ratios of two octaves' weights and frequencies; more gain speckles
RAGGED_WARP = 1.3  # less shows the sines, more smears them into swirls
RAGGED_DETUNE, RAGGED_SHIFT = 0.73, 1.7  # keep the pattern from repeating, and from being symmetric at the origin
RAGGED_TURN_X, RAGGED_TURN_Y, RAGGED_TURN_Z = (0.0, 0.8, 0.6), (-0.8, 0.36, -0.48), (-0.6, -0.48, 0.64)  # hides axes
RAGGED_CONTRAST = 0.5  # more pushes the noise to ±1, and so flattens it
RAGGED_REACH = 0.2  # how far it moves the bareness at which ground shows; more frays the edge, but hides its cause
# The rock under it. Gentle slopes are scree: smooth and paler.
SCREE_FROM, SCREE_TO = 0.7, 0.95  # the normal's Z
SCREE_SMOOTHNESS = 0.85  # the share of the crags that scree lacks
ROCK_BRIGHTEST, ROCK_CLIFF_SHADE, ROCK_MOTTLE = 1.3, 0.5, 0.4  # factors on its color; more mottle competes with snow

# Fallen snow. Lengths are in depths of the snow.
SIZE_IN_DEPTHS = 25.0  # the size that a piece of fallen snow states for its surface

# The dusting: snow lies where a sum of octaves of Perlin noise is below the cover's quantile.
PERLIN_DEVIATION = 0.265  # the standard deviation of one octave, measured
DUSTING_OCTAVES = 7
DUSTING_WIDEST = 2.0  # the first octave's cell; wider reads as drifts, and no longer as a pattern
DUSTING_LACUNARITY = 2.47  # the ratio of two octaves' cells; higher reaches finer grains, but shows each size
DUSTING_GAIN = 1.35  # the ratio of two octaves' weights; less looks like camouflage, more like static
DUSTING_POWDER = 5.5  # the weight of what is finer than all octaves; more turns grains into a veil
DUSTING_FADE = 0.8  # the cells per pixel at which an octave is gone; later is crisper, but sparkles
DUSTING_ELONGATION = 0.35  # as for grain
NORMAL_LOGIT = 1.702  # the logistic curve with this slope is within 0.01 of the normal distribution
DUSTING_LEAST_SHARE = 1e-6  # keeps the quantile finite

# The relief of fallen snow. Its forms fade by their size in pixels, like ripples.
BEDFORM_ELONGATION = 0.35  # as for grain
BEDFORM_FADE_FROM, BEDFORM_FADE_TO = 0.15, 0.45  # in sizes per pixel; later keeps them further, with moiré
# Calm snow is lumpy: octaves of noise, coarser than the grain.
LUMP_OCTAVES = 3  # more join up with the grain from nearer, and take longer
LUMP_SIZE, LUMP_LACUNARITY = 1.6, 1.9  # the widest cell, and the ratio to the next
LUMP_SLOPE = 0.09  # with Grain at 1; more looks like porridge
LUMP_HEIGHT = 0.7  # per unit of slope; more mottles the shade
WIND_SMOOTHING = 0.6  # the share of the lumps that wind takes away
# Wind makes trains of waves. A bend and a fray each shift their crests by a noise, and hold its cell along the wind,
# its cell across, and its reach, all in wavelengths. A height is in wavelengths too, with Ripples at 1. A rise is the
# windward side's share of a wave.
WIND_RIPPLES_FROM, WIND_RIPPLES_TO = 0.1, 0.5  # the wind at which they appear
WIND_RIPPLE_LENGTH, WIND_RIPPLE_HEIGHT, WIND_RIPPLE_RISE = 0.7, 0.085, 0.65
WIND_RIPPLE_BEND, WIND_RIPPLE_FRAY = (3.1, 4.3, 1.3), (1.3, 1.1, 0.4)  # less reach looks like a fingerprint
SASTRUGI_FROM, SASTRUGI_TO = 0.55, 0.9
SASTRUGI_LENGTH, SASTRUGI_HEIGHT, SASTRUGI_RISE = 6.0, 0.13, 0.25
SASTRUGI_BEND, SASTRUGI_FRAY = (1.9, 0.36, 1.25), (0.7, 0.085, 0.24)  # more reach makes longer tongues
SASTRUGI_SCOUR = 0.7  # the share of the ripples that they replace
BEDFORM_PATCH_CELL = (2.7, 1.9, 1.0)  # of the noise that leaves smooth patches, along and across, in wavelengths
BEDFORM_PATCH_FROM, BEDFORM_PATCH_TO = -0.5, 0.3  # of that noise; lower leaves fewer
BEDFORM_LEVEL_FROM, BEDFORM_LEVEL_TO = 0.7, 0.93  # the normal's Z; lower lets them stretch over slopes
BEDFORM_BLUR = 3.0  # a wave is symmetric where it is this many pixels long; fewer keep scarps crisp, but jagged
WAVE_MEAN = 11 / 35  # the mean height of a wave, from 0 to 1
# Those noises are sums of three sines, each bent by another. These are their radians per cell along both axes.
GROUND_WAVE_X, GROUND_WAVE_Y = (2.31, 0.93, -1.77), (0.47, 2.89, 2.11)
GROUND_BEND_X, GROUND_BEND_Y = (-0.53, 1.13, 0.79), (1.07, -0.37, 0.61)
GROUND_WAVE_Z, GROUND_BEND_Z = (1.61, -0.83, 1.29), (0.71, 0.47, -0.97)  # for the lumps, which also lie on walls
GROUND_WARP, GROUND_GAIN = 1.7, 0.22  # less warp shows a grid; the gain gives the deviation of Perlin noise
