"""Noticing coordinates that were rounded to 32 bits far from the origin."""

import numpy as np

from .arrays import Array

_SAMPLE = 2048
_HARMFUL_SHARE = 1e-3  # of the distance between vertices


def lost_precision(vertices: Array) -> str:
    """Return a warning if the vertices, (n, 3), were rounded coarsely enough to show in the curvature, else ""."""
    sample = np.asarray(vertices[:: len(vertices) // _SAMPLE + 1], float)
    if len(sample) < 8 or not np.abs(sample).max() < 1e30:
        return ""
    extent, coarsest = np.ptp(sample, axis=0).max(), 0.0
    for values in sample.T:
        step = float(np.spacing(np.abs(values).min().astype(np.float32)))
        if np.abs(values).min() > 10 * extent and step > _HARMFUL_SHARE * extent / np.sqrt(len(vertices)):
            steps = (values - values[0]) / step
            # A grid's coordinates may be exact in 32 bits; then they all lie a larger step apart.
            if np.abs(steps - np.rint(steps)).max() < 0.05 and np.gcd.reduce(np.rint(steps).astype(np.int64)) == 1:
                coarsest = max(coarsest, step)
    if not coarsest:
        return ""
    return (
        f"its coordinates were rounded to steps of {coarsest:.2g} by 32-bit storage far from the origin, so its "
        "curvature is noisy: import the original file with this add-on, or set a radius"
    )
