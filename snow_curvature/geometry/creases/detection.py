"""Which edges are creases, and where a flat face runs smoothly into a curve. Scans and terrain have neither."""

from typing import NamedTuple

import numpy as np

from ..arrays import NEXT, PREVIOUS, Array, components, edge_keys, length, rank_in_run, ratio, touching
from ..surface import Surface
from .folds import Folds

_STEEP = np.radians(35)  # a prism of ten sides has creases, and one of eleven is a cylinder
_STEEP_IF_SMOOTH = np.radians(50)  # where the user has asked for smooth shading
_RIDGE, _RIDGE_IF_SMOOTH = np.radians([65, 100])
_FAINTEST = np.radians(0.5)
_CONTRAST = 4.0
_FEWEST_IN_A_CURVE = 7  # facets
_SOLID, _LOW_POLY = 100, 1500  # triangles of a part that is a plain solid, and of one too coarse to be a scan
_SMALLEST_PLANE = 1 / 40  # of a part's size; smaller facets may be planar by chance
_SHORTEST_CHAIN = 1 / 15
_ALWAYS_EXAMINED = 20_000  # triangles


class Cuts(NamedTuple):
    is_crease: Array  # per fold
    is_seam: Array  # a wide facet ends here, and a curve of narrow ones goes on from it
    has_planes: bool  # facets with vertices inside them, which know nothing of the bends around


def may_have_creases(surface: Surface) -> bool:
    """Return whether a cheap look at the vertices suspects creases. It spares smooth, dense meshes the full search."""
    triangles, measures = surface.connectivity.triangles, surface.measures
    if len(triangles) < _ALWAYS_EXAMINED or measures.area.max() > 1e-3 * surface.size**2:
        return True
    bend = ratio(length(measures.cotangent_sum), np.sqrt(measures.area)).astype(np.float32)
    bend[surface.connectivity.is_open] = 0
    is_bent = bend > max(_FAINTEST, 1.5 * float(np.median(bend[:: len(bend) // 5000 + 1])))
    near = triangles[touching(triangles, is_bent)]
    bends = bend.take(near)
    face, corner = np.nonzero(np.minimum(bends[:, NEXT], bends[:, PREVIOUS]) > 1.5 * _CONTRAST * bends + _FAINTEST)
    keys = np.sort(edge_keys(near[face, NEXT[corner]], near[face, PREVIOUS[corner]], len(bend)))
    first, second = np.divmod(keys[1:][keys[1:] == keys[:-1]], len(bend))  # calm on both sides
    vertices, ends = np.unique([first, second], return_inverse=True)
    ends = ends.reshape(2, -1)
    lengths = length(surface.points[:, first] - surface.points[:, second])
    chains = np.bincount(components(len(vertices), *ends)[ends[0]], lengths)
    return bool(chains.max(initial=0) > _SHORTEST_CHAIN * surface.size)


def find_cuts(folds: Folds, is_marked: Array, is_smooth: Array) -> Cuts:
    """Return which edges are creases and which are seams.

    `is_marked` tells per edge of `folds` whether it is marked sharp, and `is_smooth` per triangle whether it is shaded
    smooth.
    """
    part, bend = folds.parts[folds.faces[0]], np.abs(folds.angle) * folds.is_bent
    size = np.sqrt(np.bincount(folds.parts, folds.areas))[part]
    is_smooth, is_modelled = is_smooth[folds.faces].all(axis=0), ~_is_height_grid(folds)[part]
    is_sizeable = (folds.facet_spans[folds.sides] > _SMALLEST_PLANE * size) & is_modelled
    is_plane = is_sizeable & (folds.facet_sizes[folds.sides] > 1)
    is_planar, triangles = (_planar_share(folds, 2) > 0.3)[part], np.bincount(folds.parts)[part]

    is_steep = is_modelled & (bend > np.where(is_smooth, _STEEP_IF_SMOOTH, _STEEP))
    is_steep &= (bend > _STEEP_IF_SMOOTH) | ~(folds.is_diagonal | _is_middle_of_a_bevel(folds))
    on_planes, whole = (_along_chains(folds, is_steep, weight) for weight in (is_plane.any(axis=0), 1.0))
    is_crease = is_marked | (is_steep & ((triangles <= _SOLID) | (on_planes > np.where(is_planar, 0.25, 0.6) * whole)))
    # A low-poly figure bends steeply all over; single edges of it would look like scars.
    is_ridge = is_steep & (triangles <= _LOW_POLY) & (bend > np.where(is_smooth, _RIDGE_IF_SMOOTH, _RIDGE))
    is_crease |= _along_chains(folds, is_ridge, 1.0) > size / 4

    is_lone = (
        (bend > _FAINTEST)
        & ~folds.is_diagonal
        & ((bend > _STEEP_IF_SMOOTH) | is_steep | ~_continues_a_curve(folds, ~is_crease))
    )
    is_crease |= _stands_out(folds, bend, is_lone, size)
    is_soft = folds.is_bent & ~is_crease
    soft_edges = np.bincount(folds.sides[:, is_soft].ravel(), minlength=len(folds.facet_areas))[folds.sides]
    is_crease |= is_lone & (is_plane | (is_sizeable & (soft_edges == 1) & (bend > 8 * _FAINTEST))).all(axis=0)

    # A few broad facets are a hipped or a gambrel roof, though each bends on like a curve.
    regions = folds.joined_faces(~is_crease)[0]
    facets = np.bincount(regions, 1 / folds.facet_sizes[folds.facets])[regions[folds.faces[0]]]
    is_broad = is_modelled & (folds.widths > size / 20).all(axis=0)
    is_crease |= is_broad & (facets < _FEWEST_IN_A_CURVE - 0.5) & (bend > 4 * _FAINTEST) & ~folds.is_diagonal

    is_soft = folds.is_bent & ~is_crease
    is_wide = is_sizeable & (folds.widths > np.where(is_plane, _CONTRAST, 3 * _CONTRAST) * folds.widths[::-1])
    # A bevel that leaves a face at a tangent bends half as much there as at its next edge.
    is_tangent = np.abs(_bends_beyond(folds, is_soft)[::-1] - 2) < 0.3
    is_wide |= is_plane & is_tangent & (folds.widths > 1.5 * folds.widths[::-1])
    is_seam = is_soft & is_wide.any(axis=0)
    # On a sculpted shape, a few wide quads are flat by chance.
    is_seam &= (_along_chains(folds, is_seam, 1.0) > _SHORTEST_CHAIN * size) & is_planar
    return Cuts(is_crease, is_seam, bool((is_soft & is_modelled & (_planar_share(folds, 8)[part] > 0.5)).any()))


def _planar_share(folds: Folds, fewest_triangles: int) -> Array:
    """Return the share of each connected part's area that lies in facets of at least that many triangles."""
    counts = folds.facet_sizes[folds.facets] >= fewest_triangles
    return ratio(np.bincount(folds.parts, folds.areas * counts), np.bincount(folds.parts, folds.areas))


def _is_height_grid(folds: Folds) -> Array:
    """Return a mask of the parts that are height grids, where whole-metre heights make steps that nobody modelled."""
    plan, count = folds.normals[2] * folds.areas, np.bincount(folds.parts)
    usual = (np.bincount(folds.parts, plan) / count)[folds.parts]
    return (np.bincount(folds.parts, np.abs(plan - usual) >= 0.1 * np.abs(usual)) == 0) & (count >= 18)


def _along_chains(folds: Folds, chosen: Array, weight: Array | float) -> Array:
    """Return for each chosen edge the weighted length of its chain of connected chosen edges, and 0 for the others."""
    chain = components(folds.points.shape[1], *folds.ends[:, chosen])[folds.ends[0]]
    return np.bincount(chain, folds.lengths * chosen * weight)[chain] * chosen


def _bends_beyond(folds: Folds, among: Array) -> Array:
    """Return how the facet beside each edge bends at its far end, as a share of the edge's own bend: [side, edge]."""
    turning = folds.angle * folds.lengths * among * folds.is_bent
    own = folds.on_border(turning)
    return ratio((folds.alongside(turning) - own) * np.sign(own), np.abs(own))


def _continues_a_curve(folds: Folds, among: Array) -> Array:
    return (_bends_beyond(folds, among) > 1 / _CONTRAST).any(axis=0)


def _is_middle_of_a_bevel(folds: Folds) -> Array:
    """Return a mask of the middle edges of two-segment bevels, whose outer edges bend half as much."""
    return (np.abs(_bends_beyond(folds, np.abs(folds.angle) < _STEEP_IF_SMOOTH) - 0.5) < 0.15).all(axis=0)


def _stands_out(folds: Folds, bend: Array, among: Array, size: Array) -> Array:
    """Return a mask of the long chains of edges that bend far more than all around them, however fine the mesh."""
    vertices, bends = folds.ends.ravel(), np.tile(bend, 2)
    order = np.lexsort((-bends, vertices))
    rank, (greatest, third) = rank_in_run(vertices[order]), np.zeros((2, folds.points.shape[1]))
    for row, wanted in ((greatest, 0), (third, 2)):
        row[vertices[order[rank == wanted]]] = bends[order[rank == wanted]]
    opposite = folds.triangles[folds.faces, PREVIOUS[folds.half_edges % 3]]
    is_clear = among & (bend > _CONTRAST * np.maximum(third[folds.ends], greatest[opposite]).max(axis=0))
    # Where creases meet, only one end of an edge is calm.
    is_link = is_clear | (among & (bend > (_CONTRAST - 1) * third[folds.ends].min(axis=0)))
    clear, whole = (_along_chains(folds, is_link, weight) for weight in (is_clear, 1.0))
    count = _along_chains(folds, is_link, ratio(is_clear, folds.lengths))
    return (clear > np.maximum(_SHORTEST_CHAIN * size, 0.4 * whole)) & (count > 3.5)
