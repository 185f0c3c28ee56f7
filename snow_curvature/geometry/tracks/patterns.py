"""What a curve lays along itself: the undersides of boots, tyres or skis, as loose triangles.

Lengths are in metres of a life-size trail. A stamp is [row, corner, triangle], and its rows are the distance ahead,
the distance to the left, and the press: how deep the underside goes, where a boot's heel goes to 1.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array

LONGEST_TRAIL = 20_000  # a tyre's tread has five million triangles by then
_STATION_GAP = 0.05  # between the points at which the curve is sampled

# A left boot from heel to toe: the distance ahead, the inner and the outer edge, and the press between the lugs.
_SOLE = np.array(
    [
        (-0.150, -0.012, 0.012, 0.92),
        (-0.143, -0.029, 0.029, 0.92),
        (-0.128, -0.041, 0.041, 0.92),
        (-0.105, -0.046, 0.046, 0.92),
        (-0.060, -0.044, 0.045, 0.91),
        (-0.052, -0.043, 0.045, 0.70),
        (-0.025, -0.038, 0.047, 0.73),
        (0.005, -0.047, 0.054, 0.81),
        (0.035, -0.058, 0.060, 0.86),
        (0.065, -0.060, 0.059, 0.86),
        (0.100, -0.057, 0.049, 0.84),
        (0.127, -0.047, 0.033, 0.80),
        (0.143, -0.033, 0.015, 0.76),
        (0.150, -0.017, -0.001, 0.74),
    ]
)
_HEEL_DRAG = np.array([(-0.29, -0.008, 0.008, 0.0), (-0.22, -0.028, 0.028, 0.12), (-0.12, -0.04, 0.04, 0.4)])
_LUGS = (-0.122, -0.08, 0.018, 0.06, 0.102)  # how far ahead each bar lies
_LUG_LENGTH, _LUG_PRESS, _LUG_SWEEP = 0.021, 0.08, 0.012  # the sweep is how far a bar's middle leads its ends
_LUG_SPAN = 0.8  # of the sole's width
_BOOT_LENGTH = _SOLE[-1, 0] - _SOLE[0, 0]
_STEP, _STRADDLE, _TOE_OUT = 0.65, 0.2, 0.12  # the straddle is between the feet's middles, and the angle in radians
_STEP_VARIATION, _SIDE_VARIATION, _ANGLE_VARIATION, _PRESS_VARIATION = 0.04, 0.018, 0.06, 0.08  # the most of each

_TYRE_WIDTH, _TYRE_GAUGE, _GROOVE_PRESS = 0.2, 1.5, 0.85
_TREAD_SWEEP = 1.0  # stations by which a chevron's tip leads its ends; there is one chevron to a station

_SKI_WIDTH, _SKI_GAUGE, _SKI_PRESS = 0.08, 0.22, 0.45
_POLE_GAP, _POLE_SIDE, _POLE_VARIATION = 0.9, 0.42, (0.12, 0.04)  # the variation is ahead and sideways
_BASKET_RADIUS, _BASKET_PRESS, _SPIKE_RADIUS, _SPIKE_PRESS = 0.045, 0.35, 0.016, 0.8
_POLE_DRAG = np.array([(0.0, -0.016, 0.016, 0.3), (0.24, -0.006, 0.006, 0.0)])


class _Trail(NamedTuple):
    """A curve at even stations, as seen from above."""

    stations: Array  # [row, station]: x, y, z, and the heading in radians, which never jumps by a turn
    length: float
    is_cyclic: bool

    @property
    def distances(self) -> Array:
        return np.linspace(0, self.length, self.stations.shape[1])

    def at(self, distance: Array) -> Array:
        distance = distance % self.length if self.is_cyclic else distance
        return np.array([np.interp(distance, self.distances, row) for row in self.stations])


def pattern_triangles(path: Array, is_cyclic: bool, pattern: str, size: float, seed: int) -> Array:
    """Return [row, corner, triangle] with the rows x, y, z and press. They overlap, and the greatest press counts.

    `path` is [axis, point], and z is its height. `size` is the world's units in one metre of a life-size trail.
    """
    if pattern not in _PATTERNS:
        raise ValueError(f"The pattern must be one of {', '.join(_PATTERNS)}, not {pattern!r}")
    if not 0 < size < np.inf:
        raise ValueError(f"The size of a trail must be positive, not {size}")
    if not np.isfinite(path).all():
        raise ValueError("The curve has points that are not finite")
    lay, reach = _PATTERNS[pattern]
    trail = _trail(np.asarray(path, float) / size, is_cyclic, reach)
    if trail is None:
        return np.zeros((4, 3, 0))
    triangles = np.concatenate(lay(trail, np.random.default_rng(seed)), axis=2)
    triangles[:3] *= size
    return triangles


def _trail(path: Array, is_cyclic: bool, reach: int) -> _Trail | None:
    """Return None for a curve that is too short, as seen from above."""
    path = np.hstack([path, path[:, :1]]) if is_cyclic else path
    distances = np.append(0.0, np.cumsum(np.hypot(*np.diff(path[:2]))))
    length = float(distances[-1])
    if length > LONGEST_TRAIL:
        raise ValueError(f"The curve is too long for a trail of this size: {length:,.0f} m, of {LONGEST_TRAIL:,} m")
    gaps = round(length / _STATION_GAP)
    if gaps < 2:
        return None
    x, y, z = (np.interp(np.linspace(0, length, gaps + 1), distances, row) for row in path)

    # Averaging the angle, not the direction, also takes a trail round a hairpin.
    angles = np.pad(np.arctan2(np.diff(y), np.diff(x)), reach, "wrap" if is_cyclic else "edge")
    heading = np.convolve(np.unwrap(angles), np.full(2 * reach, 0.5 / reach), "valid")
    x, y = _rounded(x, is_cyclic, reach), _rounded(y, is_cyclic, reach)
    return _Trail(np.array([x, y, z, heading]), length, is_cyclic)


def _rounded(row: Array, is_cyclic: bool, reach: int) -> Array:
    """Return a running mean that leaves the ends of an open curve in place."""
    if is_cyclic:
        padded = np.pad(row[:-1], (reach, reach + 1), "wrap")
    else:
        padded = np.pad(row, reach, "reflect", reflect_type="odd")
    return np.convolve(padded, np.full(2 * reach + 1, 1 / (2 * reach + 1)), "valid")


def _strip(ahead: Array, right: Array | float, left: Array | float, press: Array | float) -> Array:
    """Return the stamp between two edges."""
    edges = np.array([np.broadcast_arrays(ahead, side, press) for side in (right, left)])
    (a, b), (d, c) = edges[..., :-1], edges[..., 1:]
    return np.concatenate([np.stack([a, d, c], axis=1), np.stack([a, c, b], axis=1)], axis=2)


def _chevrons(ahead: Array, right: Array, left: Array, press: Array, length: float, sweep: float) -> Array:
    """Return the stamp of bars that point ahead. Each starts at `ahead` on both edges."""
    tip, halves = np.array([ahead + sweep, (right + left) / 2, press]), []
    onward = np.array([[length], [0], [0]])
    for side in (right, left):
        end = np.array([ahead, side, press])
        halves += [np.stack([end, tip, tip + onward], axis=1), np.stack([end, tip + onward, end + onward], axis=1)]
    return np.concatenate(halves, axis=2)


def _disc(radius: float, press: float) -> Array:
    angles = np.linspace(np.pi, 0, 6)
    return _strip(radius * np.cos(angles), -radius * np.sin(angles), radius * np.sin(angles), press)[..., 1:-1]


def _placed(frames: Array, ahead: Array | float, left: Array, press: Array) -> Array:
    x, y, z, heading = frames
    cos, sin = np.cos(heading), np.sin(heading)
    rows = np.broadcast_arrays(x + ahead * cos - left * sin, y + ahead * sin + left * cos, z, press)
    return np.array(rows).reshape(4, 3, -1)


def _bent(trail: _Trail, stamp: Array) -> Array:
    """Lay a stamp along the whole trail."""
    return _placed(trail.at(stamp[0]), 0.0, stamp[1], stamp[2])


def _stamped(trail: _Trail, stamp: Array, distance: Array, aside: Array, turn: Array, weight: Array) -> Array:
    """Lay rigid copies on the left and on the right by turns. Those on the right are mirrored."""
    side = 1 - 2 * (np.arange(len(distance)) % 2)
    ahead, left, press = stamp[..., None]
    frames = trail.at(distance)[:, None, None] + np.zeros_like(ahead)
    frames[2] = trail.at(distance + ahead)[2]
    cos, sin = np.cos(turn), np.sin(turn)
    return _placed(frames, ahead * cos - left * sin, side * (aside + ahead * sin + left * cos), press * weight)


def _paces(trail: _Trail, gap: float, margin: float) -> Array:
    """Return the distances of steps. A loop gets an even number, and an open trail keeps `margin` from its ends."""
    if trail.is_cyclic:
        return np.linspace(0, trail.length, 2 * round(trail.length / (2 * gap)), endpoint=False)
    return np.arange(margin, trail.length - margin, gap)


def _footprints(trail: _Trail, random: np.random.Generator) -> list[Array]:
    ahead = np.array(_LUGS)
    inner, outer, press = (np.interp(ahead, _SOLE[:, 0], column) for column in _SOLE.T[1:])
    start = ahead - (_LUG_LENGTH + _LUG_SWEEP) / 2
    lugs = _chevrons(start, _LUG_SPAN * inner, _LUG_SPAN * outer, press + _LUG_PRESS, _LUG_LENGTH, _LUG_SWEEP)
    boot = np.concatenate([_strip(*_SOLE.T), _strip(*_HEEL_DRAG.T), lugs], axis=2)
    paces = _paces(trail, _STEP, _BOOT_LENGTH / 2)
    stride, sway, turn, weight = random.uniform(-1, 1, (len(paces), 4)).T
    distance, aside = paces + _STEP_VARIATION * stride, _STRADDLE / 2 + _SIDE_VARIATION * sway
    turn, weight = _TOE_OUT + _ANGLE_VARIATION * turn, 1 - _PRESS_VARIATION * weight**2
    return [_stamped(trail, boot, distance, aside, turn, weight)]


def _tyres(trail: _Trail, random: np.random.Generator) -> list[Array]:
    distances = trail.distances
    gap, stamps = distances[1], []
    starts = distances[: -1 if trail.is_cyclic else -2]
    ones = np.ones_like(starts)
    for middle in (-_TYRE_GAUGE / 2, _TYRE_GAUGE / 2):
        right, left = middle - _TYRE_WIDTH / 2, middle + _TYRE_WIDTH / 2
        stamps.append(_strip(distances, right, left, _GROOVE_PRESS))
        stamps.append(_chevrons(starts, right * ones, left * ones, ones, gap / 2, _TREAD_SWEEP * gap))
    return [_bent(trail, stamp) for stamp in stamps]


def _skis(trail: _Trail, random: np.random.Generator) -> list[Array]:
    middles, half = (-_SKI_GAUGE / 2, _SKI_GAUGE / 2), _SKI_WIDTH / 2
    skis = [_bent(trail, _strip(trail.distances, middle - half, middle + half, _SKI_PRESS)) for middle in middles]
    parts = [_disc(_BASKET_RADIUS, _BASKET_PRESS), _disc(_SPIKE_RADIUS, _SPIKE_PRESS), _strip(*_POLE_DRAG.T)]
    paces = _paces(trail, _POLE_GAP, _POLE_GAP / 2)
    stride, sway, turn = random.uniform(-1, 1, (len(paces), 3)).T
    distance, aside = paces + _POLE_VARIATION[0] * stride, _POLE_SIDE + _POLE_VARIATION[1] * sway
    pole = np.concatenate(parts, axis=2)
    return [*skis, _stamped(trail, pole, distance, aside, _ANGLE_VARIATION * turn, np.ones_like(paces))]


# Each has its reach: the stations on each side of a corner over which it turns. With fewer, an inner tyre backs up.
_PATTERNS: dict[str, tuple[Callable[[_Trail, np.random.Generator], list[Array]], int]] = {
    "FOOTPRINTS": (_footprints, 10),
    "TYRES": (_tyres, 22),
    "SKIS": (_skis, 10),
}
