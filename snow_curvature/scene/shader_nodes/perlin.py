"""One octave of Perlin noise, with the values of `shaders/effects/perlin.glsl`."""

from typing import Any

from ...lighting import constants as const
from ..nodes.node_math import NodeMath, Value


def perlin_noise(m: NodeMath, place: Value) -> Any:
    """Return the noise from −1 to 1, on a lattice with unit cells."""
    return m.output("TexNoise", 0, {"Vector": place, "Scale": 1.0, "Detail": 0.0}, normalize=False, hide=True)


def askew(m: NodeMath, vector: Value) -> Any:
    """Return the vector turned off all axes."""
    return m.combined(*(m.dot(vector, row) for row in (const.RAGGED_TURN_X, const.RAGGED_TURN_Y, const.RAGGED_TURN_Z)))


def askew_place(m: NodeMath, place: Value) -> Any:
    """Return the place turned and shifted, so that the next octave's lattice lines up with no other."""
    return askew(m, place) + const.RAGGED_SHIFT
