"""Let It Snow, and removing the snow."""

from typing import Any

import bpy

from ...geometry.snowfall.options import SNOWFALL, Weather
from ...geometry.steps import Steps
from ...scene.curvature.preview import set_preview
from ...scene.selection import chosen, join_local_view
from ...scene.settings import add_properties
from ...scene.snowfall.pieces import Pieces, chosen_sources
from .base import Reporting, report_kept
from .sliced import Sliced


class SNOW_CURVATURE_OT_snowfall(Sliced, bpy.types.Operator):
    """Lay snow on the selected objects, or on all if none is selected, as new objects. All that is visible shelters"""

    bl_idname = "snow_curvature.snowfall"
    bl_label = "Let It Snow"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        is_ready = cls.require(context.mode == "OBJECT", "Switch to Object Mode")
        return is_ready and cls.require(chosen_sources(context), "Select the objects that the snow shall lie on")

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        grouped = next((item for item in chosen_sources(context) if item.vertex_groups), None)
        for setting in SNOWFALL:
            row = self.layout.row()
            row.active = setting.name != "wind_from" or self.properties.wind > 0
            if setting.name == "keep_clear" and grouped:
                row.prop_search(self, setting.name, grouped, "vertex_groups", results_are_suggestions=True)
            else:
                row.prop(self, setting.name)

    def start(self, context: bpy.types.Context) -> Steps[Any]:
        from ...scene.snowfall.falling import fall

        return fall(context, chosen_sources(context), Weather.read(self), self.properties.is_property_set("depth"))

    def store(self, context: bpy.types.Context, result: Any) -> None:
        from ...scene.snowfall.placing import place
        from ...scene.sync.scheduling import sync_now

        self.properties.depth = result.depth
        kept = [piece.name for piece in Pieces(context.scene).kept_on(result.sources)]
        join_local_view(context, place(context, result))
        sync_now(context.evaluated_depsgraph_get())
        set_preview(context, "NONE")
        self.report({"INFO"}, result.message)
        if result.warning:
            self.report({"WARNING"}, result.warning)
        report_kept(self, kept)


add_properties(SNOW_CURVATURE_OT_snowfall, [one for one in SNOWFALL if one.kind != "distance" and one.kind != "text"])
# These suit one selection, and not the next.
add_properties(SNOW_CURVATURE_OT_snowfall, [Weather.table["depth"]], options={"SKIP_SAVE"}, soft_min=0.001)
add_properties(SNOW_CURVATURE_OT_snowfall, [Weather.table["keep_clear"]], options={"SKIP_SAVE"})


def _chosen(context: bpy.types.Context) -> list[bpy.types.Object]:
    return chosen(context, lambda _item: True) if context.selected_objects else context.visible_objects


def _chosen_snow(context: bpy.types.Context) -> list[bpy.types.Object]:
    return Pieces(context.scene).on(_chosen(context))


class SNOW_CURVATURE_OT_remove_snowfall(Reporting, bpy.types.Operator):
    """Remove the fallen snow from the selected objects, or from all if none is selected"""

    bl_idname = "snow_curvature.remove_snowfall"
    bl_label = "Remove Snowfall"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        is_ready = cls.require(context.mode == "OBJECT", "Switch to Object Mode")
        return is_ready and cls.require_record(
            _chosen_snow(context), "Select fallen snow, or an object that it lies on"
        )

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.snowfall.placing import release, remove

        pieces, kept = _chosen_snow(context), Pieces(context.scene).kept_on(_chosen(context))
        release(kept)
        report_kept(self, [piece.name for piece in kept] + remove(pieces))


CLASSES = (SNOW_CURVATURE_OT_snowfall, SNOW_CURVATURE_OT_remove_snowfall)
