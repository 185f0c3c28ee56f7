"""How far two sets of values are apart, and whether a convention explains it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, components
from .repair.welding import close_pairs

_NEAR_ZERO = 0.01  # of the reference's mean magnitude
_CONVENTIONS = {
    -1.0: "The reference seems to use the opposite sign convention",
    2.0: "The reference seems to be twice ours (k1 + k2 instead of their mean?)",
    0.5: "The reference seems to be half of ours (a factor of two)",
    -2.0: "The reference seems to use the opposite sign and to be twice ours",
    -0.5: "The reference seems to use the opposite sign and to be half of ours",
}


@dataclass(frozen=True)
class Comparison:
    count: int  # of values compared
    mean_absolute: float
    rms: float
    largest: float
    mean_relative: float | None  # None if every reference is near zero
    near_zero: int  # references left out of the relative error
    notice: str

    def rows(self) -> list[tuple[str, str]]:
        relative = "none" if self.mean_relative is None else f"{100 * self.mean_relative:.3g}%"
        absolute = (("Mean absolute", self.mean_absolute), ("RMS", self.rms), ("Largest", self.largest))
        return [*((label, f"{value:.4g}") for label, value in absolute), ("Mean relative", relative)]


def compare(values: ArrayLike, reference: ArrayLike) -> Comparison:
    """Return the errors of `values` against the reference. References that are NaN or infinite are left out."""
    ours, theirs = np.asarray(values, float).ravel(), np.asarray(reference, float).ravel()
    if len(ours) != len(theirs):
        raise ValueError(f"there are {len(theirs):,} reference values for {len(ours):,} vertices")
    ours, theirs = ours[np.isfinite(theirs)], theirs[np.isfinite(theirs)]
    if not len(ours):
        raise ValueError("the reference has no finite values")
    error, size = np.abs(ours - theirs), np.abs(theirs)
    counts = size > _NEAR_ZERO * np.minimum(size, np.percentile(size, 99)).mean()
    return Comparison(
        count=len(ours),
        mean_absolute=float(error.mean()),
        rms=float(np.sqrt(np.mean(error**2))),
        largest=float(error.max()),
        mean_relative=float(np.mean(error[counts] / size[counts])) if counts.any() else None,
        near_zero=int((~counts).sum()),
        notice=_convention(ours[counts], theirs[counts]),
    )


def _convention(ours: Array, theirs: Array) -> str:
    if not len(ours):
        return ""
    misfit = {factor: np.median(np.abs(factor * ours / theirs - 1)) for factor in (1.0, *_CONVENTIONS)}
    best = min(misfit, key=misfit.__getitem__)
    return _CONVENTIONS[best] if misfit[best] < min(0.25, misfit[1.0] / 3) else ""


def rows_at(vertices: Array, positions: Array, tolerance: float) -> Array:
    """Return for each vertex the row of `positions` within the tolerance of it, or −1. Both are (n, 3)."""
    both = np.vstack([positions, vertices]).T
    both = both - both.min(axis=1, keepdims=True)
    links = close_pairs(both, np.full(both.shape[1], tolerance), max(float(both.max()), tolerance))
    row = components(both.shape[1], *links)[len(positions) :]
    return np.where(row < len(positions), row, -1)
