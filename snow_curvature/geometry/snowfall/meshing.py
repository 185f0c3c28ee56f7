"""The snow's mesh from a sheet of nodes: raised from its footprint, rounded at its rim, and tucked in under it."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, mask_of
from ..steps import Progress, Steps
from .blankets import Blanket
from .footprint import Footprint, laid_out, trimmed
from .lifetime import lifetime
from .quads import half_edges, laplacian_smoothed
from .rim import Rim, rim_of
from .sheets import Sheet
from .thickness import fullness_of, thickness_of


class _Ring(NamedTuple):
    """A loop of vertices in the skirt, which closes the snow from its boundary down to the surface."""

    lip: float  # the share of the lip by which it stands out from the foot
    height: float  # the share of the edge's height by which it stands above the foot
    freedom: float  # in the last smoothing, from 0 to 1


_SKIRT = (_Ring(0.7, 0.1, 1.0), _Ring(-0.25, 0.0, 0.0))  # the last is pinned inside the edge, so that no gap shows
_LEAST_SKIRT = 0.03  # depths; a lower edge gets no skirt, which saves slivers and leaves a slit
_LIP_HEIGHT = 0.42  # of the edge's height, where the snow is widest; higher looks top-heavy, and lower slumped
_LIFTED_BELOW = 2  # cells; thinner snow is lifted so that bumps within a cell do not pierce it, which adds to its depth
_SURFACE_TAUBIN = (0.6, -0.585) * 8  # eight Taubin steps, λ and μ; more round the shoulder further, and take longer
_SHOULDER_FREEDOM = 3  # times the missing fullness; more smooths further in from the rim
_LEAST_FREEDOM = 0.02  # vertices with less are pinned, so that open ground costs no time
_LARGEST_SPECK = 0.7  # square cells of surface under a piece; more drops more crumbs, and the caps of small things


class _Shell(NamedTuple):
    """The snow's top and its skirt, before smoothing. The first vertices are the sheet's nodes, in their order."""

    vertices: Array  # [axis, vertex]
    quads: Array
    node: Array  # [vertex]: the node from whose foot it rises
    ring: Array  # [vertex]: 0 on the top, then 1, 2, ... down the skirt
    freedom: Array  # [vertex]: how freely smoothing may move it, from 0 to 1


def blanket(sheet: Sheet, walls: Array, is_rim: Array, seed: int, to_sun: Array | None) -> Steps[Blanket]:
    """Return the mesh of the snow on a sheet, in cells, and without its curvature.

    `walls` is [x or y, node]: where the wall stands in the cell of a node that has one. `is_rim` marks the ring of
    nodes that was added around the surface.
    """
    whole = laid_out(sheet, walls, is_rim)
    yield Progress("Rounding", 0.8)
    fullness = fullness_of(sheet, whole.foot, is_rim)
    thickness = thickness_of(sheet, whole.foot, fullness, seed)
    yield Progress("Rounding", 0.9)
    footprint = trimmed(whole, sheet, is_rim)
    rim = rim_of(sheet, footprint, thickness, is_rim, seed)
    top = _top(sheet, footprint, thickness, fullness, rim, is_rim)
    shell = _with_skirt(top, footprint, rim, sheet.grid.depth)
    carried_area = np.pad(sheet.share * ~is_rim, (0, len(shell.node) - len(sheet)))
    carrier, zero = sheet.owner[shell.node], np.zeros(len(shell.node), np.float32)
    node = np.array([*np.divmod(sheet.column[shell.node], sheet.grid.width)[::-1], shell.ring], np.int32)
    thaw, onset = (values[shell.node] for values in lifetime(sheet, thickness, to_sun, seed))
    foot = footprint.foot[:, shell.node]
    made = Blanket(shell.quads, _smoothed(shell), foot, carrier, carrier, node, thaw, onset, zero, zero)
    return made.with_owners(carried_area, _LARGEST_SPECK) if shell.quads.size else made


def _top(sheet: Sheet, footprint: Footprint, thickness: Array, fullness: Array, rim: Rim, is_rim: Array) -> _Shell:
    """Return the snow's upper side: the footprint, pushed out by the lip and raised by the thickness."""
    vertices = footprint.foot + rim.lip + rim.drag
    lift = sheet.lift * (sheet.grid.depth < _LIFTED_BELOW)
    vertices[2] += np.where(is_rim, _LIP_HEIGHT * rim.height, thickness) + lift
    shoulder = ((1 - fullness) * ~sheet.is_bare * ~sheet.is_at_wall).astype(float)
    freedom = np.minimum(_SHOULDER_FREEDOM * shoulder, 1)
    return _Shell(vertices, footprint.quads, np.arange(len(sheet)), np.zeros(len(sheet), np.intp), freedom)


def _with_skirt(top: _Shell, footprint: Footprint, rim: Rim, depth: float) -> _Shell:
    """Return the top with its boundary extruded down to the surface, ring by ring."""
    edges = footprint.boundary[:, rim.height[footprint.boundary].max(axis=0) > _LEAST_SKIRT * depth]
    nodes = np.flatnonzero(mask_of(edges, len(top.node)))
    parts, upper = [top], edges
    for ring in _SKIRT:
        lower = sum(len(part.node) for part in parts) + np.searchsorted(nodes, edges)
        vertices = (footprint.foot + ring.lip * rim.lip + np.outer([0, 0, ring.height], rim.height))[:, nodes]
        number, freedom = np.full(len(nodes), len(parts)), np.full(len(nodes), ring.freedom)
        parts.append(_Shell(vertices, np.vstack([upper[::-1], lower]), nodes, number, freedom))
        upper = lower
    return _Shell(*map(np.hstack, zip(*parts, strict=True)))


def _smoothed(shell: _Shell) -> Array:
    """Return the vertices, [axis, vertex], after Taubin smoothing of the shoulder and the skirt."""
    freedom = shell.freedom * (shell.freedom > _LEAST_FREEDOM)
    edges = half_edges(shell.quads[:, freedom[shell.quads].any(axis=0)])
    return laplacian_smoothed(edges, shell.vertices, _SURFACE_TAUBIN, freedom)
