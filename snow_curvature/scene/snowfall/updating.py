"""Bringing fallen snow in line with its scene. Only what a change can reach is made again."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.snowfall.blankets import CANVAS, Blanket
from ...geometry.snowfall.detail import Site
from ...geometry.snowfall.layouts import Layout
from ...geometry.snowfall.options import Weather
from ...geometry.snowfall.reach import overlap, reach_of, reaches_of
from ...geometry.snowfall.splicing import renewed
from ...geometry.steps import Steps
from ..ownership.identity import by_uid
from ..sync.scheduling import sync_now
from .awaiting import Awaited, awaits
from .falling import finished, fresh_snow, pieces_of
from .gathering import faces_of
from .painting import painting_on
from .pieces import Objects, anchor_of, is_adopted, is_sculpted
from .placing import place
from .settings import weather_key
from .snow_scene import Plan, Snowfall, SnowScene
from .staleness import Outdated, outdated_snow
from .storing import has_blanket, read_blanket, refresh_curvature

_MOST_PATCHED = 0.6  # of a snowfall's area; beyond it, making all of it again is as quick
_MOST_OVERDRAFT = 1.05  # of the vertex budget, up to which patching may go
_SAMPLE_STRIDE = 7  # one in this many vertices is enough to tell where the snow lies


class Update(NamedTuple):
    snowfalls: list[Snowfall]
    sculpted: Objects  # the pieces that were left as they are for that reason
    kept: Objects  # those of them that stay out of date


def updated(
    scene: SnowScene, chosen: Objects | None, replaces_sculpted: bool, coarse_first: bool = False
) -> Steps[Update]:
    """Return the snow that brings the chosen objects, or all, up to date. `coarse_first` is as in `fresh_snow`."""
    pieces = scene.pieces
    open_pieces = [piece for piece in pieces.live if is_adopted(piece)]
    stale = {outdated.holder: outdated for outdated in outdated_snow(scene)}
    if chosen is not None:
        carriers = [item for piece in pieces.on(chosen, open_pieces) for item in pieces.carriers_of(piece)]
        wanted = {*chosen, *pieces.with_companions(carriers, open_pieces)}
        open_pieces = pieces.on(wanted, open_pieces)
        stale = {holder: outdated for holder, outdated in stale.items() if holder in wanted or holder in open_pieces}

    sculpted = list(filter(is_sculpted, open_pieces))
    hidden = [piece for piece in open_pieces if not (pieces.is_orphan(piece) or _shown_carriers(scene, [piece]))]
    if replaces_sculpted:
        stale |= {piece: Outdated(piece, [], [], has_new_settings=True) for piece in sculpted}
    locked = set(_connected(scene, [*hidden, *(() if replaces_sculpted else sculpted)], open_pieces))
    kept = [
        piece for piece in _connected(scene, [one for one in locked if one in stale], open_pieces) if piece in sculpted
    ]
    open_pieces = [piece for piece in open_pieces if piece not in locked]
    stale = {holder: outdated for holder, outdated in stale.items() if holder not in locked}

    remade = _connected(
        scene, [one for one in open_pieces if one in stale and not _can_patch(scene, stale[one])], open_pieces
    )
    bare, snowfalls = [holder for holder in stale if holder not in open_pieces], []
    for group in _by_snowfall([piece for piece in open_pieces if piece not in remade]):
        key = Plan.of(group[0]).weather
        joining = [item for item in bare if _may_join(scene, item, key)]
        if changed := [stale[holder] for holder in (*group, *joining) if holder in stale]:
            if patched := (yield from _patched(scene, group, joining, changed)):
                snowfalls.append(patched)
                bare = [item for item in bare if item not in joining]
            else:
                remade += group
    return Update(
        [*snowfalls, *(yield from _remade(scene, remade, bare, coarse_first))],
        [one for one in sculpted if one in locked],
        kept,
    )


def _connected(scene: SnowScene, some: Objects, among: Objects) -> Objects:
    """Return these pieces, and those of `among` that are linked to them through the objects that they share."""
    carriers = [item for piece in some for item in scene.pieces.carriers_of(piece)]
    return scene.pieces.on([*some, *scene.pieces.with_companions(carriers, among)], among) if some else []


def _can_patch(scene: SnowScene, outdated: Outdated) -> bool:
    is_still = not any(map(scene.motion_of, outdated.carriers))
    return is_still and not outdated.has_new_settings and _has_grids(outdated.holder)


def _has_grids(piece: bpy.types.Object) -> bool:
    return bool(Plan.of(piece).layouts) and has_blanket(piece.data)


def _by_snowfall(pieces: Objects) -> list[Objects]:
    """Return the pieces that can be patched, in groups that fell together. The largest comes first."""
    groups = defaultdict(list)
    for piece in filter(_has_grids, pieces):
        groups[Plan.of(piece).fall].append(piece)
    return sorted(groups.values(), key=lambda group: -sum(len(piece.data.vertices) for piece in group))


def _may_join(scene: SnowScene, item: bpy.types.Object, key: list[object]) -> bool:
    """Return whether an object without snow can get it on the grids of an earlier snowfall in this weather."""
    if awaits(item, Awaited.SNOW):
        return False
    is_plain = not scene.motion_of(item) and all(surface.path is None for surface in scene.surfaces_of(item))
    return is_plain and (weather := scene.weather_of(item)) is not None and weather_key(weather) == key


def _shown_carriers(scene: SnowScene, pieces: Objects) -> Objects:
    carriers = (item for piece in pieces for item in scene.pieces.carriers_of(piece))
    return list(dict.fromkeys(filter(scene.surroundings.is_shown, carriers)))


def _remade(scene: SnowScene, pieces: Objects, bare: Objects, coarse_first: bool) -> Steps[list[Snowfall]]:
    """Return new snow on the pieces' carriers and the bare objects: a snowfall for each weather among them."""
    groups: dict[str, tuple[Weather, Objects]] = {}
    for item in (*_shown_carriers(scene, pieces), *bare):
        if weather := scene.weather_of(item):
            groups.setdefault(repr(weather_key(weather)), (weather, []))[1].append(item)
    snowfalls = []
    for weather, sources in groups.values():
        replaced = scene.pieces.on(sources, pieces)
        snowfalls.append(
            (yield from fresh_snow(scene, sources, weather, replaced, is_update=True, coarse_first=coarse_first))
        )
    left = [piece for piece in pieces if not any(piece in snowfall.replaced for snowfall in snowfalls)]
    return snowfalls + [Snowfall([], Weather(), [], left)] * bool(left)


def _patched(scene: SnowScene, pieces: Objects, joining: Objects, changed: list[Outdated]) -> Steps[Snowfall | None]:
    """Return one snowfall's pieces with what the changes reach made again, or None if that would be too much."""
    sources = [*_shown_carriers(scene, pieces), *joining]
    weather = next(filter(None, map(scene.weather_of, sources)), None)
    # A piece that was duplicated with its object holds the snow of the place where its original lies.
    originals = [twins[0] for twins in by_uid(pieces).values()]
    if weather is None or not originals:
        return None
    plans = [Plan.of(piece) for piece in pieces]
    layouts = list({layout.number: layout for plan in plans for layout in plan.layouts}.values())
    plan = replace(plans[0], layouts=layouts)
    snow = Blanket.joined([_in_its_snowfall(scene, piece, sources) for piece in originals])
    boxes = np.unique([box for one in changed for change in one.changes for box in change.boxes], axis=0) - plan.origin
    cell = max(layout.cell for layout in layouts)
    reached = np.stack([_reaches(box, snow.foot, weather, cell) for box in boxes], axis=1)
    if _share_of_area(reached[0], snow.foot) > _MOST_PATCHED:
        return None

    faces = yield from faces_of(scene.surfaces_for(sources, weather), np.array(plan.origin))
    grid_of, owners = _grids_of(snow, layouts, len(sources)), {len(sources)}
    painting = painting_on(scene, pieces)
    painted = painting and painting.needs(np.array(plan.origin))
    for layout in layouts:
        site = Site(faces.receiving(grid_of[faces.owner] == layout.number), weather, painted)
        if not len(site.own.owner):
            return None
        snow, touched = yield from renewed(snow, layout, site, reached)
        owners.update(touched.tolist())
    if len(snow.owner) > _MOST_OVERDRAFT * weather.max_vertices:
        return None

    # Pieces that were cut or joined may now belong to other objects.
    is_touched = np.isin(snow.owner, list(owners))[snow.quads[0]]
    touched_snow = snow.with_faces(is_touched)
    if touched_snow.quads.size:
        touched_snow = touched_snow.with_owners(np.ones(len(touched_snow.owner)))
        gaining = np.setdiff1d(touched_snow.owner, list(owners))
        owners.update(gaining.tolist())
        if len(gaining):
            touched_snow = Blanket.joined([touched_snow, snow.with_faces(np.isin(snow.owner, gaining)[snow.quads[0]])])
        if (touched_snow.carrier == len(sources)).any():  # snow is left on something that is gone
            return None
    numbers = {item: number for number, item in enumerate(sources)}
    replaced = [one for one in pieces if one not in originals or numbers.get(anchor_of(one), len(sources)) in owners]
    confirmed = [one.holder for one in changed if one.holder in pieces and one.holder not in replaced]
    meshes = pieces_of(scene, sources, touched_snow, plan) if touched_snow.quads.size else []
    return (yield from finished(scene, Snowfall(sources, weather, meshes, replaced, confirmed), painting))


def _in_its_snowfall(scene: SnowScene, piece: bpy.types.Object, sources: Objects) -> Blanket:
    """Return the piece as it fell, wherever it is now.

    Its objects count as in `sources`; a lost one comes after them.
    """
    numbers = {item: number for number, item in enumerate(sources)}
    listed = np.array([numbers.get(item, len(sources)) for item in scene.pieces.listed_carriers(piece)])
    blanket = read_blanket(piece.data)
    if (blanket.grid == CANVAS).any():
        blanket = blanket.with_faces(blanket.grid[blanket.quads[0]] != CANVAS)
    blanket = blanket._replace(owner=listed[blanket.owner], carrier=listed[blanket.carrier])
    return blanket.shifted(np.array(Plan.of(piece).offset))


def _reaches(box: Array, feet: Array, weather: Weather, cell: float) -> Array:
    """Return where a box changes thick snow and dusting.

    Its height counts from the lowest snow near it, not that of all.
    """
    widest = reach_of(box[None], min(feet[2].min(), box[0, 2]), weather, cell)[0]
    sample = feet[:, ::_SAMPLE_STRIDE]
    is_near = overlap(np.broadcast_to(sample.T[:, None], (sample.shape[1], 2, 3)), widest)
    floor = sample[2, is_near].min(initial=box[1, 2]) if is_near.any() else widest[0, 2]
    return reaches_of(box[None], floor, weather, cell)[:, 0]


def _share_of_area(boxes: Array, feet: Array) -> float:
    """Return the share of the snow's vertices that lie over or under the boxes."""
    x, y = feet[:2, ::_SAMPLE_STRIDE]
    is_within = [(x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1]) for low, high in boxes]
    return float(np.any(is_within, axis=0).mean())


def _grids_of(snow: Blanket, layouts: list[Layout], count: int) -> Array:
    """For each source, return which grid it lies on.

    One that has no snow gets the first. The last entry is for SHELTER.
    """
    grids = np.full(count + 1, layouts[0].number)
    grids[snow.carrier] = snow.grid
    grids[-1] = -1
    return grids


def apply_update(scene: SnowScene, update: Update) -> Objects:
    """Put the update in the scene, and return the new objects. Sculpted snow gets the light of its new shape."""
    for piece in update.sculpted:
        refresh_curvature(piece.data, piece.snow_curvature.snowfall.depth, Plan.of(piece).cell)
    added = place(scene, update.snowfalls, is_update=True) if update.snowfalls else []
    if added:
        sync_now(scene.context.evaluated_depsgraph_get())
    return added
