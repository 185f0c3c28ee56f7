"""The thin cover's edge and its rock, as in `shaders/effects/thin_cover.glsl`."""

import math
from typing import Any

from ...geometry.thin_cover.depth import FITTED
from ...geometry.thin_cover.season import MELT_ELEVATION, in_season
from ...geometry.thin_cover.sliding import HELD_DECAY, LEAST_HELD, MOST_HELD
from ...lighting import constants as const
from ...lighting.models.model import UP
from ...lighting.settings.thin_cover import ROCK_COLOR
from ..nodes.node_math import Value
from ..nodes.season import AMOUNT, MELT
from ..nodes.shader_math import ShaderMath
from .anchor import anchored_position
from .perlin import askew

BARENESS = "snow_bareness"  # the attribute: the share of the ground that shows. Never quite 0 where it is stored
_LN_2 = 0.693  # each Ground Roughness of snow halves the bareness
_CRAG_FREQUENCY, _CRAG_SLOPE = 0.7, 1.8  # make Blender's Perlin noise look like the shader's simplex noise


def thin_cover(m: ShaderMath, c: Any, normal: Value, size: Value) -> tuple[Value, Value]:
    """Return a mask that is 1 on snow and 0 on the ground, and the shader of a ground that has no material."""
    place = anchored_position(m) * const.COVER_STRETCH * (const.COVER_FREQUENCY / (c.cover_patch_size * size))
    ragged = _ragged(m, place)
    stored = m.attribute(BARENESS)
    # A mesh that cannot hold the depth gets what its slope holds.
    upness = m.clamp(m.dot(normal, UP), 0.0, 1.0)
    rule = m.maximum(MOST_HELD * m.exp(-HELD_DECAY * m.arccos(upness)), LEAST_HELD)
    held = FITTED.holding * rule / m.maximum(c.cover_sliding, 1e-6)
    guess = m.exp(-_LN_2 * m.minimum(c.cover_depth * upness, held) / c.cover_roughness)
    depth = m.apply("LOGARITHM", m.maximum(stored + (1.0 - (stored > 0.0)) * guess, 1e-30), 0.5) * c.cover_roughness
    level, noon = math.cos(MELT_ELEVATION), c.cover_noon_direction
    to_sun = m.combined(level * m.apply("SINE", noon), level * m.apply("COSINE", noon), math.sin(MELT_ELEVATION))
    depth = in_season(m, depth, c.cover_depth, m.dot(normal, to_sun), m.season(AMOUNT), m.season(MELT))
    bareness = m.exp(-_LN_2 * depth / c.cover_roughness)
    crags = m.output("TexNoise", "Color", {"Vector": place, "Scale": _CRAG_FREQUENCY, "Detail": 3.0}) - 0.5
    cliff = 1.0 - const.SCREE_SMOOTHNESS * m.smoothstep(const.SCREE_FROM, const.SCREE_TO, upness)
    color = (const.ROCK_BRIGHTEST - cliff * (const.ROCK_CLIFF_SHADE + const.ROCK_MOTTLE * ragged)) * c.to_scene_linear(
        ROCK_COLOR
    )
    rock = {"Color": color, "Normal": m.normalize(normal + _CRAG_SLOPE * cliff * crags)}
    return bareness < 0.5 + const.RAGGED_REACH * ragged, m.output("BsdfDiffuse", 0, rock)


def _ragged(m: ShaderMath, place: Value) -> Value:
    """Return fractal noise from −1 to 1, made of domain-warped sines so that it equals the shader's."""
    total: Any = 0.0
    for octave in range(const.RAGGED_OCTAVES):
        turned = askew(m, place)
        wave = m.apply("SINE", place)
        total = total + const.RAGGED_GAIN**octave * m.dot(wave, m.apply("COSINE", const.RAGGED_DETUNE * turned))
        place = const.RAGGED_LACUNARITY * turned + const.RAGGED_WARP * wave + const.RAGGED_SHIFT
    return m.tanh(const.RAGGED_CONTRAST * total)
