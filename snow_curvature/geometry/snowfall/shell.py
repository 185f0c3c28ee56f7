"""The mesh of a dusting: a copy of the surface that carries it, split at its sharp edges, and as coarse as need be."""

import numpy as np

from ..arrays import NEXT, Array, components, dot, length, renumber, scramble, sums_by, unit
from ..cutouts import SOLID
from .detail import Site
from .faces import Faces
from .refining import Triangles
from .topology import Topology, place_keys

# The rows of a vertex's values. `LIFT` leads off the surface, also at a sharp edge, and is 1 long where that is flat.
PLACE, NORMAL, LIFT, UV = (slice(start, start + 3) for start in range(0, 12, 3))
CLEAR, FOLIAGE, OWNER, STRAYING = range(12, 16)  # the last is how far the surface may rise above a coarser copy

_SMOOTH = np.cos(np.radians(40))  # between the normals of faces that are shaded as one
_SHARPEST = 0.4  # the cosine between a lift and a normal, below which the faces at a vertex part
_SAG = 2.5  # times the straying within a cluster, as the faces between clusters cut deeper still
_BULGE_MARGIN = 1.3  # as the normals of a coarse mesh only estimate those of its smooth surface
_LOTS = 1024
_CARD_CLUSTERS = 4  # times the cluster's size, below which leaf cards are thinned out; less spares them for longer


def shell_of(site: Site, is_wanted: Array, cluster: float) -> Triangles:
    """Return the wanted ones of the site's own faces, without detail that is smaller than `cluster`."""
    faces, topology = site.own, site.topology
    group, count = renumber(_smooth_corners(faces, topology))
    first = np.empty(count, np.intp)
    first[group] = np.arange(len(group))
    face = first % len(faces.owner)

    values = np.zeros((STRAYING + 1, count))
    values[PLACE] = faces.corners.reshape(3, -1)[:, first]
    values[NORMAL] = unit(sums_by(group, np.tile(faces.normals, 3)))
    values[LIFT] = _lifts(values[NORMAL], topology.vertex.ravel()[first])
    if faces.cutouts:
        keys = faces.cutouts.keys[face]
        values[UV] = np.vstack([faces.cutouts.uv.reshape(2, -1)[:, first] * (keys > 0), keys])
    values[CLEAR] = 0 if faces.clear is None else faces.clear.ravel()[first]
    values[FOLIAGE], values[OWNER] = faces.is_foliage[face], faces.owner[face]
    if faces.is_rounded is not None:
        values[STRAYING] = _bulges(faces, topology, values[LIFT][:, group])[topology.vertex.ravel()[first]]

    is_wanted = is_wanted & _is_first(topology.vertex)
    if not cluster:
        return Triangles(group.reshape(3, -1)[:, is_wanted], values)
    is_wanted &= _is_spared(faces, topology, cluster)
    return _clustered(Triangles(group.reshape(3, -1)[:, is_wanted], values), cluster)


def _smooth_corners(faces: Faces, topology: Topology) -> Array:
    """Return for each corner the first one that it shares a vertex of the shell with."""
    count, normals = len(faces.owner), unit(faces.normals)
    side, (one, other) = np.divmod(topology.pairs, count)
    starts, ends = topology.pairs, (NEXT[side] * count + [one, other])[::-1]
    is_smooth = topology.vertex.ravel()[starts[0]] == topology.vertex.ravel()[ends[0]]
    is_smooth &= (dot(normals[:, one], normals[:, other]) > _SMOOTH) & (faces.owner[one] == faces.owner[other])
    if faces.cutouts:
        mask, uv = faces.cutouts.mask, faces.cutouts.uv.reshape(2, -1)
        is_smooth &= (mask[one] == mask[other]) & (
            (mask[one] == SOLID) | (uv[:, starts] == uv[:, ends]).all(axis=(0, 1))
        )
    return components(3 * count, starts[:, is_smooth].ravel(), ends[:, is_smooth].ravel())


def _lifts(normals: Array, vertex: Array) -> Array:
    shared = unit(sums_by(vertex, normals))[:, vertex]
    cosine = dot(shared, normals)
    return np.where(cosine > _SHARPEST, shared / np.maximum(cosine, _SHARPEST), normals)


def _bulges(faces: Faces, topology: Topology, lifts: Array) -> Array:
    """Return for each vertex how far a smooth surface through the corners rises above the rounded faces at it.

    An arc over a chord of the length L that leaves it at the angle θ rises by L·θ/4.
    """
    normals, chords = unit(lifts).reshape(3, 3, -1), faces.corners[:, NEXT] - faces.corners
    rise = np.abs(dot(normals[:, NEXT] - normals, chords)).max(axis=0) / 8 * faces.is_rounded
    bulges = np.zeros(topology.vertex.max() + 1)
    np.maximum.at(bulges, topology.vertex.ravel(), np.tile(_BULGE_MARGIN * rise, 3))
    return bulges


def _is_first(triangles: Array) -> Array:
    """Return a mask that leaves out the triangles that repeat another, as the back of a two-sided card does."""
    is_first = np.zeros(triangles.shape[1], bool)
    is_first[np.unique(scramble(scramble(triangles.astype(np.int64) + 1)).sum(axis=0), return_index=True)[1]] = True
    return is_first


def _is_spared(faces: Faces, topology: Topology, cluster: float) -> Array:
    """Return a mask without some of the parts that clustering cannot simplify: leaf cards, and very small things."""
    mask = faces.cutouts.mask if faces.cutouts else np.full(len(faces.owner), SOLID)
    part, size = topology.parts(mask), np.where(mask == SOLID, cluster, _CARD_CLUSTERS * cluster)
    lot = ((place_keys(faces.corners[:, :, part].mean(axis=1), cluster / 16) >> 20) % _LOTS + 1) / _LOTS
    return lot * size**2 < np.bincount(part, length(faces.normals) / 2)[part]


def _clustered(mesh: Triangles, size: float) -> Triangles:
    """This is vertex clustering (Rossignac and Borrel 1993), of the vertices that face about the same way."""
    corners, values = mesh
    axis = np.abs(values[NORMAL]).argmax(axis=0)
    facing = 2 * axis + (np.take_along_axis(values[NORMAL], axis[None], 0)[0] > 0)
    keys = scramble(place_keys(values[PLACE], size) + 6 * values[OWNER].astype(np.int64) + facing)
    number = np.unique(np.where(values[UV][2] > 0, np.arange(len(keys)), keys), return_inverse=True)[1]
    merged = sums_by(number, values) / np.bincount(number)
    straying = np.abs(dot(values[PLACE] - merged[PLACE][:, number], unit(merged[NORMAL])[:, number]))
    np.maximum.at(merged[STRAYING], number, values[STRAYING] + _SAG * straying)
    corners = number[corners]
    corners = corners[:, (corners != corners[NEXT]).all(axis=0)]
    return Triangles(corners[:, _is_first(corners)], merged)
