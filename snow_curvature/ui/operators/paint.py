"""Painting fallen snow on and off."""

from typing import Any

import bpy

from ...geometry.steps import Steps
from ...scene.rollback import on_success
from ...scene.selection import remember_selection, select_only
from ...scene.snowfall.awaiting import Awaited, awaits
from ...scene.snowfall.names import PAINT
from ...scene.snowfall.pieces import Pieces, anchor_of, is_adopted, is_being_painted
from ..live_snow import NOT_REFINED, finish_later
from .sliced import Sliced


def active_piece(context: bpy.types.Context, pieces: Pieces | None = None) -> bpy.types.Object | None:
    """Return the active object if that is live snow, or else the largest piece that lies on it."""
    pieces, active = pieces or Pieces(context.scene), context.active_object
    found = pieces.on([active], [piece for piece in pieces.live if is_adopted(piece)]) if active else []
    return max(found, key=lambda one: (one == active, anchor_of(one) == active, len(one.data.vertices)), default=None)


def _set_mode(mode: str) -> None:
    if bpy.context.object and bpy.context.object.mode != mode:
        bpy.ops.object.mode_set(mode=mode)


class SNOW_CURVATURE_OT_paint_snow(Sliced, bpy.types.Operator):
    """Paint the selected snow: white adds snow, also under shelter, and black takes it away. Ctrl swaps the two"""

    bl_idname = "snow_curvature.paint_snow"
    bl_label = "Paint Snow"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        piece = cls.require_object_mode(context) and active_piece(context)
        return (
            context.mode == "OBJECT"
            and cls.require(piece and piece.visible_get(), "Select fallen snow, or what it lies on")
            and cls.require(not awaits(anchor_of(piece), Awaited.SNOW), NOT_REFINED)
        )

    def start(self, context: bpy.types.Context) -> Steps[Any]:
        from ...scene.snowfall.brush import looked_at, prepared

        self._piece = active_piece(context)
        return prepared(bpy.context, self._piece, looked_at(context))

    def store(self, context: bpy.types.Context, canvas: Any) -> None:
        from ...scene.snowfall.brush import start_painting

        start_painting(self._piece, canvas)
        remember_selection(context)
        select_only(context, [self._piece])
        context.view_layer.objects.active = self._piece
        on_success(_set_mode, "VERTEX_PAINT")


class _Finishing(Sliced):
    """A mix-in that takes the snow from under the brush. After a click, its tracks follow a moment later."""

    is_cleared = False

    def start(self, context: bpy.types.Context) -> Steps[Any]:
        from ...scene.snowfall.brush import painted

        _set_mode("VERTEX_PAINT" if context.mode == "PAINT_VERTEX" else "OBJECT")  # other modes keep their own mesh
        self._piece = active_piece(context)
        return painted(self._piece, self.is_cleared)

    def store(self, context: bpy.types.Context, snow: Any) -> None:
        from ...scene.snowfall.brush import finish_painting
        from ...scene.tracks.updating import renew_later, renew_now

        _set_mode("OBJECT")
        finish_painting(self._piece, snow)
        if self.is_click and renew_later(context.scene):
            finish_later()
        else:
            renew_now(context)


class SNOW_CURVATURE_OT_finish_painting(_Finishing, bpy.types.Operator):
    """Leave the brush, and keep what you have painted"""

    bl_idname = "snow_curvature.finish_painting"
    bl_label = "Finish Painting"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return cls.require((piece := active_piece(context)) and is_being_painted(piece), "Click Paint Snow first")


class SNOW_CURVATURE_OT_clear_painting(_Finishing, bpy.types.Operator):
    """Give the selected snow back the shape that it fell with"""

    bl_idname = "snow_curvature.clear_painting"
    bl_label = "Clear Painting"
    bl_options = {"UNDO"}

    is_cleared = True

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        piece = active_piece(context)
        return cls.require(context.mode == "OBJECT" and piece and PAINT in piece.data.attributes, "Select painted snow")


CLASSES = (SNOW_CURVATURE_OT_paint_snow, SNOW_CURVATURE_OT_finish_painting, SNOW_CURVATURE_OT_clear_painting)
