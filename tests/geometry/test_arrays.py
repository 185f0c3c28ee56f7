"""The array tools that stand in for slower ones of NumPy."""

import numpy as np
import pytest

from snow_curvature.geometry import arrays


def test_the_rising_order_parts_the_closest_keys_and_keeps_equal_ones_in_order():
    random = np.random.default_rng(0)
    keys = np.append(1 + random.integers(0, 500, 20_000) * 2.0**-52, [-1e9, 1e9])
    assert np.array_equal(arrays.rising_order(keys), np.argsort(keys, kind="stable"))


@pytest.mark.parametrize("is_new_numpy", [False, True])
def test_scattered_maxima_count_every_repeat(monkeypatch, is_new_numpy):
    monkeypatch.setattr(arrays, "_FAST_ADD_AT", is_new_numpy)
    values, highest = np.random.default_rng(0).random((300, 50)), np.full(50, 0.995)
    arrays.scatter_max(highest, np.tile(np.arange(50), 300), values.ravel())
    assert np.array_equal(highest, np.maximum(values.max(axis=0), 0.995))
