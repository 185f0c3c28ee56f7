"""Area-weighted statistics that outliers and uneven tessellation do not move."""

from collections.abc import Sequence

import numpy as np

from .arrays import Array

_MOST_SAMPLES = 30_000


def percentiles(values: Array, weights: Array, percents: Sequence[float]) -> Array:
    """Weighted percentiles; zeros when nothing has weight. Large inputs are sampled."""
    if len(values) > _MOST_SAMPLES:
        # Evenly spaced in cumulated weight, with a jitter so that a grid's rows do not alias.
        cumulated = np.cumsum(weights)
        marks = (np.arange(_MOST_SAMPLES) + np.random.default_rng(0).random(_MOST_SAMPLES)) / _MOST_SAMPLES
        sample = values[np.searchsorted(cumulated, marks * cumulated[-1])]
        return np.percentile(sample, percents) if cumulated[-1] > 0 else np.zeros(len(percents))
    values, weights = values[weights > 0], weights[weights > 0]
    if not len(values):
        return np.zeros(len(percents))
    order = np.argsort(values)
    cumulated = np.cumsum(weights[order])
    chosen = np.searchsorted(cumulated, np.asarray(percents) / 100 * cumulated[-1])
    return values[order[np.minimum(chosen, len(order) - 1)]]


def percentile(values: Array, weights: Array, percent: float) -> float:
    return float(percentiles(values, weights, [percent])[0])


def side_limits(values: Array, weights: Array, percent: float, floor: float) -> tuple[float, float]:
    """The magnitudes at which a colour map clips the negative and the positive values.

    `floor` is the smallest magnitude that is more than rounding noise.
    """
    negative = percentile(-values, weights * (values < -floor), percent)
    positive = percentile(values, weights * (values > floor), percent)
    return negative or positive or floor, positive or negative or floor
