"""Curvature of a triangle mesh: the public function and its result."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .estimators import METHODS
from .estimators.averaging import averaged_curvature, averaged_tensor
from .estimators.edges import edge_mean_curvature
from .estimators.obtuse import obtuse_share
from .estimators.quadric import quadric_curvature
from .estimators.tensors import principal_directions
from .options import Options
from .repair.repairing import Report
from .repair.slivers import disturbing_slivers
from .steps import Steps, finish
from .surface import Surface, prepare_surface
from .validation import checked_edges

_EVENING_RADIUS = 2  # in edges; over a wider one, the errors from obtuse triangles cancel
_NOTABLE_SHARE = 0.1  # of the surface


@dataclass
class Curvature:
    """A mesh's curvature at each input vertex, convex-positive, in 1/length (Gaussian curvature: 1/length²).

    All but `mean` and `gaussian` is computed when first asked for.
    """

    mean: Array
    gaussian: Array
    surface: Surface
    radius: float
    _method: str

    @cached_property
    def k1(self) -> Array:
        return self.mean + self._half_difference

    @cached_property
    def k2(self) -> Array:
        return self.mean - self._half_difference

    @cached_property
    def shape_index(self) -> Array:
        """Koenderink's shape index: −1 for a cup, −½ a rut, 0 a saddle, ½ a ridge, 1 a cap. Flat places get 0."""
        return derived("SHAPE_INDEX", self.mean, self.gaussian, self.surface.size)

    @cached_property
    def curvedness(self) -> Array:
        """Koenderink's curvedness, √((k1² + k2²)/2), in 1/length."""
        return np.hypot(self.mean, self._half_difference)

    @cached_property
    def directions(self) -> tuple[Array, Array]:
        """The unit tangents along which the surface curves by k1 and by k2, each of shape (n, 3)."""
        return finish(estimate_directions(self.surface, self.radius))

    @property
    def area(self) -> Array:
        return self.surface.input_area

    @cached_property
    def report(self) -> Report:
        surface, connectivity = self.surface, self.surface.connectivity
        if not METHODS[self._method].minds_slivers:
            return replace(connectivity.report, borrowing=borrowing(self, "GAUSSIAN"))
        corners = connectivity.triangles[disturbing_slivers(surface.points, connectivity.triangles, surface.measures)]
        is_left = ~connectivity.is_unreliable[corners].all(axis=1)
        share = obtuse_share(surface) if self.radius < _EVENING_RADIUS * surface.spacing else 0.0
        obtuse = f"on {share:.0%} of the surface, where triangles are obtuse" if share > _NOTABLE_SHARE else ""
        return replace(connectivity.report, disturbing_slivers=int(is_left.sum()), obtuse=obtuse)

    def edge_mean(self, edges: ArrayLike) -> Array:
        """Return the mean curvature of each edge, given as rows of two vertex indices. The radius does not apply."""
        return edge_mean_curvature(self.surface, checked_edges(edges, len(self.mean)))

    @cached_property
    def _half_difference(self) -> Array:
        return half_difference(self.mean, self.gaussian)


def half_difference(mean: Array, gaussian: Array) -> Array:
    """Return (k1 − k2)/2 from H and K, and zero where H² < K."""
    return np.sqrt(np.maximum(mean**2 - gaussian, 0.0))


def derived(field: str, mean: Array, gaussian: Array, size: float) -> Array:
    """Return the values of the curvature view named `field`, such as K1, from H and K on a surface of that size."""
    if field in ("MEAN", "GAUSSIAN"):
        return mean if field == "MEAN" else gaussian
    half = half_difference(mean, gaussian)
    if field == "SHAPE_INDEX":
        return 2 / np.pi * np.arctan2(mean, half) * (np.hypot(mean, half) * size > 1e-6)
    return {"K1": mean + half, "K2": mean - half, "CURVEDNESS": np.hypot(mean, half)}[field]


def compute_curvature(
    vertices: ArrayLike,
    triangles: ArrayLike,
    method: str = "meyer",
    radius: float = 0.0,
    repair: bool = True,
    *,
    boundary: str = "continue",
) -> Curvature:
    """Return the curvature at each of the vertices (n, 3) of the triangles (m, 3). The input is never changed.

    method: "meyer", "meyer_projected", "quadric" or "corrected".
    radius: average over a disc of this radius, in the vertices' units; 0 gives the pointwise values.
    repair: see through seams, flipped, doubled and degenerate faces.
    boundary: open vertices "continue" the interior's values, or get "zero".

    Unusable input raises ValueError.
    """
    options = Options(method=method, radius=radius, repair=repair, boundary=boundary)
    return finish(estimate(finish(prepare_surface(vertices, triangles, options.repair)), options.for_meshes))


def estimate(surface: Surface, options: Options) -> Steps[Curvature]:
    rows = yield from pointwise(surface, options.method)
    if options.radius > 0:
        rows = yield from _averaged(surface, rows, options.method, options.radius)
    if options.boundary == "ZERO":
        rows[:, surface.connectivity.is_open] = 0.0
    mean, gaussian = surface.connectivity.to_input(rows)
    return Curvature(mean, gaussian, surface, options.radius, options.method)


def pointwise(surface: Surface, method: str) -> Steps[Array]:
    """Return rows of H and K at the repaired vertices, with the interior's values continued onto boundaries."""
    rows = yield from METHODS[method].estimate(surface)
    for row in rows:
        surface.connectivity.continuation.fill(row)
        if METHODS[method].reads_normals:
            surface.connectivity.wide_continuation.fill(row)
    return rows


def _averaged(surface: Surface, rows: Array, name: str, radius: float) -> Steps[Array]:
    """Return rows of H and K averaged over a radius, freed of what would make them depend on the tessellation."""
    method, meyer = METHODS[name], (yield from pointwise(surface, "MEYER_PROJECTED"))
    if share := _borrowed_share(surface, name, radius):
        # The fit's K is a product, and the corrected measures are copied across a wide border.
        where = np.array([[0], [1]]) if method.borrows == "GAUSSIAN" else surface.connectivity.is_near_unreliable
        rows = rows + share * where * (meyer - rows)
    own_radius = method.own_radius and method.own_radius * surface.spacing
    return (yield from averaged_curvature(surface, rows, meyer[1], radius, own_radius))


def _borrowed_share(surface: Surface, method: str, radius: float) -> float:
    """Return the share of Meyer's values that a method takes: 0 up to a radius of three edges, and 1 from six."""
    return float(np.clip(radius / surface.spacing / 3 - 1, 0, 1)) if METHODS[method].borrows and radius else 0.0


def borrowing(curvature: Curvature, field: str) -> str:
    """Return a notice if this field is partly Meyer's, which would flatter a comparison of the two, else ""."""
    if curvature._method not in METHODS:  # a grid's stencil
        return ""
    method, share = METHODS[curvature._method], _borrowed_share(curvature.surface, curvature._method, curvature.radius)
    if share and method.borrows == "GAUSSIAN" and field != "MEAN":
        what = "Gaussian curvature is"
    elif share and method.borrows == "BORDER" and curvature.surface.connectivity.is_unreliable.any():
        what = "values beside a boundary are"
    else:
        return ""
    return f"{method.choice.label}: at this radius its {what} {share:.0%} Meyer's"


def estimate_directions(surface: Surface, radius: float) -> Steps[tuple[Array, Array]]:
    """Return the two principal directions at the input's vertices, each (n, 3).

    They do not depend on the method: they start from the quadric fit, the only one here that has directions.
    """
    tensor, normals = (yield from quadric_curvature(surface, with_tensor=True))[2:], surface.measures.normals
    if radius > 0:
        meyer = yield from pointwise(surface, "MEYER_PROJECTED")
        tensor, normals = yield from averaged_tensor(surface, meyer, tensor, radius)
    first, second = map(surface.connectivity.to_input, principal_directions(tensor, normals))
    return first.T, second.T
