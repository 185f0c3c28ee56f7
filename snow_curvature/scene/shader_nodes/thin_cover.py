"""The thin cover's edge and its rock, as in `shaders/effects/thin_cover.glsl`."""

from typing import Any

from ...geometry.thin_cover.depth import FITTED
from ...geometry.thin_cover.sliding import HELD_DECAY, LEAST_HELD, MOST_HELD
from ...lighting.models.model import UP
from ...lighting.settings.thin_cover import ROCK_COLOR
from ..nodes.node_math import NodeMath, Value
from .lit import anchored_position

BARENESS = "snow_bareness"  # the attribute: the share of the ground that shows. Never quite 0 where it is stored
_TURN = ((0.0, 0.8, 0.6), (-0.8, 0.36, -0.48), (-0.6, -0.48, 0.64))


def thin_cover(m: NodeMath, c: Any, normal: Value, size: Value) -> tuple[Value, Value]:
    """1 on snow and 0 on the ground, and the shader of a ground that has no material."""
    place = anchored_position(m) * (1.0, 1.0, 2.2) * (6.0 / (c.cover_patch_size * size))
    ragged = _ragged(m, place)
    stored = m.output("Attribute", 2, attribute_name=BARENESS)
    # A mesh that cannot hold the depth gets what its slope holds.
    upness = m.minimum(m.maximum(m.dot(normal, UP), 0.0), 1.0)
    rule = m.maximum(MOST_HELD * m.exp(-HELD_DECAY * m.arccos(upness)), LEAST_HELD)
    held = FITTED.holding * rule / m.maximum(c.cover_sliding, 1e-6)
    guess = m.exp(-0.693 * m.minimum(c.cover_depth * upness, held) / c.cover_roughness)
    bareness = stored + (1.0 - (stored > 0.0)) * guess
    crags = m.output("TexNoise", "Color", {"Vector": place, "Scale": 0.7, "Detail": 3.0}) - 0.5
    cliff = 1.0 - 0.85 * m.smoothstep(0.7, 0.95, upness)
    color = (1.3 - cliff * (0.5 + 0.4 * ragged)) * ROCK_COLOR
    rock = {"Color": color, "Normal": m.normalize(normal + 1.8 * cliff * crags)}
    return bareness < 0.5 + 0.2 * ragged, m.output("BsdfDiffuse", 0, rock)


def _ragged(m: NodeMath, place: Value) -> Value:
    total: Any = 0.0
    for octave in range(5):
        turned = m.output("CombineXYZ", 0, {axis: m.dot(place, row) for axis, row in enumerate(_TURN)}, hide=True)
        wave = m.apply("SINE", place)
        total = total + 0.85**octave * m.dot(wave, m.apply("COSINE", 0.73 * turned))
        place = 1.9 * turned + 1.3 * wave + 1.7
    return m.tanh(0.5 * total)
