"""Adding and removing tracks."""

from collections.abc import Callable, Iterable
from typing import Any

import bpy

from ...geometry.steps import Steps
from ...geometry.tracks.options import TRACKS
from ...scene.selection import chosen, join_local_view
from ...scene.settings import add_properties
from ...scene.snowfall.pieces import Objects, is_addition, is_fallen_snow
from ...scene.snowfall.track_makers import has_tracks, leaders_of, makes_tracks, track_makers
from ..layout import draw_settings
from ..live_snow import snow_changed
from .base import given_values
from .sliced import Sliced


def _can_press(item: bpy.types.Object) -> bool:
    return item.type not in ("LIGHT", "CAMERA", "SPEAKER", "LIGHT_PROBE") and not (
        is_fallen_snow(item) or is_addition(item)
    )


def chosen_makers(context: bpy.types.Context) -> Objects:
    """Return the makers of tracks that the selected objects are or belong to. With nothing selected, all."""
    if not context.selected_objects:
        return track_makers(context.scene)
    leaders = (next(filter(makes_tracks, leaders_of(item)), None) for item in chosen(context, lambda _item: True))
    return list(dict.fromkeys(filter(None, leaders)))


class _Changing(Sliced):
    def node_groups(self, change: Any) -> Iterable[Callable[[], object]]:
        return change.tracks.node_groups

    def store(self, context: bpy.types.Context, change: Any) -> None:
        from ...scene.tracks.adding import apply_change

        join_local_view(context, apply_change(change))
        snow_changed()


class SNOW_CURVATURE_OT_add_tracks(_Changing, bpy.types.Operator):
    """Let the selected objects press into the snow over the scene's frames. A curve lays a trail along itself"""

    bl_idname = "snow_curvature.add_tracks"
    bl_label = "Add Tracks"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return (
            cls.require_object_mode(context)
            and cls.require_snow(context)
            and cls.require(
                any(map(_can_press, context.selected_objects)), "Select what shall leave tracks, or a curve"
            )
        )

    def draw(self, context: bpy.types.Context) -> None:
        draw_settings(self.layout, self.properties, TRACKS)

    def start(self, context: bpy.types.Context) -> Steps[Any]:
        from ...scene.tracks.adding import with_tracks

        return with_tracks(bpy.context, *self._arguments(context))

    def put_off(self, context: bpy.types.Context) -> bool:
        from ...scene.tracks.adding import put_off_tracks

        return put_off_tracks(context, *self._arguments(context))

    def _arguments(self, context: bpy.types.Context) -> tuple[Objects, dict[str, Any]]:
        # A part of a maker stands for all of it.
        objects = (next(filter(makes_tracks, leaders_of(item)), item) for item in chosen(context, _can_press))
        return list(dict.fromkeys(objects)), given_values(self, TRACKS)

    def store(self, context: bpy.types.Context, change: Any) -> None:
        from ...scene.tracks.adding import never_touches

        for name, value in next(iter(change.added.values())).values.items():
            setattr(self.properties, name, value)  # for the redo panel
        super().store(context, change)
        self.report({"INFO"}, f"Tracks with {change.vertex_count:,} vertices")
        if change.missing:
            self.report({"WARNING"}, never_touches(change.missing, context.scene))


add_properties(SNOW_CURVATURE_OT_add_tracks, TRACKS, options={"SKIP_SAVE"})


class SNOW_CURVATURE_OT_remove_tracks(_Changing, bpy.types.Operator):
    """Remove the tracks of the selected objects, or all if none of them makes any. They give shelter again"""

    bl_idname = "snow_curvature.remove_tracks"
    bl_label = "Remove Tracks"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        is_ready = cls.require_object_mode(context)
        return is_ready and cls.require(has_tracks(context.scene) or track_makers(context.scene), "There are no tracks")

    def start(self, context: bpy.types.Context) -> Steps[Any]:
        from ...scene.tracks.adding import without_tracks

        return without_tracks(bpy.context, chosen_makers(context) or track_makers(context.scene))


CLASSES = (SNOW_CURVATURE_OT_add_tracks, SNOW_CURVATURE_OT_remove_tracks)
