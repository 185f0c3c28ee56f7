"""Fractal Perlin noise, with the values of `shaders/effects/perlin.glsl`.

All octaves are one node. Each such node is a loop in EEVEE's shader, and many loops take minutes to compile.
"""

from typing import Any

from ...lighting import constants as const
from ..nodes.node_math import NodeMath, Value

ASKEW_TURN = (const.RAGGED_TURN_X, const.RAGGED_TURN_Y, const.RAGGED_TURN_Z)  # the rows of a rotation matrix


def resolved_octaves(m: NodeMath, footprint: Any, lacunarity: float, most: int) -> Any:
    """Return how many octaves a pixel can show. `footprint` is its width over that at which the first one is gone."""
    count = -m.apply("LOGARITHM", m.maximum(footprint, 1e-20), lacunarity)
    return m.clamp(count, 0.0, float(most))


def fractal_noise(m: NodeMath, place: Value, octaves: Value, lacunarity: float, gain: float) -> Any:
    """Return the sum of so many octaves, the last one in part. The first has unit cells, and goes from −1 to 1."""
    roughness = m.maximum(gain, 0.0)  # as a link, which may exceed the socket's limit of 1
    shape = {"Scale": 1.0, "Detail": m.maximum(octaves - 1.0, 0.0), "Lacunarity": lacunarity, "Roughness": roughness}
    return m.output("TexNoise", 0, {"Vector": place, **shape}, normalize=False) * m.minimum(octaves, 1.0)


def askew(m: NodeMath, vector: Value) -> Any:
    """Return the vector turned off all axes, so that no floor or wall shows the noise's lattice."""
    return m.combined(*(m.dot(vector, row) for row in ASKEW_TURN))
