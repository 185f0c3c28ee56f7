"""The tone curve and the sRGB transfer functions, which take linear Rec.709 light to a display's colors."""

import numpy as np

from ..geometry.arrays import Array
from . import constants as const


def tone_curve(light: Array, form: float = 0.0) -> Array:
    """Return linear display colors for exposed light of the shape (..., 3).

    The operator is a rational curve like Reinhard's, with a toe for contrast in the shade and a long shoulder. `form`,
    from 0 to 1, straightens it over the range of sunlit slopes. `shaders/common/display.glsl` has its twin.
    """
    x = np.clip(light, 1e-9, 1e9)
    peak = x.max(axis=-1, keepdims=True)
    # Bending each channel alone would bleach the sun's warmth out of the highlights.
    return x * ((1 - const.TONE_PEAK_SHARE) * _gain(x, form) + const.TONE_PEAK_SHARE * _gain(peak, form))


def _gain(x: Array, form: float) -> Array:
    """Return the tone curve at x, divided by x."""
    lift, share = 1 + const.TONE_FORM_LIFT * form, np.minimum(x / const.TONE_FORM_WHITE, 10)
    toe = lift * (lift * x + const.TONE_TOE)
    shoulder, line = toe / (x * toe + const.TONE_SHOULDER), share / (1 + share**8) ** 0.125
    return shoulder + const.TONE_FORM_LINE * form * (line / x - shoulder)


def to_srgb(linear: Array) -> Array:
    """Return linear values, clipped to 0 … 1, encoded with the sRGB transfer function (IEC 61966-2-1)."""
    linear = np.clip(linear, 0.0, 1.0)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def from_srgb(encoded: Array) -> Array:
    """Return the linear values of sRGB-encoded ones, in the same shape."""
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
