"""Scenes in which something moves, and their frames. A scene is a function that poses it for a time from 0 to 1."""

from copy import copy
from dataclasses import replace

import bpy
import courtyards
import numpy as np
from courtyards import BRICK, PAINT, box

from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.resources import Target
from snow_curvature.drawing.object_light.cache import TimeBudget
from snow_curvature.drawing.renderer import Output, Renderer
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.cache.scene_cache import SceneCache

ONLY_DRAFTS = TimeBudget(slice=np.inf, draft=(np.inf, np.inf), rest=np.inf)  # playback, however slow the machine


def frames_of(pose, times, look):
    scene_cache, frames = SceneCache(), []
    for time in times:
        pose(time)
        frames.append(
            [_kept(item) for item in measured_placements(bpy.context.evaluated_depsgraph_get(), look, scene_cache)]
        )
    return frames


def _kept(placement):
    """A field cache has only its latest fields, so copy it."""
    return replace(
        placement,
        field_slot=placement.field_slot
        and placement.field_slot._replace(field_cache=copy(placement.field_slot.field_cache)),
    )


def played(frames, look, view, time_budget):
    """[frame, row, column, RGBA]. `time_budget` may be a list with one for each frame."""

    time_budgets = time_budget if isinstance(time_budget, list) else [time_budget] * len(frames)

    def work():
        renderer, target, pictures = Renderer(), Target(view.width, view.height, depth=True), []
        for placements, renderer.time_budget in zip(frames, time_budgets, strict=True):
            with target.bound():
                renderer.draw(placements, look, view, Output(linear=True))
            pictures.append(target.read())
        return np.array(pictures)

    return with_gpu(work)


def car_leaves_a_porch():
    courtyards.porch(1, BRICK)
    car = box((0, 0, 0.6), (1.2, 2, 0.8), PAINT)

    def pose(time):
        car.location.xy, car.rotation_euler.z = (-0.8 + 3.6 * time**2, 0.6 - 3.6 * time), time

    return pose


def column_bends_in_an_alley():
    """A closed mesh of snow under an armature."""
    courtyards.alley(20)
    bpy.ops.object.armature_add(location=(1, -3, 0))
    rig, column = bpy.context.object, box((1, -3, 1), (0.6, 0.6, 2))
    bpy.ops.object.transform_apply(location=False)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.subdivide(number_cuts=8)
    bpy.ops.object.mode_set(mode="OBJECT")
    moved = column.vertex_groups.new(name="Bone")
    for vertex in column.data.vertices:
        moved.add([vertex.index], (vertex.co.z + 1) / 2, "REPLACE")
    modifier = column.modifiers.new("Armature", "ARMATURE")
    modifier.object, modifier.vertex_group = rig, "Bone"
    bone = rig.pose.bones[0]
    bone.rotation_mode = "XYZ"

    def pose(time):
        bone.rotation_euler.z = 1.3 * time

    return pose


def ground_swells_under_a_car():
    ground = courtyards.car(20)
    ground.data.shade_smooth()
    rest = np.array([vertex.co for vertex in ground.data.vertices])

    def pose(time):
        heights = 0.3 * time * np.sin(rest[:, 0] + 3 * time)
        ground.data.vertices.foreach_set("co", np.column_stack([rest[:, :2], heights]).ravel())
        ground.data.update()

    return pose


ANIMATIONS = (car_leaves_a_porch, column_bends_in_an_alley, ground_swells_under_a_car)
