"""A small case that the calibration has not seen; scripts/benchmarks/validate_natural.py runs the full set."""

import cycles_reference
import numpy as np
import pytest
from validate_natural import baked, error, reference

CASE = cycles_reference.Case("NOISE", 21, (), resolution=57, samples=128)


@pytest.mark.parametrize("sun", [(14, 70), (50, 190)])
def test_natural_agrees_with_cycles(sun, tmp_path, monkeypatch):
    monkeypatch.setattr(cycles_reference, "_CACHE", tmp_path)
    truth, _ = reference(CASE, sun)
    natural, lambert = baked(CASE, sun)[0], baked(CASE, sun, model="LAMBERT", shadows=False)[0]
    assert error(natural, truth) < min(0.025, error(lambert, truth) / 2)
    assert error(natural, truth, channel=2) < 0.025
    # Curvature's own share shows against the same shadows. Their edges dominate the RMS under a low sun.
    shadowed = baked(CASE, sun, model="LAMBERT")[0]
    assert np.median(np.abs(natural - truth)[:, 0]) < 2 / 3 * np.median(np.abs(shadowed - truth)[:, 0])
