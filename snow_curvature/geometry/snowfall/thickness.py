"""How thick the snow lies on each node: rounded off towards the rim, and deeper in hollows."""

import numpy as np

from ..arrays import Array, length, product, ratio
from .noise import noise, smoothstep
from .sheets import STEPS, Sheet

_ROUNDING = 0.42  # depths over which the snow rounds off; with it, a rail's ridge is about as high as it is wide
_ROUNDED_AMOUNTS = (0.3, 1.3)  # the rounding grows with the amount between these; more would outrun the iterations
_NODE_GAPS = (0.2, 1.5)  # cells; wider limits follow the feet more exactly, and converge more slowly
_LEAST_ITERATIONS, _ITERATIONS_PER_SQUARE_CELL = (
    6,
    10,
)  # of the rounding's length; fewer are quicker, and leave it steep
_SHOULDER_EXPONENT = 0.42  # of the fullness; 0.5 gives an ellipse, and less a squarer shoulder

# Wideness is the blurred fullness: near 0 on a twig, and 1 on open ground.
_WIDENESS_BLUR, _LEAST_WIDENESS_BLUR = 0.8, 0.7  # depths, and cells; more counts a broader margin as narrow
_FILLED_WIDENESS = (0.25, 0.9)  # over which filling sets in; sooner, it would wear the snow off round rails
_LUMPY_WIDENESS = (1.0, 0.45)  # over which lumps set in; sooner, they would roughen open ground
_LUMP_HEIGHT = 0.25  # of the thickness; more breaks a ridge into beads
_LUMP_WAVELENGTH = 4.5  # feature sizes; shorter needs finer cells
_LUMP_STREAM = 20

_FILL_BLUR = 0.95  # depths; more buries more of the ground's relief
_KEPT_ON_BUMPS, _WORN_OFF_BUMPS = 0.2, 0.8  # shares of the thickness; keeping less is smoother, and bares the bumps


def fullness_of(sheet: Sheet, foot: Array, is_rim: Array) -> Array:
    """Return for each node a share that is 0 on the rim and nears 1 far from it.

    It solves the screened Poisson equation f − r²·Δf = 1 by Jacobi iteration. Across anything narrow f is a parabola,
    so its root is an ellipse.
    """
    gaps = length(foot[:2].take(sheet.links, axis=1) - foot[:2, None]).astype(np.float32)
    gaps = (gaps + ~sheet.is_linked).clip(*_NODE_GAPS)
    reach = _ROUNDING * sheet.grid.depth * sheet.amount.clip(*_ROUNDED_AMOUNTS).astype(np.float32)
    pull = 2 * reach**2 * sheet.is_linked / (gaps * (gaps + np.roll(gaps, 2, axis=0)))
    keep = (~is_rim / (1 + pull.sum(axis=0))).astype(np.float32)
    pull, fullness = (pull * keep).astype(np.float32), (~is_rim).astype(np.float32)
    for _ in range(_LEAST_ITERATIONS + int(_ITERATIONS_PER_SQUARE_CELL * (_ROUNDING * sheet.grid.depth) ** 2)):
        fullness = keep + np.einsum("dn,dn->n", pull, fullness.take(sheet.links))
    return fullness.clip(0, 1)


def thickness_of(sheet: Sheet, foot: Array, fullness: Array, seed: int) -> Array:
    """Return the snow's vertical thickness on each node, in cells. It is zero on the rim and on bare nodes."""
    depth = sheet.grid.depth
    wideness = sheet.diffused(fullness, max(_WIDENESS_BLUR * depth, _LEAST_WIDENESS_BLUR))
    filled = _filled(sheet, depth * np.maximum(sheet.amount, 0), smoothstep(*_FILLED_WIDENESS, wideness))
    thickness = filled * fullness**_SHOULDER_EXPONENT
    lumps = noise(foot, _LUMP_WAVELENGTH * sheet.grid.feature_size, seed, _LUMP_STREAM)
    thickness *= 1 + _LUMP_HEIGHT * lumps * smoothstep(*_LUMPY_WIDENESS, wideness)
    return thickness


def _filled(sheet: Sheet, thickness: Array, strength: Array) -> Array:
    """Return the thickness after linearised mean curvature flow of the ground: hollows fill, and bumps wear down."""
    centre = sheet.centre
    # A sheet that ends on a slope goes on in its plane, or its edges would pile up and run out.
    bend = (centre[2].take(sheet.links) - centre[2] - product(STEPS, sheet.slope) * sheet.is_linked).sum(axis=0)
    fill = sheet.diffused(np.zeros(len(sheet)), _FILL_BLUR * sheet.grid.depth, bend)
    change = ratio(fill * strength * sheet.amount.clip(0, 1), thickness)
    worn = _KEPT_ON_BUMPS + _WORN_OFF_BUMPS * np.exp(np.minimum(change, 0) / _WORN_OFF_BUMPS)
    return thickness * np.where(change > 0, 1 + change, worn)
