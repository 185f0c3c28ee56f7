"""Things that leave tracks, with motions whose prints are known."""

import bpy
import numpy as np
from fallen_snow import box

from snow_curvature.scene.data.animation import keyed_curves

FOOT = (0.3, 0.12)  # its length along x, and its width
STRIDE, STANCE, SWING = 1.4, 8, 8  # of one foot, in metres and in frames


def key(owner, name, values_by_frame, interpolation="LINEAR"):
    for frame, value in values_by_frame.items():
        setattr(owner, name, value)
        owner.keyframe_insert(name, frame=frame)
    for curve in keyed_curves(owner.id_data):
        for point in curve.keyframe_points:
            point.interpolation = interpolation


def foot_place(frame, side, lift):
    """A foot rests, then swings a stride along x. The left one, side 1, starts with a rest at x = 0."""
    cycle, phase = divmod(frame - 1 + (side < 0) * STANCE, STANCE + SWING)
    swung = max(phase - STANCE + 1, 0) / (SWING + 1)
    return ((cycle + swung - 0.5 * (side < 0)) * STRIDE, 0.15 * side, lift * np.sin(np.pi * swung))


def walker(frames=40, lift=0.1):
    """An armature with one mesh: two boxes for feet, each on a bone."""
    feet = [box("Feet", (0, 0, 0.2), (FOOT[0] / 2, FOOT[1] / 2, 0.2)) for _ in range(2)]
    for foot, name in zip(feet, ("1", "-1"), strict=True):
        foot.vertex_groups.new(name=name).add(range(8), 1, "REPLACE")
        foot.data.transform(foot.matrix_basis)
        foot.matrix_basis.identity()
    with bpy.context.temp_override(active_object=feet[0], selected_editable_objects=feet):
        bpy.ops.object.join()
    bpy.ops.object.armature_add()
    rig = bpy.context.object
    rig.name = "Walker"
    bpy.ops.object.mode_set(mode="EDIT")
    for name in ("1", "-1"):
        rig.data.edit_bones.new(name).tail = (0, 1, 0)
    bpy.ops.object.mode_set(mode="OBJECT")
    feet[0].parent, feet[0].modifiers.new("Rig", "ARMATURE").object = rig, rig
    for side in (1, -1):
        key(rig.pose.bones[str(side)], "location", {f: foot_place(f, side, lift) for f in range(1, frames + 1)})
    bpy.context.scene.frame_end = frames
    return rig


def curve(points, name="Path", is_cyclic=False):
    data = bpy.data.curves.new(name, "CURVE")
    data.dimensions = "3D"
    spline = data.splines.new("POLY")
    spline.points.add(len(points) - 1)
    spline.points.foreach_set("co", np.column_stack([points, np.ones(len(points))]).ravel())
    spline.use_cyclic_u = is_cyclic
    item = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(item)
    return item
