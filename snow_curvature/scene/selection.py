"""Which objects an operator acts on, and reaching their mesh data from any mode."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy


def chosen_meshes(context: bpy.types.Context) -> list[bpy.types.Object]:
    """The active mesh, then the other selected ones. A deselected active object counts only outside Object Mode."""
    selected = [item for item in context.selected_objects if item.type == "MESH"]
    active = context.active_object
    if active and active.type == "MESH" and (active in selected or active.mode != "OBJECT" or not selected):
        return [active, *(item for item in selected if item != active)]
    return selected


@contextmanager
def object_mode(context: bpy.types.Context, writes: bool = True) -> Iterator[None]:
    """In Edit Mode, and with dynamic topology, a mesh's own arrays are empty or out of date."""
    active = context.view_layer.objects.active
    mode = active.mode if active else "OBJECT"
    if mode not in ("EDIT", "SCULPT"):
        yield
        return
    if writes and mode == "SCULPT" and not bpy.app.background:
        # Undoing back to a stroke restores only what strokes change, so give undo a full state to return to.
        bpy.ops.ed.undo_push(message="Sculpt")
    selected = list(context.selected_objects)
    in_mode = [item for item in context.view_layer.objects if item.mode == mode]
    bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        # Entering Edit Mode takes in whatever is selected, so select exactly what was in it.
        select_only(context, in_mode)
        context.view_layer.objects.active = active
        bpy.ops.object.mode_set(mode=mode)
        select_only(context, selected)


def select_only(context: bpy.types.Context, objects: list[bpy.types.Object]) -> None:
    for item in {*context.selected_objects, *objects}:
        item.select_set(item in objects)


def sculpts_hidden_mesh(item: bpy.types.Object) -> bool:
    """Dynamic topology and Multires sculpt on data that Python cannot read until the mode ends."""
    if item.mode != "SCULPT":
        return False
    return item.use_dynamic_topology_sculpting or any(
        modifier.type == "MULTIRES" and modifier.show_viewport and modifier.sculpt_levels for modifier in item.modifiers
    )
