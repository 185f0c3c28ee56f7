"""Matrices and directions."""

from typing import Any

import numpy as np

from .arrays import Array


def polar(matrix: Any) -> tuple[Array, Array]:
    """Return the polar decomposition of a transform's linear part: a turn (or mirror), and the stretch before it.

    Both are 3 × 3. Only the stretch changes curvature.
    """
    linear = np.array(matrix, float)[:3, :3]
    if not np.isfinite(linear).all():
        raise ValueError("its transform is not finite")
    left, scales, right = np.linalg.svd(linear)
    return left @ right, (right.T * scales) @ right


def transformed(vertices: Array, matrix: Array) -> Array:
    """Return the vertices, (n, 3), under a 3×3 or 4×4 matrix. The identity returns the same array."""
    if np.array_equal(matrix, np.eye(len(matrix))):
        return vertices
    moved = vertices @ matrix[:3, :3].T
    return moved + matrix[:3, 3] if len(matrix) == 4 else moved


def direction(elevation: float, azimuth: float) -> Array:
    """Return the unit vector at an elevation above the horizon and an azimuth clockwise from +Y, both in radians."""
    return np.array([np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth), np.sin(elevation)])


def angles(vector: Array) -> tuple[float, float]:
    """Return a direction's elevation above the horizon and its azimuth clockwise from +Y, in radians."""
    x, y, z = vector
    return float(np.arctan2(z, np.hypot(x, y))), float(np.arctan2(x, y) % (2 * np.pi))
