"""Switching the snow on, and fixing its scale."""

import bpy
from bpy.props import EnumProperty

from ...scene.curvature.preview import previewed_attribute, set_preview
from ...scene.ownership.baseline import name_stem
from ...scene.selection import can_show_snow, chosen
from ...scene.settings import apply_values, set_shows_snow, shows_snow
from .base import Reporting


class SNOW_CURVATURE_OT_show_snow(Reporting, bpy.types.Operator):
    """Show the selected surfaces themselves as snow, such as a terrain, or turn them back. Their shape stays"""

    bl_idname = "snow_curvature.show_snow"
    bl_label = "Turn into Snow"
    bl_options = {"UNDO"}

    action: EnumProperty(
        name="Action",
        items=(
            ("TOGGLE", "Toggle", "The opposite of what the active object shows", 0),
            ("SHOW", "Show", "Show the snow", 1),
            ("HIDE", "Hide", "Hide the snow", 2),
        ),
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return cls.require(chosen(context, can_show_snow), "Select a mesh, or another object with a surface")

    def run(self, context: bpy.types.Context) -> None:
        objects = chosen(context, can_show_snow)
        for item in objects:
            if item.library:
                raise ValueError(
                    f"{item.name} is linked from a library and would forget the snow; override it, or make it local"
                )
        is_shown = shows_snow(objects[0]) and not previewed_attribute(context)
        show = not is_shown if self.action == "TOGGLE" else self.action == "SHOW"
        for item in _with_families(context, objects):
            set_shows_snow(item, show)
        set_preview(context, "NONE")


def _with_families(context: bpy.types.Context, objects: list[bpy.types.Object]) -> list[bpy.types.Object]:
    """Return the objects, and the other metaballs of their families.

    Metaballs whose names differ only in their number make one surface, which belongs to the first.
    """

    def family(item: bpy.types.Object) -> str | None:
        return name_stem(item.name) if item.type == "META" and not item.library else None

    families = set(map(family, objects)) - {None}
    return list(dict.fromkeys([*objects, *(item for item in context.scene.objects if family(item) in families)]))


class SNOW_CURVATURE_OT_freeze_scale(Reporting, bpy.types.Operator):
    """Keep the active mesh's automatic scale and feature size for all snow, so that animation cannot flicker"""

    bl_idname = "snow_curvature.freeze_scale"
    bl_label = "Freeze Scale"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        active = context.active_object
        return cls.require(context.scene.snow_curvature.auto_scale, "Auto Scale is off already") and cls.require(
            active and shows_snow(active), "Select a mesh that was turned into snow"
        )

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.cache.measured import measured_placements
        from ...scene.looks import scene_look

        depsgraph = context.evaluated_depsgraph_get()
        for placement in measured_placements(depsgraph, scene_look(depsgraph)):
            if placement.owner == context.active_object.session_uid and (found := placement.overview):
                values = {"auto_scale": False, "scale": found.scale, "feature_size": found.feature_size}
                return apply_values(context.scene, values)
        raise ValueError(f"{context.active_object.name} is hidden or has no faces")


CLASSES = (SNOW_CURVATURE_OT_show_snow, SNOW_CURVATURE_OT_freeze_scale)
