"""A summary of every object that can matter to snow. Each piece stores those around it, to tell what changed."""

import json
import zlib
from collections import defaultdict
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.snowfall.options import Weather
from ...geometry.snowfall.reach import overlap, reach_of
from ...geometry.transforms import transformed
from ..data.meshes import read_vertices
from ..ownership.records import find_modifier_with, recorded
from .gathering import Solid, Surface, box_of, keep_clear_weights
from .motion import is_deforming, moves_with, path_of
from .names import TRACKS_PARTS
from .pieces import Objects, is_addition, is_fallen_snow

MATRIX_DIGITS = 4  # of a matrix that count, so that rounding in another Blender is no move
ROOF_CLEARANCE = 0.3  # of an instance's height; what is lower over its top is a neighbour's crown, and no roof
_MOST_SAMPLED = 64  # of an object's instances, to find the lowest top
_TURNED_MARGIN = 0.25  # of a box's diagonal, by which the bounds of a turned object can exceed it


class Entry(NamedTuple):
    """One object. Entries are matched by their checksums, so a new name is no change."""

    name: str
    shape: int  # a checksum of its meshes, the same at every frame
    place: int  # one of its transforms, likewise
    pose: int  # one of both at this frame, if it moves or deforms; else 0
    shelters: bool
    box: list[list[float]]  # [low or high, axis] in the world


class Change(NamedTuple):
    reason: str
    boxes: list[list[list[float]]]  # where the object was, and where it is


class Surroundings:
    """The scene's visible objects at one moment."""

    def __init__(self, depsgraph: bpy.types.Depsgraph, surfaces: list[Surface]) -> None:
        self._scene, self._frame = depsgraph.scene, depsgraph.scene.frame_float
        self.surfaces: dict[bpy.types.Object, list[Surface]] = defaultdict(list)
        for surface in surfaces:
            self.surfaces[surface.item].append(surface)
        self._depsgraph = depsgraph
        self.entries = {item: _entry(item, own) for item, own in self.surfaces.items()}
        self._items = list(self.entries)
        self._boxes = np.array([entry.box for entry in self.entries.values()]).reshape(-1, 2, 3)

    def is_shown(self, item: bpy.types.Object | None) -> bool:
        return item in self.entries and not item.hide_render  # type: ignore[union-attr]

    def snapshot(self, carriers: Objects, weather: Weather, cell: float, is_shared: bool) -> str:
        """Return what snow on these carriers depends on, as JSON. Shared snow depends only on what stands over it."""
        own = [item for item in carriers if item in self.entries]
        boxes = np.array([self.entries[item].box for item in own]).reshape(-1, 2, 3)
        box = np.array([boxes[:, 0].min(axis=0, initial=np.inf), boxes[:, 1].max(axis=0, initial=-np.inf)])
        if is_shared and own:
            box[0, 2] = min(box_of(surface)[1, 2] for item in own for surface in self.surfaces[item][-_MOST_SAMPLED:])
            box[0, 2] = max(box[0, 2], box[1, 2] - ROOF_CLEARANCE * np.ptp(boxes[..., 2]))
        area = {"box": box.tolist(), "cell": cell, "is_shared": is_shared, "frame": self._frame}
        # What moves may come near at another frame, and must not count as new then.
        others = {*self._near(area, weather), *(item for item, entry in self.entries.items() if entry.pose)} - set(own)
        entries = {
            "own": [self._own_entry(item, weather) for item in own],
            "others": sorted(self.entries[item] for item in others if self.entries[item].shelters),
        }
        return json.dumps(area | entries, separators=(",", ":"))

    def changes(self, snapshot: str, carriers: Objects, weather: Weather) -> list[Change]:
        """Return what has changed since the snapshot, those of the carriers themselves first."""
        stored = json.loads(snapshot)
        own = [item for item in carriers if item in self.entries]
        changes = self._differences(
            [Entry(*values) for values in stored["own"]], [self._own_entry(item, weather) for item in own], False
        )
        poses = {Entry(*values).pose for values in stored["own"]}
        if stored["frame"] != self._frame and any(self.entries[item].pose not in poses for item in own):
            return changes  # what is near it in another pose says nothing about the snow that it carries
        others = [self.entries[item] for item in self._near(stored, weather) if item not in own]
        others += [
            entry for item, entry in self.entries.items() if entry.pose and item not in own and entry not in others
        ]
        around = self._differences(
            [Entry(*values) for values in stored["others"]],
            [entry for entry in others if entry.shelters],
            stored["frame"] == self._frame,
        )
        return changes + [one for one in around if self._reach(np.array(one.boxes), stored, weather).any()]

    def _own_entry(self, item: bpy.types.Object, weather: Weather) -> Entry:
        """A carrier's entry also holds what only its own snow depends on."""
        entry, name = self.entries[item], weather.keep_clear
        weights = keep_clear_weights(item, name, self._depsgraph) if name in item.vertex_groups else None
        sources = {surface.source for surface in self.surfaces[item] if surface.source and entry.pose}
        levels = sorted(getattr(one, "render_levels", 0) for source in sources for one in source.modifiers)
        extras = (b"" if weights is None else weights.tobytes()) + repr(levels).encode()
        return entry._replace(shape=zlib.crc32(extras, entry.shape))

    def _near(self, area: dict, weather: Weather) -> Objects:
        return [self._items[index] for index in np.flatnonzero(self._reach(self._boxes, area, weather))]

    @staticmethod
    def _reach(boxes: Array, area: dict, weather: Weather) -> Array:
        """Return a mask of the boxes that can change snow in the area."""
        box = np.array(area["box"])
        if area["is_shared"]:
            return overlap(boxes + np.array([[0, 0, -np.inf], [0, 0, 0]]), box)
        return (
            overlap(reach_of(boxes, box[0, 2], weather, area["cell"]), box)
            if np.isfinite(box).all()
            else boxes[:, 0, 0] > np.inf
        )

    def _differences(self, old: list[Entry], new: list[Entry], is_same_frame: bool) -> list[Change]:
        def key(entry: Entry) -> tuple[object, ...]:
            return entry.shape, entry.place, entry.pose * is_same_frame, entry.shelters

        old_keys, new_keys = set(map(key, old)), set(map(key, new))
        gone, came = [one for one in old if key(one) not in new_keys], [one for one in new if key(one) not in old_keys]
        present, changes = {entry.name: entry for entry in self.entries.values()} if gone else {}, []
        for before in gone:
            is_same_shape = (one for one in came if one.shape == before.shape and before.name not in present)
            now = next(is_same_shape, present.get(before.name))
            changes.append(Change(self._reason(before, now), [before.box, *([now.box] if now else [])]))
            came = [one for one in came if not (now and one.name == now.name)]
        return changes + [Change(f"{one.name} is new here", [one.box]) for one in came]

    def _reason(self, before: Entry, now: Entry | None) -> str:
        if now is None:
            hidden = self._scene.objects.get(before.name) or self._hidden_at(np.array(before.box), before.name)
            return f"{hidden.name} was hidden" if hidden else f"{before.name} was deleted"
        if now.shelters != before.shelters:
            return f"{now.name} was {'shown' if now.shelters else 'hidden'}"
        is_moved = now.place != before.place or (
            now.pose != before.pose and now.box != before.box and now.shape == before.shape
        )
        return f"{now.name} has moved" if is_moved else f"{now.name} was edited"

    def _hidden_at(self, box: Array, old_name: str) -> bpy.types.Object | None:
        """Return a hidden object that was renamed.

        It has no checksums, so its first name or its bounds have to tell.
        """
        size = np.linalg.norm(box[1] - box[0])
        for item in self._scene.objects:
            if item in self.entries or is_fallen_snow(item) or is_addition(item):
                continue
            corners = transformed(np.array(item.bound_box), np.array(item.matrix_world))
            margins = np.array([box[0] - corners.min(axis=0), corners.max(axis=0) - box[1]]) / (size or 1)
            if recorded(item, "first_name") == old_name or (margins.min() > -1e-3 and margins.max() < _TURNED_MARGIN):
                return item
        return None


def _entry(item: bpy.types.Object, surfaces: list[Surface]) -> Entry:
    sources = {surface.source for surface in surfaces} - {None}
    deforming = {source for source in sources if is_deforming(source)}
    is_still = not (deforming or is_deforming(item) or any(map(moves_with, {item, *sources})))
    solids = {surface.solid: surface.source for surface in surfaces}
    # The depsgraph lists an object's instances in no fixed order.
    shapes = sorted(_shape(solid, source, source in deforming) for solid, source in solids.items())
    matrices = np.round([surface.matrix[:3].ravel() for surface in surfaces], MATRIX_DIGITS) + 0.0
    place = zlib.crc32(matrices[np.lexsort(matrices.T)].tobytes())
    boxes = np.array([box_of(surface) for surface in surfaces])
    box = np.round([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)], 2 * MATRIX_DIGITS).tolist()
    if is_still:
        return Entry(item.name, checksum_of(shapes), place, 0, surfaces[0].shelters, box)
    pose = checksum_of([place, sorted(solid.checksum for solid in solids)]) or 1
    return Entry(
        item.name, checksum_of([shapes, len(deforming)]), checksum_of(path_of(item)), pose, surfaces[0].shelters, box
    )


def _shape(solid: Solid, source: bpy.types.Object | None, deforms: bool) -> tuple[int, int]:
    """Return two checksums of a mesh that are the same at every frame."""
    if source and any(find_modifier_with(source, part) for part in TRACKS_PARTS):
        return 0, _rest_shape(source)
    return solid.topology, _rest_shape(source) ^ solid.holes if deforms else solid.checksum


def _rest_shape(source: bpy.types.Object) -> int:
    return zlib.crc32(read_vertices(source.data).tobytes()) if source.type == "MESH" and source.mode != "EDIT" else 0


def checksum_of(values: object) -> int:
    return zlib.crc32(repr(values).encode())
