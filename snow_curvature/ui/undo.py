"""Undo steps for work that no operator does."""

import bpy


def push_undo(message: str) -> None:
    """Push a step from a timer, whose context has no window."""
    for window in bpy.context.window_manager.windows[:1]:
        with bpy.context.temp_override(window=window):
            bpy.ops.ed.undo_push(message=message)


def step_again(is_redo: bool) -> bool:
    """Undo or redo one more step, from a timer, and return whether that was done.

    If there is nothing to redo after an undo, a redo panel has undone its operator only to repeat it.
    """
    for window in bpy.context.window_manager.windows[:1]:
        with bpy.context.temp_override(window=window):
            step = bpy.ops.ed.redo if is_redo else bpy.ops.ed.undo
            if bpy.ops.ed.redo.poll() and step.poll():
                return "FINISHED" in step()
    return False
