"""Adding and removing icicles."""

from collections.abc import Callable, Iterable
from typing import Any

import bpy

from ...geometry.icicles.options import ICICLES, IcicleOptions
from ...geometry.steps import Steps
from ...scene.icicles.objects import (
    all_icicles,
    chosen_carriers,
    chosen_icicles,
    icicle_settings,
    is_remodelled,
    orphaned_icicles,
)
from ...scene.rollback import on_success
from ...scene.selection import join_local_view
from ...scene.settings import add_properties
from ...scene.snowfall.pieces import Objects, Pieces
from ..live_snow import snow_changed
from .base import Reporting
from .sliced import Sliced


class SNOW_CURVATURE_OT_add_icicles(Sliced, bpy.types.Operator):
    """Hang icicles where meltwater drips from the snow on the selected objects, or on all if none is selected"""

    bl_idname = "snow_curvature.add_icicles"
    bl_label = "Add Icicles"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        is_ready = cls.require_object_mode(context)
        return is_ready and cls.require_record(Pieces(context.scene).all, "There is no fallen snow; click Let It Snow")

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event | None) -> set[str]:
        """A click starts from the settings that the objects' icicles have. A script's call starts from the defaults."""
        old = chosen_icicles(context)
        for setting in ICICLES if old else ():
            if not self.properties.is_property_set(setting.name):
                setattr(self.properties, setting.name, getattr(icicle_settings(old[0]), setting.name))
        if event and not bpy.app.background and (edited := next(filter(is_remodelled, old), None)):
            return self.confirm_replacing(context, event, f"You have edited {edited.name}. New icicles replace it")
        return Sliced.invoke(self, context, event)

    def start(self, context: bpy.types.Context) -> Steps[Any]:
        from ...scene.icicles.updating import new_icicles
        from ...scene.snowfall.snow_scene import SnowScene

        scene, objects, options = SnowScene(bpy.context), chosen_carriers(context), IcicleOptions.read(self.properties)
        return scene, (yield from new_icicles(scene, objects, options)), objects, options

    def node_groups(self, _result: Any) -> Iterable[Callable[[], object]]:
        from ...scene.icicles.nodes import growth_group

        return [growth_group]

    def put_off(self, context: bpy.types.Context) -> bool:
        from ...scene.icicles.updating import put_off_icicles

        return put_off_icicles(context.scene, chosen_carriers(context), IcicleOptions.read(self.properties))

    def store(self, context: bpy.types.Context, result: Any) -> None:
        from ...scene.icicles.updating import place_icicles

        join_local_view(context, place_icicles(*result))
        snow_changed()
        count = sum(len(growth.icicles.length) for growth in result[1].values())
        self.report({"INFO"}, f"{count:,} icicle{'s' * (count > 1)}")


add_properties(SNOW_CURVATURE_OT_add_icicles, ICICLES)


def _removable(context: bpy.types.Context) -> Objects:
    found = [*chosen_icicles(context), *(item for item in all_icicles(context.scene) if item.select_get())]
    orphans = [] if context.selected_objects else orphaned_icicles(context.scene, Pieces(context.scene))
    return list(dict.fromkeys(found + orphans))


class SNOW_CURVATURE_OT_remove_icicles(Reporting, bpy.types.Operator):
    """Remove the icicles from the selected objects, or from all if none is selected"""

    bl_idname = "snow_curvature.remove_icicles"
    bl_label = "Remove Icicles"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        is_ready = cls.require_object_mode(context)
        return is_ready and cls.require(_removable(context), "Select icicles, or an object that they hang on")

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.icicles.placing import take_down

        on_success(take_down, _removable(context))
        snow_changed()


CLASSES = (SNOW_CURVATURE_OT_add_icicles, SNOW_CURVATURE_OT_remove_icicles)
