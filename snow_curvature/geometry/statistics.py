"""Area-weighted statistics that outliers and uneven tessellation do not move."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from .arrays import Array

_MOST_SAMPLES = 30_000


def area_sample(weights: Array) -> tuple[Array, Array]:
    """Return the indices and weights of a stratified sample that stands for the whole: all of it, if that is small."""
    if len(weights) <= _MOST_SAMPLES or not weights.any():
        chosen = np.flatnonzero(weights > 0)
        return chosen, weights[chosen]
    # Evenly spaced in cumulated weight, with a jitter so that a grid's rows do not alias.
    cumulated = np.cumsum(weights)
    share = cumulated[-1] / _MOST_SAMPLES
    return np.searchsorted(cumulated, _stratified_positions() * share), np.full(_MOST_SAMPLES, share)


@cache
def _stratified_positions() -> Array:
    return np.arange(_MOST_SAMPLES) + np.random.default_rng(0).random(_MOST_SAMPLES)


def percentiles(values: Array, weights: Array, percents: Sequence[float]) -> Array:
    """Return the weighted percentiles, or zeros when nothing has weight. Large inputs are sampled."""
    chosen, weights = area_sample(weights)
    values = values[chosen]
    if not len(values):
        return np.zeros(len(percents))
    if weights.min() == weights.max():  # as in a sample; this needs no sorting
        ranks = (np.ceil(np.asarray(percents) / 100 * len(values)).astype(np.intp) - 1).clip(0, len(values) - 1)
        return np.partition(values, ranks)[ranks]
    order = np.argsort(values)
    cumulated = np.cumsum(weights[order])
    chosen = np.searchsorted(cumulated, np.asarray(percents) / 100 * cumulated[-1])
    return values[order[np.minimum(chosen, len(order) - 1)]]


def percentile(values: Array, weights: Array, percent: float) -> float:
    return float(percentiles(values, weights, [percent])[0])


def side_limits(values: Array, weights: Array, percent: float, floor: float) -> tuple[float, float]:
    """Return the magnitudes at which a colour map clips the negative and the positive values.

    `floor` is the smallest magnitude that is more than rounding noise.
    """
    chosen, weights = area_sample(weights)
    values = values[chosen]
    negative = percentile(-values, weights * (values < -floor), percent)
    positive = percentile(values, weights * (values > floor), percent)
    return negative or positive or floor, positive or negative or floor
