"""Undo takes back a click together with the steps that finished its work later, since Blender cannot merge steps."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..scene.ownership.records import recorded, update_record
from ..scene.snowfall.awaiting import awaiting
from .undo import push_undo, step_again


class _State:
    count = 0  # the scene's later steps before an undo
    skipped = 0  # the steps that undo has passed over, which redo passes over too
    is_redo = False


def push_later_step(scene: bpy.types.Scene) -> None:
    update_record(scene, later_steps=_count(scene) + 1)
    _State.skipped = 0
    push_undo("Refine Snow")


def stay() -> None:
    """Take no further step."""
    if bpy.app.timers.is_registered(_step_again):
        bpy.app.timers.unregister(_step_again)


def _count(scene: bpy.types.Scene) -> int:
    return recorded(scene, "later_steps") or 0


def _step_again() -> None:
    if step_again(_State.is_redo):
        _State.skipped += -1 if _State.is_redo else 1


def _step_soon(is_redo: bool) -> None:
    stay()
    _State.is_redo = is_redo
    bpy.app.timers.register(_step_again)


@persistent
def _before_undoing(scene: bpy.types.Scene, *_arguments: Any) -> None:
    _State.count = _count(scene)


@persistent
def _undone(scene: bpy.types.Scene, *_arguments: Any) -> None:
    if _count(scene) == _State.count - 1 and awaiting(scene):
        _step_soon(is_redo=False)


@persistent
def _redone(scene: bpy.types.Scene, *_arguments: Any) -> None:
    if _State.skipped > 0 and awaiting(scene):
        _step_soon(is_redo=True)


HANDLERS = (("undo_pre", _before_undoing), ("undo_post", _undone), ("redo_post", _redone))
