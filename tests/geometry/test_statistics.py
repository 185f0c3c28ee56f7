import numpy as np
import pytest

from snow_curvature.geometry.statistics import percentiles, side_limits


@pytest.mark.parametrize("count", [1000, 100_000], ids=["whole", "sampled"])
def test_percentiles_go_by_weight(count):
    values = np.linspace(0, 1, count)
    # With a density of 2x, the share below x is x².
    assert percentiles(values, 2 * values, (25, 81)) == pytest.approx([0.5, 0.9], abs=2e-3)


def test_each_side_has_its_own_limit():
    values = np.linspace(-1, 4, 5001)
    assert side_limits(values, np.ones_like(values), 90, 1e-9) == pytest.approx((0.9, 3.6), abs=2e-3)
