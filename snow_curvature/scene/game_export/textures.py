"""The snow's relief and its dusting as images that tile, with the bottom row first. Lengths are in depths.

The shaders' Perlin noise never repeats, so these are made of Fourier noise with the same sizes.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array, unit
from ...geometry.snowfall.noise import smoothstep
from ...lighting import constants as const
from ...lighting.wave_trains import RIPPLES, SASTRUGI, WaveTrain

ALPHA_CUTOFF = 0.3  # lower keeps thinner needles through filtering, but bends the cover between two vertices

_POWDER = 1.0  # the weight of the dusting's white noise; filtering evens out more, and then hardens the edges
_GAIN = 1.15  # the ratio of its octaves' weights. The shader's is higher, but an alpha test turns that into static
_SIZE = 1024  # texels along a side
_BAND_WIDTH = 0.45  # the deviation of a band of noise, in the logarithm of its frequency
_CELLS_PER_WAVE = 1.6  # of Perlin noise, at the peak of its spectrum
_GRAIN = ((4, 0.22), (13, 0.08))  # wavelengths in texels, and slopes with Grain at 1; more looks like orange peel


class Relief(NamedTuple):
    """One normal map. A material cannot blend two, so each face takes the last one whose `wind_from` it reaches."""

    name: str
    wind_from: float
    width: float  # of its tile; wider repeats less, and is blurred from close by
    ripples: float = 0.0
    sastrugi: float = 0.0


RELIEFS = (
    CALM := Relief("Snow", 0.0, 16.0),
    Relief("Rippled Snow", (const.WIND_RIPPLES_FROM + const.WIND_RIPPLES_TO) / 2, 24.0, 1.0),
    Relief("Carved Snow", (const.SASTRUGI_FROM + const.SASTRUGI_TO) / 2, 36.0, 1 - const.SASTRUGI_SCOUR, 1.0),
)


class Tiles:
    """The reliefs with the panel's settings. Each is made when it is first needed."""

    def __init__(self, grain: float, ripples: float) -> None:
        self._settings = grain, ripples
        self._normal_maps: dict[Relief, Array] = {}
        self._mipmaps: dict[tuple[Relief, int], Array] = {}

    def normal_map(self, relief: Relief) -> Array:
        if relief not in self._normal_maps:
            self._normal_maps[relief] = normal_map(relief, *self._settings)
        return self._normal_maps[relief]

    def slopes_at(self, relief: Relief, places: Array, density: float) -> Array:
        """Return the downward slopes at places, both [U or V, n], filtered for `density` texels to a depth."""
        size = min(2 ** round(np.log2(max(density * relief.width, 1))), _SIZE)
        if (relief, size) not in self._mipmaps:
            normals = np.moveaxis(2 * self.normal_map(relief) - 1, -1, 0)
            blocks = (normals[:2] / normals[2]).reshape(2, size, _SIZE // size, size, -1)
            self._mipmaps[relief, size] = blocks.mean(axis=(2, 4), dtype=np.float32).reshape(2, -1)
        texels = places * (size / relief.width) - 0.5
        (column, row), (right, up) = np.floor(texels).astype(np.intp), texels - np.floor(texels)
        a, b, c, d = (
            self._mipmaps[relief, size].take(y % size * size + x % size, axis=1)
            for y in (row, row + 1)
            for x in (column, column + 1)
        )
        return (a + right * (b - a)) * (1 - up) + (c + right * (d - c)) * up


def normal_map(relief: Relief, grain: float, ripples: float) -> Array:
    """Return a tangent-space normal map as [row, column, RGB], with green up. The wind blows along +U.

    `grain` and `ripples` are the panel's settings.
    """
    random, width = np.random.default_rng(0), relief.width
    heights = np.zeros((_SIZE, _SIZE))
    for texels, slope in _GRAIN:
        wavelength = texels * width / _SIZE
        heights += grain * slope * wavelength / (2 * np.pi) * _band(random, heights.shape, _SIZE / texels)
    lumps = grain * const.LUMP_SLOPE * (1 - const.WIND_SMOOTHING * (relief != CALM))
    for cell in const.LUMP_SIZE / const.LUMP_LACUNARITY ** np.arange(const.LUMP_OCTAVES):
        heights += lumps * cell * _like_perlin(random, width, cell, cell)
    for share, train in (
        (relief.ripples * const.WIND_RIPPLE_HEIGHT, RIPPLES),
        (relief.sastrugi * const.SASTRUGI_HEIGHT, SASTRUGI),
    ):
        if share:
            heights += ripples * share * _wave_train(random, width, train)
    down_v, down_u = ((np.roll(heights, 1, axis) - np.roll(heights, -1, axis)) * _SIZE / (2 * width) for axis in (0, 1))
    return 0.5 + 0.5 * np.moveaxis(unit(np.array([down_u, down_v, np.ones_like(heights)])), 0, -1)


def _wave_train(random: np.random.Generator, width: float, train: WaveTrain) -> Array:
    """Return the heights of waves as in `shader_nodes/bedforms.py`, with a whole number of them to the tile."""
    length, bend, fray, rise = train
    count = round(width / length)
    shifts = (reach * _like_perlin(random, count, along, across) for along, across, reach in (bend, fray))
    phase = (np.arange(_SIZE) * count / _SIZE + sum(shifts)) % 1
    up = np.minimum(phase / rise, (1 - phase) / (1 - rise))
    patches = _like_perlin(random, count, *const.BEDFORM_PATCH_CELL[:2])
    amount = smoothstep(const.BEDFORM_PATCH_FROM, const.BEDFORM_PATCH_TO, patches)
    return length * amount * (smoothstep(0, 1, up**2) - const.WAVE_MEAN)


def _like_perlin(random: np.random.Generator, width: float, along: float, across: float) -> Array:
    """Return a tile of noise with the deviation and the feature size of Perlin's, whose cells have these sides."""
    return const.PERLIN_DEVIATION * _band(random, (_SIZE, _SIZE), width / (across * _CELLS_PER_WAVE), along / across)


def dusting_texture(width: float, mask: Array | None = None) -> Array:
    """Return a white [row, column, RGBA] image that is `width` wide, and clear where the boolean `mask` is.

    Times `vertex_alphas`, its alpha reaches the cutoff on just the covered share of the texels. So a plain alpha test
    draws grains that are finer than the mesh, with no shader of ours.
    """
    random, shape = np.random.default_rng(1), (_SIZE, _SIZE) if mask is None else mask.shape
    noise = _POWDER * random.standard_normal(shape)
    for octave in range(const.DUSTING_OCTAVES):
        waves = width * const.DUSTING_LACUNARITY**octave / (const.DUSTING_WIDEST * _CELLS_PER_WAVE)
        if 1 <= waves <= max(shape) / 2:
            noise += _GAIN**octave * _band(random, shape, waves)
    ranks = np.empty(noise.size)
    ranks[np.argsort(noise, axis=None)] = np.linspace(0, 1, noise.size)
    pixels = np.ones((*shape, 4))
    pixels[..., 3] = ALPHA_CUTOFF ** ranks.reshape(shape) * (1 if mask is None else mask)
    return pixels


def vertex_alphas(cover: Array) -> Array:
    """Return the alphas at which `dusting_texture` passes the alpha test on these shares of its texels."""
    return ALPHA_CUTOFF ** (1 - cover)


def _band(random: np.random.Generator, shape: tuple[int, ...], waves: float, stretch: float = 1.0) -> Array:
    """Return tiling noise of deviation 1 with about this many waves to a side, and `stretch` times longer along U."""
    frequency = np.hypot(np.fft.fftfreq(shape[0], 1 / shape[0])[:, None], stretch * np.arange(shape[1] // 2 + 1))
    weights = np.exp(-0.5 * (np.log(np.maximum(frequency, 1e-9) / waves) / _BAND_WIDTH) ** 2)
    noise = np.fft.irfft2(weights * np.exp(2j * np.pi * random.random(weights.shape)), shape)
    return noise / noise.std()
