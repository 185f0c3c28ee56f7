"""Matrices and directions."""

from typing import Any

import numpy as np

from .arrays import Array


def polar(matrix: Any) -> tuple[Array, Array]:
    """Split a transform's linear part into a turn (or mirror) after a stretch. Only the stretch bends a surface."""
    linear = np.array(matrix, float)[:3, :3]
    if not np.isfinite(linear).all():
        raise ValueError("its transform is not finite")
    left, scales, right = np.linalg.svd(linear)
    return left @ right, (right.T * scales) @ right


def transformed(vertices: Array, matrix: Array) -> Array:
    """Vertices under a 3×3 or 4×4 matrix."""
    if np.array_equal(matrix, np.eye(len(matrix))):
        return vertices
    moved = vertices @ matrix[:3, :3].T
    return moved + matrix[:3, 3] if len(matrix) == 4 else moved


def direction(elevation: float, azimuth: float) -> Array:
    """The unit vector at an elevation above the horizon and an azimuth clockwise from +Y."""
    return np.array([np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth), np.sin(elevation)])


def angles(vector: Array) -> tuple[float, float]:
    """The elevation and azimuth of a direction."""
    x, y, z = vector
    return float(np.arctan2(z, np.hypot(x, y))), float(np.arctan2(x, y) % (2 * np.pi))
