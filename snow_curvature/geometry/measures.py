"""The one pass over the triangles that gathers areas, normals, angles and cotangent sums at the vertices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import BLOCK, Array, aligned, blocks, cross, dot, length, ratio, scatter_add, unit, zeros
from .steps import Progress, Steps

SLIVER, THIN = 0.02, 0.1  # a triangle's height over its longest edge
_FLATTEST = 1e-12  # thinner than this, a triangle's angles are rounding noise


@dataclass
class Measures:
    area: Array  # Meyer's mixed Voronoi area
    angle_sum: Array
    cotangent_sum: Array  # Σ (cot α + cot β)(xᵢ − xⱼ)
    normal_sum: Array  # twice the vector area of the triangles around
    thin: Array  # indices of thin triangles
    slivers: Array  # and of the very thin ones among them

    @cached_property
    def normals(self) -> Array:
        return unit(self.normal_sum)


def measure(points: Array, triangles: Array) -> Steps[Measures]:
    """Return each vertex's mixed Voronoi area, angle sum, cotangent Laplacian and normal, after Meyer et al. (2003)."""
    # A complex number carries two sums for the price of one scattered addition.
    totals = zeros((4, points.shape[1]), complex)
    # Fresh memory is slow at first, so a small mesh takes less of it.
    size = 2 * BLOCK if len(triangles) > 16 * BLOCK else min(BLOCK, len(triangles) + 1)
    memory = aligned((_TriangleBuffers.ROWS * size,), float)
    points, thin, slivers = np.ascontiguousarray(points), [], []
    for block in blocks(len(triangles), size):
        buffers = _TriangleBuffers(memory, block.stop - block.start)
        found, is_sliver = buffers.add(points, triangles[block], totals)
        thin.append(found + block.start)
        slivers.append(thin[-1][is_sliver])
        yield Progress("Measuring", block.stop / len(triangles))
    return Measures(
        area=totals[3].real / 8,
        angle_sum=totals[3].imag,
        cotangent_sum=totals[:3].real,
        normal_sum=totals[:3].imag,
        thin=np.concatenate(thin),
        slivers=np.concatenate(slivers),
    )


def opposite_edges(points: Array, corners: Array) -> Array:
    """Return the vector of the edge that faces each corner, as [axis, corner, triangle]."""
    position = points.take(corners, axis=1, mode="wrap")
    edge = np.empty_like(position)
    for corner in range(3):
        np.subtract(position[:, corner - 1], position[:, corner - 2], out=edge[:, corner])
    return edge


def face_normals(edge: Array, out: Array | None = None) -> Array:
    """Return each triangle's normal, [axis, triangle], as long as twice its area, from its `opposite_edges`."""
    normal = np.empty_like(edge[:, 0]) if out is None else out
    for axis in range(3):
        a, b = edge[axis - 2], edge[axis - 1]
        np.multiply(a[0], b[1], out=normal[axis])
        normal[axis] -= b[0] * a[1]
    return normal


def dihedral_angles(one: Array, other: Array, along: Array) -> Array:
    """Return the angles between two faces' unit normals, in radians and convex-positive.

    `along` is their edge's unit direction in the first face.
    """
    return np.arctan2(dot(cross(one, other), along), dot(one, other))


class _TriangleBuffers:
    """Buffers for a block of triangles. They are few and reused, so that they stay in the processor's cache."""

    ROWS = 27

    def __init__(self, memory: Array, size: int) -> None:
        parts = memory[: self.ROWS * size].reshape(-1, 3, size)
        self._edge, (self._normal, self._cotangent, self._spare) = parts[:3], parts[3:6]
        self._corners, self._shares = parts[6].view(np.intp), parts[7:].ravel().view(complex).reshape(3, size)

    def add(self, points: Array, triangles: Array, totals: Array) -> tuple[Array, Array]:
        """Add each corner's shares to its vertex. Returns the thin triangles, and which of them are slivers."""
        self._read(points, triangles)
        double_area = self._fill_cotangents()
        thin, slenderness = self._thin(double_area)
        flat = thin[slenderness <= _FLATTEST]
        shares, cotangent, spare = self._shares, self._cotangent, self._spare
        complement = np.arctan(cotangent[:2], out=spare[:2])
        if flat.size:
            edge, cotangent[:, flat] = self._edge[..., flat], 0
            corner_dot = 0 - dot(edge[:, [1, 2]], edge[:, [2, 0]])  # never −0, which would make an angle of π
            complement[:, flat] = np.pi / 2 - np.arctan2(double_area[flat], corner_dot)
        np.subtract(np.pi / 2, complement, out=shares.imag[:2])
        np.add(complement[0], complement[1], out=shares.imag[2])

        # Eight times the Voronoi area is 2A (1 + cot β cot γ). Held between 2A and 4A, it is also the obtuse rule.
        for corner in range(3):
            np.multiply(cotangent[corner - 2], cotangent[corner - 1], out=spare[corner])
        spare *= double_area
        np.minimum(spare, double_area, out=spare)
        spare += double_area
        np.maximum(spare, double_area, out=shares.real)
        scatter_add(totals[3], self._corners, shares)

        for total, edge, normal in zip(totals, self._edge, self._normal, strict=False):
            edge *= cotangent
            for corner in range(3):
                np.subtract(edge[corner - 2], edge[corner - 1], out=shares.real[corner])
            shares.imag = normal
            scatter_add(total, self._corners, shares)
        return thin, slenderness <= SLIVER

    def _read(self, points: Array, triangles: Array) -> None:
        np.copyto(self._corners, triangles.T)
        for row, edge in zip(points, self._edge, strict=True):
            position = row.take(self._corners, out=self._spare, mode="wrap")
            for corner in range(3):
                np.subtract(position[corner - 1], position[corner - 2], out=edge[corner])

    def _fill_cotangents(self) -> Array:
        """Fill the buffers of face normals and corner cotangents, and return twice each triangle's area."""
        edge, spare = self._edge, self._spare
        double_area = length(face_normals(edge, self._normal))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            scale = -1 / double_area
            for corner, cotangent in enumerate(self._cotangent):
                np.multiply(edge[:, corner - 2], edge[:, corner - 1], out=spare)
                np.add(spare[0], spare[1], out=cotangent)
                cotangent += spare[2]
                cotangent *= scale
        return double_area

    def _thin(self, double_area: Array) -> tuple[Array, Array]:
        """Return the indices of the thin triangles, and their heights over their longest edges."""
        # An edge over its height is the sum of the cotangents at its ends. Without an area, they are not numbers.
        if self._cotangent.max() < 0.49 / THIN:
            return np.empty(0, np.intp), np.empty(0)
        suspects = np.flatnonzero(~(self._cotangent.max(axis=0) < 0.49 / THIN))
        edge = self._edge.take(suspects, axis=2)
        slenderness = ratio(double_area.take(suspects), dot(edge, edge).max(axis=0))
        return suspects[slenderness <= THIN], slenderness[slenderness <= THIN]
