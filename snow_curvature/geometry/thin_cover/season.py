"""A thin cover as it builds up and melts. The formula is written once, for arrays and for the material's nodes."""

import math
from typing import Any

MELT_ELEVATION = math.radians(45)  # of the sun at noon
_SHADE_MELT, _SUN_MELT = 0.35, 0.9  # snowfalls lost at a Melt of 0.5, in the shade and besides in the full sun


def in_season(m: Any, depth: Any, snowfall: Any, sunshine: Any, amount: Any, melt: Any) -> Any:
    """Return what is left of the depth, in metres. `sunshine` is the cosine between the normal and the noon sun.

    Melt takes the same layer off all snow in the same light, so thin snow and sunny slopes go first, and gullies last.
    """
    thawed = melt / m.maximum(1.0 - melt, 1e-6) * (_SHADE_MELT + _SUN_MELT * m.maximum(sunshine, 0.0))
    return m.maximum(amount * depth - snowfall * thawed, 0.0)
