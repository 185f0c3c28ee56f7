"""The slope rule of a snow material that lies over another, for `add_material(coverage=True)`."""

from typing import Any

from ...lighting.models.model import UP
from ..nodes.node_math import Value
from ..nodes.shader_math import ShaderMath
from .anchor import anchored_position

_NOISE_CELLS = 70.0  # across the object; more give a finer edge
_NOISE_SHAPE = {"Detail": 4.0, "Roughness": 0.65}
_RAGGEDNESS = 0.35  # the range, in radians, over which the noise moves the slope limit
_HOLLOW_HOLD = 0.25  # the radians that are added to the limit per unit of k, with `coverage_hollows` at 1
_MOST_SHED = 0.12  # the share of the limit that a ridge can lose; more bares the ribs of a roof


def coverage(m: ShaderMath, c: Any, normal: Value, k: Value, size: Value) -> Value:
    """Return a mask that is 1 on snow, which lies on gentle slopes and holds on to steeper ones in hollows."""
    slope = m.arccos(m.clamp(m.dot(normal, UP), -1.0, 1.0))
    shape = {"Vector": anchored_position(m), "Scale": _NOISE_CELLS / size, **_NOISE_SHAPE}
    ragged = (m.output("TexNoise", 0, shape) - 0.5) * _RAGGEDNESS
    limit = c.coverage_slope
    spare = limit + m.maximum(_HOLLOW_HOLD * c.coverage_hollows * k + ragged, -_MOST_SHED * limit) - slope
    return m.smoothstep(-c.coverage_softness - 1e-4, c.coverage_softness, spare)
