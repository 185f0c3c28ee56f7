"""Playing the scene's frames to see where the makers of tracks go."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import bpy
import numpy as np

from ...geometry.arrays import NEXT, Array
from ...geometry.steps import Progress, Steps
from ...geometry.tracks.contacts import ALWAYS, Clip
from ..data.animation import keeping_unkeyed_changes
from ..data.meshes import naming_object, read_triangles, read_vertices
from ..data.rendered import copy_timing
from ..data.scratch import scratch_scene, suspended_handlers
from ..rollback import unrecorded
from ..snowfall.motion import is_deforming, is_simulated, moves_with
from ..snowfall.pieces import Objects

_SLICE_SECONDS = 0.2  # of playing between two pauses; each pause takes a new scratch scene
_MOST_POSITIONS = 12_000_000  # of one maker over all frames; a finer mesh is clustered
_FEWEST_VERTICES = 500
_WELD, _FIRST_CLUSTER, _CLUSTER_GROWTH = 1e-6, 1e-3, 1.3  # the first two are of the maker's size

Members = dict[bpy.types.Object, bpy.types.Object]  # the maker of each object that presses
_Mesh = tuple[bpy.types.Mesh, Array]  # an evaluated mesh, and its matrix


def clips_of(context: bpy.types.Context, members: Members) -> Steps[dict[bpy.types.Object, list[Clip]]]:
    """Return the motion of each maker over the scene's frames. A new clip starts where its faces change."""
    scene = context.scene
    moving = {maker for item, maker in members.items() if _may_move(item)}
    clips = {}
    if still := {item: maker for item, maker in members.items() if maker not in moving}:
        found = yield from _played(context, still, range(scene.frame_current, scene.frame_current + 1))
        clips = {maker: [clip._replace(start=ALWAYS) for clip in own] for maker, own in found.items()}
    if moving:
        frames = range(scene.frame_start, scene.frame_end + 1)
        clips |= yield from _played(context, {item: one for item, one in members.items() if one in moving}, frames)
    return clips


def _with_contents(item: bpy.types.Object) -> Objects:
    is_collection = item.instance_type == "COLLECTION" and item.instance_collection
    return [item, *(item.instance_collection.all_objects if is_collection else ())]


def _may_move(item: bpy.types.Object) -> bool:
    return any(moves_with(one) or is_deforming(one) for one in _with_contents(item))


class _Recorder:
    """Collects one maker's poses."""

    def __init__(self, frame_count: int) -> None:
        self._budget = max(_MOST_POSITIONS // frame_count, _FEWEST_VERTICES)
        self._counts: list[tuple[int, int]] = []
        self._clips: list[tuple[list[Array], Array, int]] = []

    def record(self, frame: int, meshes: list[_Mesh]) -> None:
        counts = [(len(mesh.vertices), len(mesh.loops)) for mesh, _ in meshes]
        is_new, self._counts = counts != self._counts, counts
        if not meshes:
            return
        points = np.hstack([matrix[:3, :3] @ read_vertices(mesh).T + matrix[:3, 3:] for mesh, matrix in meshes])
        if not np.isfinite(points).all():
            raise ValueError(f"it has a coordinate that is NaN or infinite at frame {frame}")
        if is_new:
            starts = np.cumsum([0, *(count for count, _ in counts)])
            triangles = np.vstack([read_triangles(mesh) + at for (mesh, _), at in zip(meshes, starts, strict=False)])
            self._kept, triangles = _welded(points, triangles.T, self._budget)
            self._clips.append(([], triangles, frame))
        self._clips[-1][0].append(points.take(self._kept, axis=1))

    @property
    def clips(self) -> list[Clip]:
        return [Clip(np.array(poses), triangles, start) for poses, triangles, start in self._clips if triangles.size]


def _welded(points: Array, triangles: Array, budget: int) -> tuple[Array, Array]:
    """Return the vertices that are kept, and triangles that count those. Closing seams makes a foot one part."""
    size = float(np.ptp(points, axis=1).max()) or 1.0
    cell = _WELD * size
    while True:
        x, y, z = ((points - points.min(axis=1, keepdims=True)) / cell).astype(np.int64)
        _, kept, number = np.unique((x << 42) + (y << 21) + z, return_index=True, return_inverse=True)
        if len(kept) <= budget:
            corners = number[triangles]
            return kept, corners[:, (corners != corners[NEXT]).all(axis=0)]
        cell = max(_CLUSTER_GROWTH * cell, _FIRST_CLUSTER * size)


def _played(context: bpy.types.Context, members: Members, frames: range) -> Steps[dict[bpy.types.Object, list[Clip]]]:
    recorders = {maker: _Recorder(len(frames)) for maker in members.values()}
    needs_scene = len(frames) > 1 and any(is_simulated(one) for item in members for one in _with_contents(item))
    waiting = list(frames[::-1])
    with ExitStack() as at_the_end:
        if needs_scene:
            at_the_end.enter_context(keeping_unkeyed_changes())
            at_the_end.callback(
                context.scene.frame_set, context.scene.frame_current, subframe=context.scene.frame_subframe
            )
        while waiting:
            yield Progress("Playing the frames", 1 - len(waiting) / len(frames))
            with _stage(context, members, needs_scene) as layer:
                deadline = time.perf_counter() + _SLICE_SECONDS
                while waiting and time.perf_counter() < deadline:
                    layer.id_data.frame_set(frame := waiting.pop())
                    meshes = _meshes_by_maker(layer.depsgraph, members)
                    for maker, recorder in recorders.items():
                        with naming_object(maker.name):
                            recorder.record(frame, meshes[maker])
    return {maker: recorder.clips for maker, recorder in recorders.items()}


@contextmanager
def _stage(context: bpy.types.Context, members: Members, needs_scene: bool) -> Iterator[bpy.types.ViewLayer]:
    """Yield a view layer to play. Only physics needs the user's own; a scratch scene disturbs nothing."""
    with unrecorded(), suspended_handlers("frame_change_", "depsgraph_update_"):
        if needs_scene:
            yield context.view_layer
            return
        with scratch_scene() as scratch:
            copy_timing(context.scene, scratch.scene)
            for item in members:
                scratch.scene.collection.objects.link(item)
            yield scratch.scene.view_layers[0]


def _meshes_by_maker(depsgraph: bpy.types.Depsgraph, members: Members) -> dict[bpy.types.Object, list[_Mesh]]:
    found = defaultdict(list)
    for instance in depsgraph.object_instances:
        evaluated, item = instance.object, (instance.parent if instance.is_instance else instance.object).original
        if item in members and evaluated.type == "MESH" and len(evaluated.data.polygons):
            order = (item.session_uid, instance.persistent_id[:])
            found[members[item]].append((order, evaluated.data, np.array(instance.matrix_world, np.float32)))
    ordered = {maker: [one[1:] for one in sorted(own, key=lambda one: one[0])] for maker, own in found.items()}
    return defaultdict(list, ordered)
