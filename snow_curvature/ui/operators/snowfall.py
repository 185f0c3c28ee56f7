"""Let It Snow, and updating, adopting and removing the snow."""

from collections.abc import Callable, Iterable
from typing import Any

import bpy
from bpy.props import BoolProperty

from ...geometry.snowfall.options import SNOWFALL, WIND_FROM, Weather
from ...geometry.steps import Steps
from ...scene.curvature.preview import set_preview
from ...scene.icicles.objects import icicles_by_carrier, is_remodelled
from ...scene.nodes.season import add_season
from ...scene.render.bounces import MORE_BOUNCES, blackens_leaves
from ...scene.rollback import on_success, remove_new_data_on_failure
from ...scene.selection import chosen, join_local_view
from ...scene.settings import add_properties
from ...scene.snowfall.pieces import Objects, Pieces, chosen_sources, is_adopted, is_sculpted, listed_names
from ...scene.snowfall.settings import read_weather, settings_of, wants_snow
from ...scene.snowfall.track_makers import has_tracks
from ..layout import draw_settings
from ..live_snow import finish_later, reasons, snow_changed
from .base import Reporting, report_kept
from .sliced import Sliced

_MOST_REASONS = 10  # in a tooltip


class SNOW_CURVATURE_OT_snowfall(Sliced, bpy.types.Operator):
    """Lay snow on the selected objects, or on all if none is selected, as new objects. Others give shelter"""

    bl_idname = "snow_curvature.snowfall"
    bl_label = "Let It Snow"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        is_ready = cls.require_object_mode(context)
        return is_ready and cls.require(chosen_sources(context), "Select the objects that the snow shall lie on")

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event | None) -> set[str]:
        """A click starts from the settings that the objects' snow has. A script's call starts from the defaults."""
        pieces, sources = Pieces(context.scene), chosen_sources(context)
        remembered = next(filter(None, (settings_of(item, pieces) for item in sources)), None)
        for setting in SNOWFALL:
            if (
                remembered
                and remembered.is_property_set(setting.name)
                and not self.properties.is_property_set(setting.name)
            ):
                setattr(self.properties, setting.name, getattr(remembered, setting.name))
        if remembered and not any(self.properties.keep_clear in item.vertex_groups for item in sources):
            self.properties.keep_clear = ""
        replaced = pieces.on(pieces.with_companions(sources, pieces.replaceable), pieces.replaceable)
        if event and not bpy.app.background and (sculpted := list(filter(is_sculpted, replaced))):
            message = f"You have sculpted or edited {listed_names(sculpted)}. New snow replaces it"
            return self.confirm_replacing(context, event, message)
        return Sliced.invoke(self, context, event)

    def draw(self, context: bpy.types.Context) -> None:
        grouped = next((item for item in chosen_sources(context) if item.vertex_groups), None)
        draw_settings(self.layout, self.properties, (one for one in SNOWFALL if one != WIND_FROM), grouped=grouped)

    def start(self, context: bpy.types.Context) -> Steps[Any]:
        from ...scene.snowfall.falling import fall
        from ...scene.upkeep import renewed_additions

        scene, snowfall = yield from fall(bpy.context, *self._arguments(context), coarse_first=self.is_click)
        return scene, snowfall, (yield from renewed_additions(scene, [snowfall], may_wait=self.is_click))

    def put_off(self, context: bpy.types.Context) -> bool:
        from ...scene.snowfall.falling import forecast
        from ...scene.snowfall.placing import put_off

        return put_off(*forecast(context, *self._arguments(context)))

    def _arguments(self, context: bpy.types.Context) -> tuple[Objects, Weather, bool]:
        weather = read_weather(self.properties, context.scene)
        return chosen_sources(context), weather, self.properties.is_property_set("depth")

    def node_groups(self, result: Any) -> Iterable[Callable[[], object]]:
        from ...scene.snowfall.placing import node_groups_for

        return node_groups_for(result[0], [result[1]])

    def store(self, context: bpy.types.Context, result: Any) -> None:
        from ...scene.snowfall.placing import place, release
        from ...scene.sync.scheduling import sync_now
        from ...scene.upkeep import apply_renewals

        scene, snowfall, renewals = result
        self.properties.depth, kept = snowfall.weather.depth, scene.pieces.kept_on(snowfall.sources)
        release(kept)
        join_local_view(context, pieces := place(scene, [snowfall]))
        apply_renewals(renewals)
        sync_now(context.evaluated_depsgraph_get())
        set_preview(context, "NONE")
        finish_later()
        self.report({"INFO"}, snowfall.message)
        for warning in snowfall.warnings + [MORE_BOUNCES] * blackens_leaves(context.scene, pieces):
            self.report({"WARNING"}, warning)
        report_kept(self, [piece.name for piece in kept])


# These suit one selection or one scene, and not the next.
_DEPTH, _KEEP_CLEAR = Weather.table["depth"], Weather.table["keep_clear"]
add_properties(SNOW_CURVATURE_OT_snowfall, [one for one in SNOWFALL if one not in (_DEPTH, _KEEP_CLEAR, WIND_FROM)])
add_properties(
    SNOW_CURVATURE_OT_snowfall,
    [_DEPTH],
    options={"SKIP_SAVE"},
    soft_min=0.001,
    description=f"{_DEPTH.tooltip}. If left out, it suits the selection's size",
)
add_properties(SNOW_CURVATURE_OT_snowfall, [_KEEP_CLEAR, WIND_FROM], options={"SKIP_SAVE"})


def _selection(context: bpy.types.Context) -> Objects | None:
    """Return the selected objects, or None for all."""
    return chosen(context, lambda _item: True) if context.selected_objects else None


class SNOW_CURVATURE_OT_update_snowfall(Sliced, bpy.types.Operator):
    """Bring the snow of the selected objects, or all snow if none is selected, in line with the scene"""

    bl_idname = "snow_curvature.update_snowfall"
    bl_label = "Update Snow"
    bl_options = {"UNDO"}

    use_all: BoolProperty(name="All", description="Update all the snow, whatever is selected", options={"SKIP_SAVE"})
    replace_sculpted: BoolProperty(
        name="Replace Sculpted", description="Also replace snow that you have sculpted", options={"SKIP_SAVE"}
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        is_ready = cls.require_object_mode(context)
        scene = context.scene
        has_snow = is_ready and (Pieces(scene).all or has_tracks(scene) or any(map(wants_snow, scene.objects)))
        return is_ready and cls.require_record(has_snow, "There is no fallen snow; click Let It Snow")

    @classmethod
    def description(cls, _context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        if properties.replace_sculpted:
            return "Let the selected snow fall again, and lose what you have sculpted"
        if not properties.use_all:
            return cls.__doc__ or ""
        return "\n• ".join(("Bring all the snow in line with the scene", *reasons()[:_MOST_REASONS]))

    def start(self, context: bpy.types.Context) -> Steps[Any]:
        from ...scene.snowfall.gathering import forget_weights
        from ...scene.snowfall.snow_scene import SnowScene
        from ...scene.snowfall.updating import updated
        from ...scene.upkeep import renewed_additions

        forget_weights()
        self._scene = SnowScene(bpy.context)
        objects = None if self.use_all else _selection(context)
        update = yield from updated(self._scene, objects, self.replace_sculpted, coarse_first=self.is_click)
        return update, (yield from renewed_additions(self._scene, update.snowfalls, may_wait=self.is_click))

    def node_groups(self, result: Any) -> Iterable[Callable[[], object]]:
        from ...scene.snowfall.placing import node_groups_for

        return node_groups_for(self._scene, result[0].snowfalls)

    def store(self, context: bpy.types.Context, result: Any) -> None:
        from ...scene.snowfall.updating import apply_update
        from ...scene.upkeep import apply_renewals

        update, renewals = result
        old = [piece for piece in _chosen_snow(context, self._scene.pieces.live) if not is_adopted(piece)]
        join_local_view(context, apply_update(self._scene, update))
        apply_renewals(renewals)
        finish_later()
        count = sum(snowfall.vertex_count for snowfall in update.snowfalls)
        if any(snowfall.is_coarse for snowfall in update.snowfalls):
            self.report({"INFO"}, "Updated the snow, coarse at first")
        elif update.snowfalls or not (update.kept or old):
            unchanged = "Updated the tracks and icicles" if renewals else "The snow is up to date"
            self.report({"INFO"}, f"Updated the snow: {count:,} vertices" if update.snowfalls else unchanged)
        if names := listed_names(update.kept):
            self.report({"WARNING"}, f"Left out of date, since you have sculpted or edited it: {names}")
        if names := listed_names(old):
            self.report({"WARNING"}, f"Left as it is, since an earlier release made it: {names}. Adopt it first")


def _chosen_snow(context: bpy.types.Context, among: Objects) -> Objects:
    """Return those of the pieces that are selected or lie on what is; with no selection, all."""
    selection = _selection(context)
    return among if selection is None else Pieces(context.scene).on(selection, among)


def _old_snow(context: bpy.types.Context) -> Objects:
    pieces = Pieces(context.scene)
    return [
        piece for piece in _chosen_snow(context, pieces.live) if not is_adopted(piece) and pieces.carriers_of(piece)
    ]


class SNOW_CURVATURE_OT_adopt_snowfall(Reporting, bpy.types.Operator):
    """Let snow of an earlier release build up, melt and be updated. Its shape stays until an update replaces it"""

    bl_idname = "snow_curvature.adopt_snowfall"
    bl_label = "Adopt Snow"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        is_ready = cls.require_object_mode(context)
        return is_ready and cls.require_record(_old_snow(context), "Select snow that an earlier release made")

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.snowfall.adopting import adopt
        from ...scene.snowfall.snow_scene import SnowScene

        remove_new_data_on_failure()
        scene, chosen_pieces = SnowScene(context), _old_snow(context)
        # Pieces that share an object are updated together.
        old = [piece for piece in scene.pieces.live if not is_adopted(piece)]
        carriers = [item for piece in chosen_pieces for item in scene.pieces.carriers_of(piece)]
        adopt(scene, pieces := scene.pieces.on(scene.pieces.with_companions(carriers, old), old))
        snow_changed()
        self.report({"INFO"}, f"Adopted {listed_names(pieces)}. Its wind was not stored: set that before you update")


def _removable(context: bpy.types.Context, pieces: Pieces) -> tuple[Objects, Objects]:
    """Return the chosen objects and their pieces. With no selection, hidden snow stays unless its object is gone."""
    objects = _selection(context) or [*context.visible_objects, *filter(pieces.is_orphan, pieces.all)]
    return objects, pieces.on(objects, pieces.replaceable)


class SNOW_CURVATURE_OT_remove_snowfall(Reporting, bpy.types.Operator):
    """Remove the fallen snow from the selected objects, or from all if none is selected"""

    bl_idname = "snow_curvature.remove_snowfall"
    bl_label = "Remove Snowfall"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        is_ready = cls.require_object_mode(context)
        has_snow = is_ready and _removable(context, Pieces(context.scene))[1]
        return is_ready and cls.require_record(has_snow, "Select fallen snow, or an object that it lies on")

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.icicles.placing import take_down
        from ...scene.snowfall.placing import release, remove

        pieces = Pieces(context.scene)
        objects, leaving = _removable(context, pieces)
        kept, staying = pieces.kept_on(objects), set(pieces.replaceable) - set(leaving)
        carriers = {*objects, *(item for piece in leaving for item in pieces.carriers_of(piece))}
        carriers -= {item for piece in staying for item in pieces.carriers_of(piece)}
        release(kept)
        if icicles := [one for carrier, one in icicles_by_carrier(context.scene).items() if carrier in carriers]:
            on_success(take_down, [one for one in icicles if not is_remodelled(one)])
        report_kept(self, [piece.name for piece in kept] + remove(leaving, list(filter(wants_snow, carriers))))
        snow_changed()


class SNOW_CURVATURE_OT_add_season(Reporting, bpy.types.Operator):
    """Give this scene the sliders Amount and Melt, with which its snow builds up and thaws"""

    bl_idname = "snow_curvature.add_season"
    bl_label = "Add Amount and Melt"
    bl_options = {"UNDO", "INTERNAL"}

    def run(self, context: bpy.types.Context) -> None:
        add_season(context.scene)
        context.scene.update_tag()


CLASSES = (
    SNOW_CURVATURE_OT_add_season,
    SNOW_CURVATURE_OT_snowfall,
    SNOW_CURVATURE_OT_update_snowfall,
    SNOW_CURVATURE_OT_adopt_snowfall,
    SNOW_CURVATURE_OT_remove_snowfall,
)
