"""The heights of generated terrain. Each style returns a square grid, in units of the terrain's width."""

import numpy as np

from .arrays import Array
from .gullies import with_gullies

_RELIEF = 0.012  # the standard deviation of filtered noise, as a share of the terrain's width


def filtered_noise(seed: int, resolution: int, smoothness: float) -> Array:
    """Return the test terrain of Liu (2010): random heights, box-filtered several times."""
    half_width = max(round((0.01 + 0.04 * smoothness) * (resolution - 1)), 1)
    passes = 4
    side = resolution + 2 * half_width * passes
    heights = np.random.default_rng(seed).random((side, side))
    for _ in range(2 * passes):
        cumulated = np.cumsum(np.pad(heights - heights.mean(), ((1, 0), (0, 0))), axis=0)
        heights = (cumulated[2 * half_width + 1 :] - cumulated[: -2 * half_width - 1]).T
    return (heights - heights.mean()) / heights.std() * _RELIEF


def wind_drifts(seed: int, resolution: int, smoothness: float) -> Array:
    """Return drifts blown along +X: long windward slopes, curved crests, scooped lee sides, and carved ridges."""
    noise = _Noise(seed, resolution)
    widen = 2.0 ** (smoothness - 0.5)
    x, y = np.meshgrid(*[np.linspace(0, 1, resolution)] * 2)
    heights = 0.009 * noise(0.8, 0.8) + 0.0022 * noise(0.3 * widen, 0.22 * widen)
    for spacing, steepness, heading in ((0.3, 0.09, 0.25), (0.13, 0.07, -0.2), (0.055, 0.03, 0.1)):
        spacing *= widen
        along = (x * np.cos(heading) + y * np.sin(heading)) / spacing
        phase = (along + 0.24 * noise(2.6 * spacing, 1.7 * spacing) + 0.035 * noise(spacing, 0.5 * spacing)) % 1
        crest = 0.7
        rise, fall = phase / crest, (1 - phase) / (1 - crest)
        profile = np.where(phase < crest, 1.6 * rise**2 - 0.6 * rise**3, fall**2)
        presence = 0.5 + 0.5 * np.tanh(1.1 * noise(2.4 * spacing, 2.4 * spacing) + 0.1)
        heights += steepness * spacing * presence * (profile - 0.4)
    carving = noise(0.2 * widen, 0.03 * widen)
    patches = 0.5 + 0.5 * np.tanh(1.5 * noise(0.4, 0.3) - 0.8)
    heights -= 0.0007 * (1.3 - smoothness) * patches * np.sqrt(carving**2 + 0.1)
    return _gaussian_blurred(heights, 0.9 + 0.002 * smoothness * resolution)


def ridged_noise(seed: int, resolution: int, smoothness: float) -> Array:
    """Return a ridged multifractal, whose detail gathers on the heights, as erosion leaves it."""
    noise = _Noise(seed, resolution)
    heights = 0.012 * noise(1.0, 1.0)
    roughness = np.ones_like(heights)
    for octave in range(6):
        wavelength = 0.7 / 2.05**octave
        ridge = np.exp(-0.9 * np.sqrt(noise(wavelength, wavelength) ** 2 + 0.003))
        heights += 0.075 * (0.52 - 0.2 * smoothness) ** octave * roughness * (ridge - 0.5)
        roughness *= np.clip(0.35 + 1.1 * ridge, 0, 1.1)
    return _gaussian_blurred(heights, 0.8)


def mountains(seed: int, resolution: int, smoothness: float) -> Array:
    """Return peaks and ridges, whose flanks are cut by branching gullies."""
    massif = _gaussian_blurred(ridged_noise(seed, resolution, smoothness), 0.012 * resolution)
    massif = 0.09 * np.logaddexp(0, 28 * massif) - 0.06  # wide valley floors below steep summits
    return _gaussian_blurred(with_gullies(massif, seed, 0.3 - 0.16 * smoothness), 0.7)


STYLES = {"DRIFTS": wind_drifts, "NOISE": filtered_noise, "MOUNTAINS": mountains}


class _Noise:
    """A source of smooth random fields of unit variance on the unit square, by spectral synthesis at any resolution."""

    def __init__(self, seed: int, resolution: int) -> None:
        self._random = np.random.default_rng(seed)
        self._places = np.linspace(0, 1, resolution)

    def __call__(self, wavelength_x: float, wavelength_y: float) -> Array:
        waves, power = [], 1.0
        for wavelength in (wavelength_y, wavelength_x):
            period = 1.5 + 2 * wavelength
            highest = int(2.5 * period / wavelength)
            frequency = np.arange(-highest, highest + 1) / period
            amplitude = np.exp(-((frequency * wavelength) ** 2))
            waves.append(amplitude * np.exp(2j * np.pi * np.outer(self._places, frequency)))
            power *= (amplitude**2).sum()
        real, imaginary = self._random.normal(size=(2, waves[0].shape[1], waves[1].shape[1]))
        return (waves[0] @ (real + 1j * imaginary) @ waves[1].T).real / np.sqrt(power)


def _gaussian_blurred(heights: Array, cells: float) -> Array:
    """Return the grid blurred with a standard deviation of `cells`, so that crests do not zigzag across it."""
    reach = int(3 * cells) + 1
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / cells) ** 2)
    for _ in range(2):
        padded = np.pad(heights, ((reach, reach), (0, 0)), mode="reflect", reflect_type="odd")
        windows = np.lib.stride_tricks.sliding_window_view(padded, len(kernel), axis=0)
        heights = np.einsum("rck,k->cr", windows, kernel / kernel.sum())
    return heights
