"""The curvature of a mesh whose vertices are a height grid, whichever way its cells are cut into triangles."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .arrays import NEXT, Array, cross, unit
from .curvature import Curvature, estimate, estimate_directions
from .height_derivatives import Derivatives, height_derivatives
from .options import GRID_METHOD, Options
from .repair.repairing import Report
from .steps import Progress, Steps
from .surface import Surface
from .terrain import curvatures_of

_SAMPLED_TRIANGLES = 100_000  # whose edges give the cell; more even out the rounding of a longer grid
_OFF_GRID = 0.05  # cells by which a vertex may miss its place
_SKEW = 1e-3  # the cosine between the grid's axes, up to which they count as square to each other
_MOST_CELLS_PER_VERTEX = 50  # a sparser grid, such as a river's, is laid out in full only if it is small
_SMALL_GRID = 4_000_000  # cells


class Lattice(NamedTuple):
    axes: Array  # [x or y, column or row]: the step to the next column, and that to the row above
    column: Array  # of each vertex
    row: Array  # from the top


@dataclass
class GridCurvature(Curvature):
    derivatives: Derivatives = field(kw_only=True)  # at the repaired vertices, along the lattice's axes
    frame: Array = field(kw_only=True)  # 3 × 3: from those axes and the side that the faces point to, to the surface's

    @property
    def report(self) -> Report:
        return self.surface.connectivity.report

    @property
    def directions(self) -> tuple[Array, Array]:
        """The eigenvectors of the shape operator, in a tangent frame whose first axis lies over the grid's."""
        p, q, r, s, t = self.derivatives
        first = unit(np.array([np.ones_like(p), np.zeros_like(p), p]))
        second = cross(unit(np.array([-p, -q, np.ones_like(p)])), first)

        def bend(a: Array, b: Array) -> Array:
            return -(r * a[0] * b[0] + s * (a[0] * b[1] + a[1] * b[0]) + t * a[1] * b[1])

        turn = np.arctan2(2 * bend(first, second), bend(first, first) - bend(second, second)) / 2
        turned = (np.cos(angle) * first + np.sin(angle) * second for angle in (turn, turn + np.pi / 2))
        greatest, least = (self.surface.connectivity.to_input(self.frame @ one).T for one in turned)
        return greatest, least


def measured(surface: Surface, options: Options, is_raster: bool) -> Steps[Curvature]:
    """Return the curvature by the options' method. Automatic takes the stencil if a raster's mesh is still its grid."""
    wants_grid = options.method == "AUTO" and is_raster
    if wants_grid and (lattice := find_lattice(surface)):
        yield Progress("Measuring")
        return _on_lattice(surface, lattice, options)
    surface.connectivity.report.grid = "its vertices make no rectangular grid, so the method is meyer" * wants_grid
    return (yield from estimate(surface, options.for_meshes))


def method_of(curvature: Curvature, options: Options) -> str:
    """Return the name under which exports list the method that gave this curvature."""
    return GRID_METHOD if isinstance(curvature, GridCurvature) else options.for_meshes.method.lower()


def directions_of(curvature: Curvature) -> Steps[tuple[Array, Array]]:
    if isinstance(curvature, GridCurvature):
        return curvature.directions
    return (yield from estimate_directions(curvature.surface, curvature.radius))


def find_lattice(surface: Surface) -> Lattice | None:
    """Return where each vertex lies on a rectangular grid in x and y, or None if they make no such grid."""
    plan, triangles = surface.points[:2], surface.connectivity.triangles
    corners = triangles[:: 1 + len(triangles) // _SAMPLED_TRIANGLES].T
    edges = (plan[:, corners[NEXT]] - plan[:, corners]).reshape(2, -1)
    first = edges[:, :: corners.shape[1]]
    axes = first[:, np.argsort(np.hypot(*first))[:2]]  # the legs of a right triangle are its shorter sides
    if not abs(np.linalg.det(axes)) > 0:
        return None
    axes[:, 1] *= np.sign(np.linalg.det(axes))
    steps = np.rint(np.linalg.solve(axes, edges))
    axes = np.linalg.lstsq(steps.T, edges.T, rcond=None)[0].T
    if np.abs(steps).max() > 1 or abs(axes[:, 0] @ axes[:, 1]) >= _SKEW * np.hypot(*axes).prod():
        return None
    places = np.linalg.solve(axes, plan - plan[:, corners[0, :1]])
    whole = np.rint(places)
    column, row = (whole[0] - whole[0].min()).astype(np.int64), (whole[1].max() - whole[1]).astype(np.int64)
    cells = (column.max() + 1) * (row.max() + 1)
    if np.abs(places - whole).max() > _OFF_GRID or cells > max(_MOST_CELLS_PER_VERTEX * len(row), _SMALL_GRID):
        return None
    is_taken = np.zeros(cells, bool)
    is_taken[row * (column.max() + 1) + column] = True
    return Lattice(axes, column, row) if np.count_nonzero(is_taken) == len(row) else None


def _on_lattice(surface: Surface, lattice: Lattice, options: Options) -> GridCurvature:
    """Measure on the grid's cells. A mesh cannot hold NaN, so land too narrow for the stencil counts as flat."""
    axes, column, row = lattice
    side, sizes = np.sign(surface.measures.normals[2].sum()) or 1.0, np.hypot(*axes)
    heights = np.full((row.max() + 1, column.max() + 1), np.nan)
    heights[row, column] = side * surface.points[2]
    width, length = np.outer(sizes, np.ones(len(heights)))
    found = height_derivatives(heights, width, length, options.radius)
    derivatives = Derivatives(*(values[row, column] for values in found))
    del found
    is_narrow = np.isnan(sum(derivatives))
    for derivative in derivatives:
        derivative[is_narrow] = 0.0
    count = np.count_nonzero(is_narrow)
    surface.connectivity.report.grid = f"land under three cells wide got 0 ({count:,} cells)" * bool(count)
    values = curvatures_of(derivatives)
    rows = np.array([values["mean"], values["gaussian"]])
    if options.boundary == "ZERO":
        rows[:, surface.connectivity.is_open] = 0.0
    frame = np.diag([1.0, 1.0, side])
    frame[:2, :2] = axes / sizes
    mean, gaussian = surface.connectivity.to_input(rows)
    return GridCurvature(mean, gaussian, surface, options.radius, GRID_METHOD, derivatives=derivatives, frame=frame)
