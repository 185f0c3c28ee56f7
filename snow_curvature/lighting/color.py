"""From linear light to a display's colors."""

import numpy as np

from ..geometry.arrays import Array


def tone_curve(light: Array, exposure: float) -> Array:
    """Nearly linear in the shade, with a long shoulder so that sunlit snow keeps its form."""
    x = np.maximum(light, 0.0) * 2.0**exposure
    return x / np.sqrt(1.0 + x * x)


def to_srgb(linear: Array) -> Array:
    linear = np.clip(linear, 0.0, 1.0)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def from_srgb(encoded: Array) -> Array:
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
