"""The snow's mesh from a sheet of nodes: raised from its footprint, rounded at its rim, and tucked in under it."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, mask_of
from ..steps import Progress, Steps
from .blankets import Blanket
from .footprint import laid_out, trimmed
from .lifetime import lifetime
from .options import Weather
from .quads import boundary_edges
from .quadtree import Cell
from .rim import rim_of
from .sheets import Sheet
from .stitching import Top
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
_SHELTERED_RIM = 4  # the power of the fullness by which ripples fade towards the rim; more keeps them further from it
_LARGEST_SPECK = 0.7  # square cells of surface under a piece; more drops more crumbs, and the caps of small things


class _Shell(NamedTuple):
    """The snow's top and its skirt, before smoothing. The first vertices are the top's, in their order."""

    vertices: Array  # [axis, vertex]
    quads: Array
    node: Array  # [vertex]: the vertex of the top from whose foot it rises
    ring: Array  # [vertex]: 0 on the top, then 1, 2, ... down the skirt
    freedom: Array  # [vertex]: how freely smoothing may move it, from 0 to 1


def top_of(sheet: Sheet, walls: Array, weather: Weather) -> Steps[Top]:
    """Return a patch's share of the snow's upper side: the footprint, pushed out by the lip and raised.

    `walls` is [x or y, node]: where the wall stands in the cell of a node that has one. The sheet's added nodes are the
    ring around its surface.
    """
    yield Progress("Rounding")
    is_rim, patch = sheet.is_added, sheet.grid.patch
    whole = laid_out(sheet, walls, is_rim)
    yield Progress("Rounding")
    fullness = fullness_of(sheet, whole.foot, is_rim)
    thickness = thickness_of(sheet, whole.foot, fullness, weather.seed)
    yield Progress("Rounding")
    footprint = trimmed(whole, sheet, is_rim)
    rim = rim_of(sheet, footprint, thickness, is_rim, weather.seed)
    vertices = footprint.foot + rim.lip + rim.drag
    lift = sheet.lift * (sheet.grid.depth < _LIFTED_BELOW)
    vertices[2] += np.where(is_rim, _LIP_HEIGHT * rim.height, thickness) + lift
    shoulder = ((1 - fullness) * ~sheet.is_bare * ~sheet.is_at_wall).astype(float)

    yield Progress("Rounding")
    cells, scale = sheet.grid.cell_of(sheet.column), 2**patch.level
    kind = patch.kind_at(*cells)
    leaf = scale * np.where(kind == Cell.COARSER, 2 * (cells | 1), 2 * cells + 1)
    thaw, onset = lifetime(sheet, thickness, weather)
    return Top(
        quads=footprint.quads.compress(patch.owns_corner(*cells.take(footprint.quads, axis=1).max(axis=1)), axis=1),
        vertices=scale * vertices,
        foot=scale * footprint.foot,
        lip=scale * rim.lip,
        edge_height=scale * rim.height,
        freedom=np.minimum(_SHOULDER_FREEDOM * shoulder, 1),
        area=scale**2 * sheet.share * ~is_rim,
        carrier=sheet.owner,
        leaf=leaf,
        is_guest=(kind != Cell.OWN) | ~mask_of(footprint.quads, len(sheet)),
        is_outside=is_rim | sheet.is_bare,
        thaw=thaw,
        onset=onset,
        wind=sheet.wind * fullness**_SHELTERED_RIM,
        solidity=1 - sheet.foliage,
    )


def closed(top: Top, depth: float) -> Steps[Blanket]:
    """Return the whole mesh of the snow, in finest cells, and without its curvature."""
    shell = _with_skirt(top, depth)
    yield Progress("Closing")
    node, vertices = shell.node, (yield from _smoothed(shell))
    yield Progress("Closing")
    made = Blanket.of(
        shell.quads,
        vertices,
        top.foot.take(node, axis=1),
        top.carrier[node],
        node=np.array([*top.leaf.take(node, axis=1), shell.ring], np.int32),
        thaw=top.thaw[node],
        onset=top.onset[node],
        wind=top.wind[node],
        openness=top.solidity[node] * (shell.ring == 0),
    )
    yield Progress("Closing")
    return made.with_owners(top.area[node] * (shell.ring == 0), _LARGEST_SPECK)


def _with_skirt(top: Top, depth: float) -> _Shell:
    """Return the top with its boundary extruded down to the surface, ring by ring."""
    count = len(top.carrier)
    boundary = boundary_edges(top.quads, count)
    edges = boundary[:, top.edge_height[boundary].max(axis=0) > _LEAST_SKIRT * depth]
    nodes = np.flatnonzero(mask_of(edges, count))
    parts, upper = [_Shell(top.vertices, top.quads, np.arange(count), np.zeros(count, np.intp), top.freedom)], edges
    for ring in _SKIRT:
        lower = sum(len(part.node) for part in parts) + np.searchsorted(nodes, edges)
        vertices = top.foot.take(nodes, axis=1) + ring.lip * top.lip.take(nodes, axis=1)
        vertices[2] += ring.height * top.edge_height.take(nodes)
        number, freedom = np.full(len(nodes), len(parts)), np.full(len(nodes), ring.freedom)
        parts.append(_Shell(vertices, np.vstack([upper[::-1], lower]), nodes, number, freedom))
        upper = lower
    return _Shell(*map(np.hstack, zip(*parts, strict=True)))


def _smoothed(shell: _Shell) -> Steps[Array]:
    """Return the vertices, [axis, vertex], after Taubin smoothing of the shoulder and the skirt."""
    freedom = shell.freedom * (shell.freedom > _LEAST_FREEDOM)
    quads = shell.quads.compress((freedom > 0).take(shell.quads).any(axis=0), axis=1)
    is_used = mask_of(quads, len(freedom))
    used, quads = np.flatnonzero(is_used), (np.cumsum(is_used) - 1).take(quads)
    # Opposite corners of a quad have the same two neighbours. A triangle's last corner is twice its own neighbour.
    corners, count = quads.ravel(), len(used)
    valence = 2 * np.bincount(corners)
    pull = freedom.take(used) / (valence - 2 * np.bincount(quads[2].compress(quads[2] == quads[3]), minlength=count))
    vertices, pairs = shell.vertices.copy(), np.empty((2, *quads[:2].shape))
    for row in vertices:
        part = row.take(used)
        for rate in _SURFACE_TAUBIN:
            yield Progress("Closing")
            a, b, c, d = part.take(quads, mode="wrap")
            np.add(b, d, out=pairs[0, 0])
            np.add(a, c, out=pairs[0, 1])
            pairs[1] = pairs[0]
            part += rate * pull * (np.bincount(corners, pairs.ravel()) - valence * part)
        row[used] = part
    return vertices
