"""The generated images of the demo's winter scene, as [row, column, RGB or RGBA] in linear Rec.709.

All but the bough repeat. The numbers in them were chosen by eye.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.arrays import Array

SIDE = 512
ROUND_ROWS = 0.75  # the share of a pole's image that wraps around it; the rest shows its sawn end
END_RADIUS = 0.11  # of that end, whose middle is at u = 0.5
BOUGH_MARGIN = 0.13  # of empty rows, on either side of the bough

_V, _U = (np.indices((SIDE, SIDE)) + 0.5) / SIDE


def _noise(seed: int, along_u: float, along_v: float | None = None) -> Array:
    """Return fractal noise with a deviation of 1, whose largest features repeat about so often along u and v."""
    waves = np.fft.fftfreq(SIDE, 1 / SIDE)
    squared = (waves[: SIDE // 2 + 1] / along_u) ** 2 + (waves[:, None] / (along_v or along_u)) ** 2
    white = np.random.default_rng(seed).normal(size=(2, *squared.shape))
    noise = np.fft.irfft2((white[0] + 1j * white[1]) * (1 + squared) ** -0.9)
    return (noise - noise.mean()) / noise.std()


def _mix(first: ArrayLike, second: ArrayLike, share: Array) -> Array:
    return np.add(first, share.clip(0, 1)[..., None] * np.subtract(second, first))


def _varied(color: ArrayLike, stops: Array) -> Array:
    return np.multiply(color, 2.0 ** stops[..., None])


def _grain(seed: int) -> Array:
    """Return the brightness of weathered wood in stops, with streaks and cracks along u."""
    cracks = (_noise(seed, 2, 60) - 1.5).clip(0, 0.8)
    return 0.3 * _noise(seed + 1, 2, 40) + 0.2 * _noise(seed + 2, 4) - 2.2 * cracks


def _cells(seed: int, columns: int, rows: int, wobble: float) -> tuple[Array, Array]:
    """Return for staggered courses a random value from −1 to 1 per block, and the distance to its joint in rows."""
    random = np.random.default_rng(seed)
    row, up = np.divmod((_V * rows + wobble * _noise(seed, 5)) % rows, 1)
    shifted = _U * columns + random.random(rows)[row.astype(int)] + wobble * _noise(seed + 1, 5, 9)
    column, along = np.divmod(shifted % columns, 1)
    to_joint = np.minimum(np.minimum(up, 1 - up), np.minimum(along, 1 - along) * rows / columns)
    return random.uniform(-1, 1, (rows, columns))[row.astype(int), column.astype(int)], to_joint


def _with_sawn_end(wood: Array, color: tuple[float, ...]) -> Array:
    radius = np.hypot(_U - 0.5, _V - (1 + ROUND_ROWS) / 2) / END_RADIUS
    rings = 0.25 * np.sin(34 * radius + _noise(1, 12)) + 0.2 * _noise(2, 16) - 1.2 * radius**8
    return _mix(wood, _varied(color, rings.clip(-2)), _V > ROUND_ROWS)


def logs() -> Array:
    wood = _mix((0.085, 0.036, 0.015), (0.06, 0.042, 0.028), 0.3 + 0.35 * _noise(10, 2, 5))
    return _with_sawn_end(_varied(wood, _grain(11)), (0.2, 0.115, 0.052))


def poles() -> Array:
    wood = _mix((0.07, 0.045, 0.028), (0.085, 0.075, 0.065), 0.4 + 0.4 * _noise(20, 2, 6))
    return _with_sawn_end(_varied(wood, 1.2 * _grain(21)), (0.13, 0.1, 0.065))


def bark() -> Array:
    return _varied((0.04, 0.027, 0.02), 0.6 * _noise(30, 20, 14))


def planks() -> Array:
    tone, to_joint = _cells(40, 1, 12, 0)
    return _varied((0.075, 0.048, 0.03), _grain(41) + 0.3 * tone - 2.5 * (to_joint < 0.04))


def red_paint() -> Array:
    tone, to_joint = _cells(40, 1, 12, 0)
    paint = _varied((0.14, 0.013, 0.009), 0.45 * _grain(41) + 0.15 * tone - 2 * (to_joint < 0.04))
    return _mix(paint, planks(), 2 * _noise(50, 6, 40) - 2.4)


def shingles() -> Array:
    tone, to_joint = _cells(60, 12, 8, 0.01)
    return _varied((0.04, 0.032, 0.028), 0.5 * tone + 0.25 * _noise(61, 60, 4) - 2 * (to_joint < 0.05))


def masonry() -> Array:
    tone, to_joint = _cells(70, 6, 11, 0.045)
    stones = _varied(
        _mix((0.07, 0.07, 0.072), (0.1, 0.078, 0.056), np.sin(40 * tone)), 0.55 * tone + 0.25 * _noise(72, 20)
    )
    return _mix((0.022, 0.02, 0.018), stones, 9 * to_joint - 0.4)


def granite() -> Array:
    cracks = (1 - 14 * np.abs(_noise(80, 1.5))).clip(0)
    stone = _varied((0.07, 0.067, 0.064), 0.35 * _noise(81, 5) + 0.25 * _noise(82, 90) - 0.7 * cracks)
    return _mix(stone, (0.12, 0.125, 0.075), 1.5 * _noise(83, 9) - 1.4)  # lichen


def soil() -> Array:
    grass = _mix((0.055, 0.062, 0.02), (0.14, 0.11, 0.042), 0.5 + 0.3 * _noise(90, 9))
    ground = _mix(grass, (0.04, 0.027, 0.017), 0.2 + 0.6 * _noise(91, 4))
    return _varied(ground, 0.45 * _noise(92, 110))


def _shoots(starts: Array, spans: Array, count: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Return the starts and spans of `count` shoots on either side of each twig, as complex numbers u + iv."""
    shape = (len(starts), count, 2)
    share = (np.arange(count)[:, None] + 1 + 0.7 * random.random(shape)) / (count + 1.2)
    length = 0.62 * (1.06 - share) * np.minimum(0.25 + 2.6 * share, 1) * random.uniform(0.75, 1.15, shape)
    turn = np.exp(1j * random.normal(0.8, 0.09, shape) * (1, -1))
    return (starts[:, None, None] + share * spans[:, None, None]).ravel(), (
        spans[:, None, None] * length * turn
    ).ravel()


def _draw(image: Array, starts: Array, spans: Array, colors: Array) -> None:
    """Draw opaque strokes, two texels wide, in a color each."""
    steps = np.linspace(0, 1, int(2 * SIDE * np.abs(spans).max()) + 2)
    points = SIDE * (starts[:, None] + spans[:, None] * steps)
    points = (points[..., None] + np.array([0, 1, 1j])).reshape(len(starts), -1)
    rows, columns = (part.astype(int).clip(1, SIDE - 2) for part in (points.imag, points.real))
    image[rows, columns] = np.column_stack([colors, np.ones(len(colors))])[:, None]


def bough() -> Array:
    """Return a spruce's bough from above. Its stem runs along u at v = 0.5, and between its needles are holes."""
    random, old, young = np.random.default_rng(100), (0.009, 0.026, 0.012), (0.032, 0.066, 0.02)
    image = np.zeros((SIDE, SIDE, 4))
    image[..., :3] = old  # so that filtering gives the needles no fringe
    stem = np.array([0.5j]), np.array([0.96 + 0j])
    branches = _shoots(*stem, 9, random)
    starts, spans = map(np.concatenate, zip(stem, branches, _shoots(*branches, 4, random), strict=True))
    twig = np.repeat(np.arange(len(spans)), (np.abs(spans) * 420).astype(int))
    share = random.random(len(twig))
    roots = starts[twig] + share * spans[twig]
    needles = 0.017 * np.exp(1j * (np.angle(spans[twig]) + random.uniform(-1.1, 1.1, len(twig))))
    youth = share**2 * np.abs(roots - 0.2 - 0.5j) * 1.8
    _draw(image, roots, needles, _varied(_mix(old, young, youth), random.normal(0, 0.35, len(twig))))
    _draw(image, *stem, np.array([(0.03, 0.02, 0.012)]))
    return image
