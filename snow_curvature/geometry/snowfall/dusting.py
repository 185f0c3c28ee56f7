"""The dusting: snow too thin for a shape of its own. It is a shell over the surface, with a covered share per vertex.

Its flakes are the light ones that flutter in from far around the vertical, and those that wind drives against walls.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NEXT, Array, blocks, dot, length, mask_of, product, scatter_max, unit
from ..steps import Progress, Steps
from . import shell
from .blankets import DUSTING, Blanket
from .detail import Site
from .faces import Faces, steepest
from .noise import smoothstep
from .options import Weather
from .quadtree import TILE, Quadtree
from .refining import Triangles, refinement, without_slivers
from .settling import clumping
from .sheets import LEAST_FEATURE_SIZE
from .shelter import WIND_LEAN, fan, open_directions, open_share
from .tiles import Tiles, compact_groups
from .wind import upwind_of

_LIFT = 0.015  # depths above the surface; less would flicker with it in a render
_EDGE_CELLS = 4  # of the thick snow, in the longest edge; fewer follow a shelter's outline better, for more vertices
_PIXEL_CELLS = 1.5  # of its height maps; fewer let thinner things shelter, and take longer
_PROBE_DEPTHS, _PROBE_PIXELS = 0.45, 0.15  # off a level surface; less lets a rough one shelter itself

_FLUTTER = (0.1, 0.22, 0.36, 0.55, 0.85)  # tangents of the flakes' angles; wider ones reach further in
_STEEP_ONES = 3  # of its directions, the first of which passes through leaves
DRIVEN = 2.0  # the tangent of the angle at which wind drives flakes; more reaches further up under eaves
_GUSTS = (-0.35, 0.0, 0.35)  # radians by which it veers
_FULL_OPENING = 0.42  # the open share of the directions that covers all; less is whiter under shelter
_AT_A_WALL = 0.4  # the open share beside an enclosed vertex from which a wall stands between the two
_OPENING_BLUR = (0.5, 0.5)  # Laplacian steps; more hide the steps between the directions, and blur small shelters

_STEEPER = np.radians([-3, 23])  # than thick snow holds: the slopes over which the cover goes from all to none
_FOLIAGE_COVER = (0.5, 1.0)  # on upright leaves and on level ones
_BETWEEN_CLUMPS = 0.04  # of that cover; a little white goes far on dark green, and turns it grey
_DRIVEN_COVER = 0.95  # on a wall that faces the full wind; it grows as the wind's pressure, with its square
_CLEARED = (0.98, 0.55)  # the weights of Keep Clear that leave none and all; thick snow ends between them
_LEAST_COVER = 0.03  # less counts as none, so that the faces which would barely show can be left out
_WOUND_SIDE = 1.2  # by which the side that a face points to is preferred, as a thin wall has the same cover on both

_ONSET = 0.12  # the Amount at which open, level ground is covered
_IN_CORNERS, _IN_HOLLOWS = 2.0, 2.5  # by how much snow gathers sooner beside things, and in a curved surface
_THAW = (0.08, 0.3)  # the Melt at which the thinnest and the thickest dusting is gone


class _Surface(NamedTuple):
    """The sides of the shell that flakes may reach."""

    triangles: Array
    place: Array
    normals: Array
    foliage: Array
    clear: Array


class _Side(NamedTuple):
    """What one side of the shell would get at each vertex."""

    cover: Array
    opening: Array
    onset: Array


def dusting_mesh(
    site: Site, tree: Quadtree, cell: float, cluster: float, within: Array | None = None
) -> Steps[Triangles]:
    """Return the faces that may get a dusting, split as finely as the tree says; with `within`, those in that box."""
    faces, weather = site.own, site.weather
    normals, is_wanted = unit(faces.normals), np.zeros(len(faces.owner), bool)
    for side in (normals, -normals):
        is_wanted |= _covered(side, faces.is_foliage, 1.0, 1.0, weather) > 0
    is_wanted &= (faces.opacity > 0) & (True if within is None else faces.near(*within))
    longest, least = _EDGE_CELLS * cell, _EDGE_CELLS * cluster
    mesh = shell.shell_of(site, is_wanted, cluster).compacted()
    yield Progress("Dusting")
    mesh = without_slivers(mesh, max(longest, least))
    by_level = np.maximum(longest * 2.0 ** np.arange(len(tree.regions)), least)
    mesh, _ = yield from refinement(mesh, lambda at: by_level.take(tree.level_at(at[:2] / cell)), within)
    return mesh.compacted()


def dusting_on(mesh: Triangles, site: Site, tree: Quadtree, cell: float) -> Steps[Blanket | None]:
    """Return the dusting on the mesh. Each face gets it on the side that more of it reaches."""
    (corners, values), count, weather = mesh, mesh.values.shape[1], site.weather
    if not corners.size:
        return None
    # The vertices of the back follow those of the front.
    both, normals = np.hstack([corners, corners[::-1] + count]), unit(values[shell.NORMAL]).astype(np.float32)
    normals, foliage = np.hstack([normals, -normals]), np.tile(values[shell.FOLIAGE].astype(np.float32), 2)
    asked = np.flatnonzero(_covered(normals, foliage, 1.0, 1.0, weather) > 0)
    place, lift = (values[rows].take(asked, axis=1, mode="wrap") for rows in (shell.PLACE, shell.LIFT))
    lift *= np.where(asked < count, 1, -1)
    directions = _directions(weather)
    is_open = np.zeros((len(directions), 2 * count), bool)
    is_open[:, asked] = yield from _probed(place, lift, directions, site.faces, tree, cell, weather.depth)

    # Most sides are enclosed or face down. Only those that the blur reaches are worked on.
    is_used = is_open.any(axis=0)
    for _ in range(1 + len(_OPENING_BLUR)):
        near = np.flatnonzero(is_used.take(both).any(axis=0))
        is_used = mask_of(triangles := both.take(near, axis=1), 2 * count)
    if not len(near):
        return None
    yield Progress("Dusting")
    used, triangles = np.flatnonzero(is_used), (np.cumsum(is_used) - 1).take(triangles)
    place, (clear,) = (values[rows].take(used, axis=1, mode="wrap") for rows in (shell.PLACE, [shell.CLEAR]))
    surface = _Surface(triangles, place, normals.take(used, axis=1), foliage.take(used), clear)
    side = yield from _side_of(surface, is_open.take(used, axis=1), weather, cell)

    yield Progress("Dusting")
    covers = np.zeros(both.shape[1])
    covers[near] = side.cover.take(triangles).sum(axis=0)
    front, back = covers.reshape(2, -1)
    is_front = _WOUND_SIDE * front >= back
    triangles = triangles.compress((np.hstack([is_front, ~is_front]) & (covers > 0)).take(near), axis=1)
    if not triangles.size:
        return None
    is_kept = mask_of(triangles, len(used))
    cover, opening, onset = (row.compress(is_kept).astype(np.float32) for row in side)
    values, sign = values.take(used := used.compress(is_kept), axis=1, mode="wrap"), np.where(used < count, 1, -1)
    place, height = values[shell.PLACE].copy(), _LIFT * weather.depth + values[shell.STRAYING]
    return Blanket.of(
        (np.cumsum(is_kept) - 1).take(triangles)[[0, 1, 2, 2]],
        place + values[shell.LIFT] * (sign * height),
        place,
        np.rint(values[shell.OWNER]).astype(np.intp),
        node=np.vstack([np.floor(2 * place[:2] / cell), np.full(len(used), DUSTING)]).astype(np.int32),
        thaw=_THAW[0] + (_THAW[1] - _THAW[0]) * cover,
        onset=onset,
        cover=cover,
        openness=opening,
        uv=values[shell.UV].astype(np.float32),
    )


def _directions(weather: Weather) -> Array:
    """Return the tilts of the fluttering flakes, and then those of the gusts."""
    tilts = fan(np.array(_FLUTTER)) + WIND_LEAN * weather.wind * upwind_of(weather)
    turns = weather.wind_from + np.array(_GUSTS if weather.wind else ())
    return np.vstack([tilts, DRIVEN * np.column_stack([np.sin(turns), np.cos(turns)])])


def _side_of(surface: _Surface, is_open: Array, weather: Weather, cell: float) -> Steps[_Side]:
    triangles, place, normals, foliage, clear = surface
    directions, shares = _directions(weather), np.zeros((2, len(foliage)), np.float32)
    is_gust = np.arange(len(directions))[:, None] >= 2 * len(_FLUTTER)
    for block in blocks(len(foliage)):
        weights = _squareness(directions, normals[:, block])
        for share, counted in zip(shares, (~is_gust, is_gust)[: 1 + is_gust.any()], strict=False):
            share[block] = open_share(is_open[:, block], foliage[block], weights * counted)
    # Where the steepest flakes arrive, thick snow is near, and must run out into a closed dusting.
    shares[0] = _up_to_walls(
        np.maximum(shares[0], _FULL_OPENING * is_open[1:_STEEP_ONES].any(axis=0) * (1 - foliage)), triangles
    )
    yield Progress("Dusting")
    # A face that is enclosed at all its corners must stay bare, or the snow would leak into a house.
    is_reached = mask_of(triangles.compress(is_open.any(axis=0).take(triangles).any(axis=0), axis=1), len(foliage))
    degree = np.bincount(triangles.ravel())
    for share in shares[: 1 + is_gust.any()]:
        for rate in _OPENING_BLUR:
            around = np.bincount(triangles.ravel(), np.tile(share.take(triangles).sum(axis=0, dtype=float), 3))
            share += rate * 1.5 * (around / (3 * degree) - share)  # a third of each triangle is the vertex itself
    opening, gusting = shares.clip(0, 1) * is_reached
    reach = np.sin(np.pi / 2 * np.minimum(opening / _FULL_OPENING, 1))
    cover = _covered(normals, foliage, reach, gusting, weather)
    if foliage.any():
        clumps = clumping(place / cell, max(weather.depth / cell, LEAST_FEATURE_SIZE), weather.seed)
        cover *= 1 - foliage * (1 - _BETWEEN_CLUMPS) * (1 - clumps)
    cover *= smoothstep(*_CLEARED, clear)

    yield Progress("Dusting")
    rise = np.empty(triangles.shape)
    for block in blocks(triangles.shape[1]):
        corners = place.take(triangles[:, block], axis=1)
        sides = unit((corners.take(NEXT, axis=1) - corners).astype(np.float32))
        rise[:, block] = dot(sides, normals.take(triangles[:, block], axis=1))
    hollow = np.bincount(triangles.ravel(), rise.ravel()) / degree
    gathering = (1 + _IN_CORNERS * (1 - opening) * reach * (1 - foliage)) * np.exp(_IN_HOLLOWS * hollow)
    return _Side(cover, opening, _ONSET / np.maximum(cover * gathering, _ONSET))


def _covered(normals: Array, foliage: Array, reach: Array | float, gusting: Array | float, weather: Weather) -> Array:
    """Return the covered share of surfaces that these shares of the falling and of the driven flakes reach."""
    slope, limit = np.arccos(normals[2].clip(-1, 1)), steepest(weather.stickiness, np.zeros(1))
    held = smoothstep(limit + _STEEPER[1], limit + _STEEPER[0], slope)
    on_leaves = (_FOLIAGE_COVER[0] + (_FOLIAGE_COVER[1] - _FOLIAGE_COVER[0]) * normals[2]).clip(min=0)
    fallen = (held + foliage * (on_leaves - held)) * reach
    facing = _squareness(DRIVEN * upwind_of(weather)[None], normals)[0]
    driven = _DRIVEN_COVER * (weather.wind * facing) ** 2 * gusting * (0.5 + weather.stickiness)
    cover = 1 - (1 - fallen) * (1 - np.minimum(driven, 1))
    cover = cover ** (4 ** (1 - 2 * weather.dusting)) * min(10 * weather.dusting, 1)
    return np.clip(2 * (cover - _LEAST_COVER), 0, cover)


def _squareness(tilts: Array, normals: Array) -> Array:
    """Return the cosine at which each direction meets each surface, as [direction, surface]."""
    directions = unit(np.vstack([tilts.T, np.ones(len(tilts))])).astype(normals.dtype)
    return np.maximum(product(directions.T, normals), 0)


def _up_to_walls(opening: Array, triangles: Array) -> Array:
    """A vertex just inside a thing takes its neighbour's value, so that the dusting does not fade out before it."""
    at_corners, opening = opening.take(triangles), opening.copy()
    sides = np.flatnonzero((at_corners == 0) & (at_corners > _AT_A_WALL)[NEXT])
    scatter_max(opening, triangles.take(sides), at_corners[NEXT].take(sides))
    return opening


def _probed(
    place: Array, lift: Array, tilts: Array, faces: Faces, tree: Quadtree, cell: float, depth: float
) -> Steps[Array]:
    """Return which directions are open to each place, with height maps that are as fine as the tree is there."""
    is_open, levels = np.zeros((len(tilts), place.shape[1]), bool), tree.level_at(place[:2] / cell)
    lift = unit(lift)
    for level in np.unique(levels).tolist():
        yield Progress("Dusting")
        index, pixel = np.flatnonzero(levels == level), _PIXEL_CELLS * cell * 2**level
        away = lift.take(index, axis=1)
        probes = place.take(index, axis=1) + away * (_PROBE_DEPTHS * depth + pixel * (_PROBE_PIXELS + length(away[:2])))
        tile = probes[:2] / (2 * TILE * pixel)
        for group in compact_groups(Tiles.under(tile)):
            some = np.flatnonzero(group.contain(tile))
            is_open[:, index[some]] = yield from open_directions(faces, probes.take(some, axis=1), tilts, pixel)
    return is_open
