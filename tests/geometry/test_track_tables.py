"""The tables and lookups under the tracks, against plain loops."""

import numpy as np
import pytest

from snow_curvature.geometry.snowfall.cells import cell_keys, cells_of
from snow_curvature.geometry.tracks.ground import Sheet, layer_at
from snow_curvature.geometry.tracks.visits import Visits


def random_visits(seed, count=300):
    random = np.random.default_rng(seed)
    first = random.uniform(-40, 200, count)
    keys = cell_keys(*random.integers(-3, 3, (2, count)))
    return Visits(keys, random.uniform(0.1, 1, count), first, first, first + random.exponential(6, count), first * 0)


@pytest.mark.parametrize("seed", range(4))
def test_rows_that_overlap_in_time_become_one_visit(seed):
    rows, expected = random_visits(seed), []
    for key, first, last, sink in sorted(zip(rows.key, rows.first, rows.last, rows.sink, strict=True)):
        if expected and expected[-1][0] == key and first <= expected[-1][2] + 3:
            expected[-1][2:] = max(expected[-1][2], last), max(expected[-1][3], sink)
        else:
            expected.append([key, first, last, sink])
    merged = rows.deepest_of_each()
    assert np.column_stack([merged.key, merged.first, merged.last, merged.sink]) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("seed", range(4))
def test_blurring_deepens_nothing(seed):
    rows = random_visits(seed).deepest_of_each()
    assert rows.blurred().sink.max() <= rows.sink.max()


@pytest.mark.parametrize("seed", range(4))
def test_blurring_keeps_the_volume_and_its_centre(seed):
    rows = random_visits(seed)
    frames = 50 * np.floor(rows.first / 50)  # so that no visit joins two others
    rows = rows._replace(first=frames, deepest=frames, last=frames).deepest_of_each()
    blurred = rows.blurred()
    assert blurred.sink.sum() == pytest.approx(rows.sink.sum())
    assert cells_of(blurred.key) @ blurred.sink == pytest.approx(cells_of(rows.key) @ rows.sink)


def slope(height, cuts, random):
    """A square of 4 m with uneven triangles, 0.2 m thick, whose top is z = height + 0.1 x − 0.2 y."""
    steps = np.sort(np.r_[-2, 2, random.uniform(-2, 2, cuts)])
    x, y = (axis.ravel() for axis in np.meshgrid(steps, steps))
    a = np.arange(len(x)).reshape(len(steps), -1)[:-1, :-1].ravel()
    triangles = np.hstack([[a, a + 1, a + len(steps)], [a + 1, a + len(steps) + 1, a + len(steps)]])
    return Sheet(np.array([x, y, height + 0.1 * x - 0.2 * y]), np.array([0 * x, 0 * x, 0 * x + 0.2]), triangles, 0.2)


@pytest.mark.parametrize("cuts", [0, 5, 60])
def test_a_point_finds_the_nearest_layer_but_no_roof(cuts):
    random = np.random.default_rng(cuts)
    sheets, (x, y) = [slope(0, cuts, random), slope(3, cuts, random)], random.uniform(-1.9, 1.9, (2, 500))
    plane = 0.1 * x - 0.2 * y
    for z, reach, expected in ((0.5, np.inf, 0), (2.5, np.inf, 3), (2.5, 0.1, 0), (-2, 1, -np.inf)):
        layer = layer_at(sheets, np.array([x, y, plane + z]), reach, 0.02)
        assert layer.top == pytest.approx(plane + expected)
    assert np.isneginf(layer_at(sheets, np.array([x + 4, y, plane]), np.inf, 0.02).top).all()
