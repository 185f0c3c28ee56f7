"""The trails that a curve lays along itself."""

import numpy as np
import pytest

from snow_curvature.geometry.tracks.patterns import pattern_triangles

PATTERNS = ["FOOTPRINTS", "TYRES", "SKIS"]
STRAIGHT = np.array([(0, 0, 0), (6, 0, 0)], float).T
ANGLES = np.linspace(0, 2 * np.pi, 200, endpoint=False)


def press_at(triangles, x, y):
    """Return the greatest press over each point, and zero where no triangle lies."""
    x, y = np.broadcast_arrays(x, y)
    dx, dy = triangles[0] - x.reshape(-1, 1, 1), triangles[1] - y.reshape(-1, 1, 1)
    areas = np.roll(dx, -1, 1) * np.roll(dy, -2, 1) - np.roll(dx, -2, 1) * np.roll(dy, -1, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = areas / areas.sum(1, keepdims=True)
        return np.where((weights > -1e-9).all(1), (weights * triangles[3]).sum(1), 0).max(1).reshape(x.shape)


def runs(is_set, places):
    """Return the middle and the length of each run of true values."""
    starts, ends = places[np.flatnonzero(np.diff(is_set))].reshape(-1, 2).T
    return (starts + ends) / 2, ends - starts


def test_boots_alternate_with_untouched_snow_between_them():
    triangles = pattern_triangles(STRAIGHT, False, "FOOTPRINTS", 1.0, 0)
    x, y = np.arange(-0.3, 6.2, 0.02), np.arange(-0.22, 0.22, 0.02)
    press = press_at(triangles, x[:, None], y)
    middles, lengths = runs(press.max(1) > 0.6, x)
    assert np.diff(middles) == pytest.approx(0.65, abs=0.1)
    assert lengths == pytest.approx(0.3, abs=0.03)
    assert len(runs(press.max(1) > 0, x)[0]) == len(middles) == 9

    def row(offset):
        return press[np.searchsorted(x, middles + offset)]

    heel, instep, ball = row(-0.1), row(-0.04), row(0.06)
    across_heel, across_ball = ((rows > 0.6) @ y / (rows > 0.6).sum(1) for rows in (heel, ball))
    assert list(np.sign(across_heel)) == [1, -1] * 4 + [1]
    assert (np.abs(across_ball) - np.abs(across_heel)).mean() > 0.01
    assert (ball > 0.6).sum(1).mean() * 0.02 == pytest.approx(0.12, abs=0.01)
    assert heel.max(1).mean() > ball.max(1).mean() > instep.max(1).mean()
    assert ((row(-0.2).max(1) > 0) & (row(-0.2).max(1) < 0.3)).all()


@pytest.mark.parametrize(("pattern", "gauge", "width"), [("TYRES", 1.5, 0.2), ("SKIS", 0.22, 0.08)])
def test_two_ruts_have_their_gauge_and_width(pattern, gauge, width):
    y = np.arange(-1, 1, 0.002)
    middles, widths = runs(press_at(pattern_triangles(STRAIGHT, False, pattern, 1.0, 0), 0.1, y) > 0, y)
    assert middles == pytest.approx([-gauge / 2, gauge / 2], abs=0.003)
    assert widths == pytest.approx(width, abs=0.003)


def test_a_tread_repeats_every_five_centimetres():
    press = press_at(pattern_triangles(STRAIGHT, False, "TYRES", 1.0, 0), np.arange(1.001, 2, 0.005), 0.78)
    assert set(press.round(6)) == {0.85, 1.0}
    assert np.count_nonzero(np.diff(press > 0.9)) == pytest.approx(40, abs=1)


def test_poles_mark_both_sides():
    x, y = pattern_triangles(STRAIGHT, False, "SKIS", 1.0, 0)[:2]
    assert set(x[y > 0.3] // 0.9) >= {0, 2, 4} and set(x[y < -0.3] // 0.9) >= {1, 3, 5}


@pytest.mark.parametrize(("pattern", "offset"), [("TYRES", 0.75), ("SKIS", 0.11)])
def test_ruts_close_round_a_loop(pattern, offset):
    circle = 3 * np.array([np.cos(ANGLES), np.sin(ANGLES), 0 * ANGLES])
    triangles = pattern_triangles(circle, True, pattern, 1.0, 0)
    angles = np.append(ANGLES, np.linspace(-0.03, 0.03, 40))
    for radius in (3 - offset, 3 + offset):
        assert press_at(triangles, radius * np.cos(angles), radius * np.sin(angles)).min() > 0.4
    assert not press_at(triangles, 3 * np.cos(angles), 3 * np.sin(angles)).any()


@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_trail_scales_and_keeps_the_height_of_its_curve(pattern):
    ramp = np.array([(0, 0, 1), (6, 0, 4)], float).T
    small, large = (pattern_triangles(ramp * size, False, pattern, size, 3) for size in (1.0, 8.0))
    assert large == pytest.approx(small * np.array([8, 8, 8, 1])[:, None, None])
    assert small[2] == pytest.approx(1 + np.clip(small[0], 0, 6) / 2, abs=0.01)


def test_the_seed_varies_the_steps():
    first, again, other = (pattern_triangles(STRAIGHT, False, "FOOTPRINTS", 1.0, seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("is_cyclic", [False, True])
def test_awkward_curves(pattern, is_cyclic):
    def laid(*points):
        return pattern_triangles(np.array(points, float).reshape(-1, 3).T, is_cyclic, pattern, 1.0, 0)

    for points in ([], [(1, 1, 1)], [(1, 1, 1)] * 3, [(0, 0, 0), (0, 0, 5)], [(0, 0, 0), (0.01, 0, 0)]):
        assert laid(*points).shape == (4, 3, 0)
    assert np.isfinite(laid((0, 0, 0), (0.12, 0, 0))).all()
    hairpin = laid((0, 0, 0), (3, 0, 0), (3, 0, 0), (3, 0, 1), (0, 0, 1), (0, 2, 1))
    assert hairpin[3].min() >= 0 and hairpin[3].max() <= 1
    assert np.hypot(*(hairpin[:2] - np.roll(hairpin[:2], 1, axis=1))).max() < 0.4


@pytest.mark.parametrize(
    ("path", "pattern", "size", "cause"),
    [
        (STRAIGHT, "PAWS", 1.0, "PAWS"),
        (STRAIGHT, "SKIS", 0.0, "positive"),
        (STRAIGHT, "SKIS", 1e-6, "too long"),
        (STRAIGHT * np.nan, "SKIS", 1.0, "not finite"),
    ],
)
def test_bad_input_is_named(path, pattern, size, cause):
    with pytest.raises(ValueError, match=cause):
        pattern_triangles(path, False, pattern, size, 0)
