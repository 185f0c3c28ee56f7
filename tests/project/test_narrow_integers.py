"""The simulation of Windows catches each way to overflow, and leaves 64 bits where Windows has them."""

import numpy as np
import pytest
from narrow_integers import HOOKS, rewritten

from snow_curvature.geometry.arrays import rank_in_run


def run(source):
    names = {"np": np, "n": 50_000, "small": np.arange(50_000, dtype=np.int32), **HOOKS}
    exec(rewritten(source), names)  # noqa: S102
    return names["x"]


@pytest.mark.parametrize(
    "source",
    [
        "x = np.arange(n) * n",
        "x = np.array([n]) * n",
        "x = np.full(2, n) * n",
        "x = np.where(small > 0, n, 0) * n",
        "x = np.linspace(0, n).astype(int) * n",
        "x = np.ones(2, dtype=int) * n * n",
        "x = np.cumsum(small >= 0) * n",
        "x = (small >= 0).sum() * n",
        "x = (small * 2).sum()",
        "x = (small > 0) * n * n",
        "x = small.max() * n",
        "x = small << 21",
        "x = np.repeat(np.arange(n), np.ones(n, np.intp)) * n",
        "x = np.arange(n); x *= n",
    ],
)
def test_an_overflow_is_caught(source):
    with pytest.raises(OverflowError, match="wrap around"):
        run(source)


@pytest.mark.parametrize(
    "indices", ["np.arange(n, dtype=np.int64)", "small.astype(np.intp)", "np.argsort(small)", "np.where(small >= 0)[0]"]
)
def test_64_bits_stay(indices):
    assert run(f"x = {indices} * n")[-1] == 2_499_950_000


def test_the_option_reaches_the_package(pytestconfig):
    is_narrow = pytestconfig.getoption("--narrow-integers")
    assert rank_in_run(np.zeros(3)).dtype == (np.int32 if is_narrow else np.dtype(int))
