"""The one pass over the triangles that gathers areas, normals, angles and cotangent sums at the vertices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Array, blocks, corner_rows, scatter_add, unit
from .steps import Progress, Steps

SLIVER = 0.02  # a triangle's height over its longest edge
_FLATTEST = 1e-12  # thinner than this, a triangle's angles are rounding noise
_BLOCK = 4096


@dataclass
class Measures:
    area: Array  # Meyer's mixed area
    angle_sum: Array
    cotangent_sum: Array  # Σ (cot α + cot β)(xᵢ − xⱼ)
    normal_sum: Array  # twice the vector area of the triangles around
    slivers: Array  # indices of very thin triangles

    @cached_property
    def normals(self) -> Array:
        return unit(self.normal_sum)


def measure(points: Array, triangles: Array) -> Steps[Measures]:
    # A complex number carries two sums for the price of one scattered addition.
    totals = np.zeros((4, points.shape[1]), complex)
    slivers = []
    for block in blocks(len(triangles), _BLOCK):
        corners = corner_rows(triangles[block])
        shares, thin = _corner_shares(points, corners)
        for total, share in zip(totals, shares, strict=True):
            scatter_add(total, corners, share)
        slivers.append(thin + block.start)
        yield Progress("Measuring", block.stop / len(triangles))
    return Measures(
        area=totals[3].real,
        angle_sum=totals[3].imag,
        cotangent_sum=totals[:3].real,
        normal_sum=totals[:3].imag,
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


def _corner_shares(points: Array, corners: Array) -> tuple[Array, Array]:
    edge = opposite_edges(points, corners)
    normal = face_normals(edge)
    double_area = np.sqrt(np.einsum("at,at->t", normal, normal))
    squared = np.einsum("act,act->ct", edge, edge)
    longest = squared.max(axis=0)
    half_sum = 0.5 * squared.sum(axis=0)
    corner_dot = half_sum - squared

    thin = np.flatnonzero(double_area <= SLIVER * longest)
    divisor = double_area
    if thin.size:
        divisor = np.where(double_area > _FLATTEST * longest, double_area, np.inf)
    cotangent = corner_dot * (1.0 / divisor)

    shares = np.empty((4, *corners.shape), complex)
    edge *= cotangent
    for corner in range(3):
        np.subtract(edge[:, corner - 2], edge[:, corner - 1], out=shares.real[:3, corner])
    shares.imag[:3] = normal[:, None]

    obtuse = longest > half_sum
    squared *= cotangent
    squared *= 0.125 * ~obtuse
    eighth = 0.125 * double_area
    area = (corner_dot < 0) * eighth
    area += squared.sum(axis=0) + obtuse * eighth
    np.subtract(area, squared, out=shares.real[3])

    angle = np.arctan2(double_area, corner_dot[:2])
    shares.imag[3, :2] = angle
    np.subtract(np.pi - angle[0], angle[1], out=shares.imag[3, 2])
    return shares, thin
