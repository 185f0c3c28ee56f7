"""Working out all the tracks of a scene."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.snowfall.reach import overlap
from ...geometry.steps import Progress, Steps
from ...geometry.tracks.contacts import Clip, undersides
from ...geometry.tracks.ground import Sheet, layer_at
from ...geometry.tracks.options import Pressure
from ...geometry.tracks.patches import patch_of
from ...geometry.tracks.patterns import pattern_triangles
from ...geometry.tracks.prints import Prints, pattern_prints, prints_of
from ..data.meshes import naming_object
from ..snowfall.snow_scene import SnowScene
from .attaching import Pressed
from .curves import paths_of
from .playing import clips_of
from .targets import Target

_CURVE_REACH = 1.5  # pattern sizes above a curve, beyond which snow is on a roof over it
_PATTERN_WIDTH = 1.0  # pattern sizes to either side of a curve


class Route(NamedTuple):
    """Where one maker goes."""

    maker: bpy.types.Object
    pressure: Pressure
    clips: list[Clip]
    paths: list[tuple[Array, bool]]  # of a curve

    @property
    def box(self) -> Array:
        """What it may press, as [low or high, axis]. That has no limit in z."""
        ends = [end(clip.poses, axis=(0, 2)) for clip in self.clips for end in (np.min, np.max)]
        ends += [end(path, axis=1) for path, _ in self.paths for end in (np.min, np.max)]
        margin = np.array([*[_PATTERN_WIDTH * self.pressure.size * bool(self.paths)] * 2, np.inf])
        return np.array([np.min(ends, axis=0) - margin, np.max(ends, axis=0) + margin])


class Tracks(NamedTuple):
    pressed: dict[Target, list[Pressed]]
    touching: set[bpy.types.Object]  # the makers that leave any

    @property
    def node_groups(self) -> list[Callable[[], bpy.types.NodeTree]]:
        return list(dict.fromkeys(one.node_group for own in self.pressed.values() for one in own))


def routes_of(scene: SnowScene, pressures: dict[bpy.types.Object, Pressure]) -> Steps[list[Route]]:
    """Return the routes of those of the makers that have any faces or splines."""
    members = {item: maker for item, maker in scene.makers.items() if maker.type != "CURVE"}
    clips = yield from clips_of(scene.context, members)
    routes = (
        Route(maker, pressure, clips.get(maker, []), paths_of(maker) if maker.type == "CURVE" else [])
        for maker, pressure in pressures.items()
    )
    return [route for route in routes if route.clips or route.paths]


def tracks_of(scene: SnowScene, routes: list[Route], candidates: Iterable[Target]) -> Steps[Tracks]:
    boxes = np.array([route.box for route in routes]).reshape(-1, 2, 3)
    bases = {}
    for target in candidates:
        if overlap(boxes, target.box).any():
            yield Progress("Reading the snow")
            if (found := target.bases(scene.context))[0].triangle_corners.size:
                bases[target] = found
    sheet_of = cache(lambda target, index, surface_depth: target.sheet(bases[target][index], surface_depth))

    prints: dict[Target, list[tuple[Prints, float]]] = defaultdict(list)
    touching, rate = set(), scene.scene.render.fps / scene.scene.render.fps_base
    for route, box in zip(routes, boxes, strict=True):
        near = [target for target in bases if overlap(box[None], target.box)[0]]
        sheets = [sheet_of(target, 0, route.pressure.surface_depth) for target in near]
        with naming_object(route.maker.name):
            made = (yield from _prints(route, sheets, rate)) if near else None
        if made:
            touching.add(route.maker)
            for number in made.sheets:
                prints[near[number]].append((made, route.pressure.surface_depth))

    pressed = defaultdict(list)
    for target, all_made in prints.items():
        # On a surface that is shown as snow, each maker has its own depth. The patch has the greatest.
        deepest = max(depth for _, depth in all_made)
        own = [made if target.snow else made.scaled(depth / deepest) for made, depth in all_made]
        for index, base in enumerate(bases[target]):
            sheet = sheet_of(target, index, deepest)
            if patch := (yield from patch_of(sheet, base.triangle_faces, own, base.is_smooth)):
                pressed[target].append(Pressed(base, patch))
    return Tracks(pressed, touching)


def _prints(route: Route, sheets: list[Sheet], frames_per_second: float) -> Steps[Prints | None]:
    pressure = route.pressure
    if route.paths:
        soups = [
            pattern_triangles(path, is_cyclic, pressure.pattern, pressure.size, seed)
            for seed, (path, is_cyclic) in enumerate(route.paths)
        ]
        # A curve that was drawn flat under hills is meant for their tops.
        points, reach = np.hstack([path for path, _ in route.paths]), _CURVE_REACH * pressure.size
        within, anywhere = (np.isfinite(layer_at(sheets, points, far, reach).top).sum() for far in (reach, np.inf))
        reach = reach if 2 * within > anywhere else np.inf
        return (yield from pattern_prints(np.concatenate(soups, axis=2), sheets, reach, pressure))
    parts = []
    for clip in route.clips:
        if part := (yield from undersides(clip, sheets, frames_per_second)):
            parts.append(part)
    return (yield from prints_of(parts, sheets, pressure)) if parts else None
