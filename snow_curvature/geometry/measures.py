"""The one pass over the triangles that gathers areas, normals, angles and cotangent sums at the vertices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Array, blocks, corner_rows, scatter_add, unit, zeros
from .steps import Progress, Steps

SLIVER, THIN = 0.02, 0.1  # a triangle's height over its longest edge
_FLATTEST = 1e-12  # thinner than this, a triangle's angles are rounding noise


@dataclass
class Measures:
    area: Array  # Meyer's mixed area
    angle_sum: Array
    cotangent_sum: Array  # Σ (cot α + cot β)(xᵢ − xⱼ)
    normal_sum: Array  # twice the vector area of the triangles around
    thin: Array  # indices of thin triangles
    slivers: Array  # and of the very thin ones among them

    @cached_property
    def normals(self) -> Array:
        return unit(self.normal_sum)


def measure(points: Array, triangles: Array) -> Steps[Measures]:
    # A complex number carries two sums for the price of one scattered addition.
    totals = zeros((4, points.shape[1]), complex)
    thin, slivers = [], []
    shares = np.empty(0)
    for block in blocks(len(triangles)):
        corners = corner_rows(triangles[block])
        if shares.shape[1:] != corners.shape:
            shares = np.empty((4, *corners.shape), complex)
        found, is_sliver = _fill_shares(points, corners, shares)
        for total, share in zip(totals, shares, strict=True):
            scatter_add(total, corners, share)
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
    """The edge facing each corner, as [axis, corner, triangle]."""
    position = points.take(corners, axis=1, mode="clip")
    edge = np.empty_like(position)
    np.subtract(position[:, 2], position[:, 1], out=edge[:, 0])
    np.subtract(position[:, 0], position[:, 2], out=edge[:, 1])
    np.subtract(position[:, 1], position[:, 0], out=edge[:, 2])
    return edge


def face_normals(edge: Array) -> Array:
    """Each triangle's normal, as long as twice its area."""
    normal = np.empty_like(edge[:, 0])
    for axis in range(3):
        a, b = edge[axis - 2], edge[axis - 1]
        np.multiply(a[0], b[1], out=normal[axis])
        normal[axis] -= b[0] * a[1]
    return normal


def _fill_shares(points: Array, corners: Array, shares: Array) -> tuple[Array, Array]:
    """What each corner adds to its vertex's totals. Returns the thin triangles, and which are slivers."""
    edge = opposite_edges(points, corners)
    normal = face_normals(edge)
    double_area = np.sqrt(np.einsum("at,at->t", normal, normal))
    squared = np.einsum("act,act->ct", edge, edge)
    longest = np.maximum(np.maximum(squared[0], squared[1]), squared[2])
    half_sum = squared[0] + squared[1]
    half_sum += squared[2]
    half_sum *= 0.5
    corner_dot = half_sum - squared

    thin = np.flatnonzero(double_area <= THIN * longest)
    divisor = double_area
    if thin.size:
        divisor = np.where(double_area > _FLATTEST * longest, double_area, np.inf)
    cotangent = corner_dot / divisor

    edge *= cotangent
    for corner in range(3):
        np.subtract(edge[:, corner - 2], edge[:, corner - 1], out=shares.real[:3, corner])
    shares.imag[:3] = normal[:, None]

    # Eight times the Voronoi areas, or for an obtuse triangle a half at that corner and a quarter at the others.
    squared *= cotangent
    area = shares.real[3]
    for corner in range(3):
        np.add(squared[corner - 2], squared[corner - 1], out=area[corner])
    obtuse = np.flatnonzero(longest > half_sum)
    if obtuse.size:
        whole = double_area.take(obtuse)
        for corner in range(3):
            area[corner][obtuse] = whole + whole * (corner_dot[corner].take(obtuse) < 0)

    angle = np.arctan2(double_area, corner_dot[:2])
    shares.imag[3, :2] = angle
    np.subtract(np.pi - angle[0], angle[1], out=shares.imag[3, 2])
    return thin, double_area[thin] <= SLIVER * longest[thin]
