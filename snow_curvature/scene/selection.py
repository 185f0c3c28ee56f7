"""Which objects an operator acts on, and reaching their mesh data from any mode."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

import bpy

from .rollback import all_or_nothing, on_failure

_HAVE_SURFACES = ("MESH", "CURVE", "SURFACE", "FONT", "META")


def is_mesh(item: bpy.types.Object) -> bool:
    return item.type == "MESH"


def has_surface(item: bpy.types.Object) -> bool:
    return item.type in _HAVE_SURFACES


def can_show_snow(item: bpy.types.Object) -> bool:
    return has_surface(item) or (item.instance_type == "COLLECTION" and item.instance_collection is not None)


def chosen_meshes(context: bpy.types.Context) -> list[bpy.types.Object]:
    return chosen(context, is_mesh)


def chosen(context: bpy.types.Context, fits: Callable[[bpy.types.Object], bool]) -> list[bpy.types.Object]:
    """Return the selected objects for which `fits` holds, the active one first.

    A deselected active object counts only outside Object Mode, or if nothing at all is selected.
    """
    selected, active = context.selected_objects, context.active_object
    if active and (active in selected or active.mode != "OBJECT" or not selected):
        selected = [active, *(item for item in selected if item != active)]
    return [item for item in selected if fits(item)]


@contextmanager
def object_mode(context: bpy.types.Context, writes: bool = True) -> Iterator[None]:
    """Leave Edit or Sculpt Mode for the block, then restore the mode and the selection.

    In Edit Mode, and with dynamic topology, a mesh's own arrays are empty or out of date.
    """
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
        # Changes to a mesh can be taken back only before its mode returns. Work that only reads may pause in here.
        with all_or_nothing() if writes else nullcontext():
            yield
    finally:
        # Entering Edit Mode takes in whatever is selected, so select exactly what was in it.
        select_only(context, in_mode)
        context.view_layer.objects.active = active
        bpy.ops.object.mode_set(mode=mode)
        select_only(context, selected)


def select_only(context: bpy.types.Context, objects: list[bpy.types.Object]) -> None:
    wanted = set(objects)
    for item in {*context.selected_objects, *wanted}:
        item.select_set(item in wanted)


def join_local_view(context: bpy.types.Context, added: list[bpy.types.Object]) -> None:
    if (space := context.space_data) and space.type == "VIEW_3D" and space.local_view:
        context.view_layer.update()
        for item in added:
            item.local_view_set(space, True)


def remember_selection(context: bpy.types.Context) -> None:
    """Have a failure restore the present selection and the active object."""
    on_failure(setattr, context.view_layer.objects, "active", context.view_layer.objects.active)
    on_failure(select_only, context, list(context.selected_objects))


def sculpts_hidden_mesh(item: bpy.types.Object) -> bool:
    """Return whether the object is being sculpted with dynamic topology or Multires.

    Python cannot read that data until the mode ends.
    """
    if item.mode != "SCULPT":
        return False
    return item.use_dynamic_topology_sculpting or any(
        modifier.type == "MULTIRES" and modifier.show_viewport and modifier.sculpt_levels for modifier in item.modifiers
    )
