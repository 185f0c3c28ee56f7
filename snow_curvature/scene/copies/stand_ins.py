"""Where a copy lives, and how it takes its original's place and gives it back."""

from collections.abc import Iterator

import bpy

from ..data.animation import animated_paths
from ..ownership.identity import by_uid, uid_of
from ..ownership.records import record_of, recorded, update_record
from ..rollback import assign, on_failure
from ..selection import remember_selection

RAY_VISIBILITY = tuple(
    f"visible_{ray}" for ray in ("camera", "diffuse", "glossy", "transmission", "volume_scatter", "shadow")
)


def original_of(copy: bpy.types.Object) -> bpy.types.Object | None:
    """Return the object that this one is an evaluated copy of, or None."""
    return recorded(copy, "original")


def replaced_originals(scene: bpy.types.Scene) -> set[bpy.types.Object | None]:
    return {original_of(copy) for copy in scene.objects if recorded(copy, "stands_in")}


def own_collection(context: bpy.types.Context, item: bpy.types.Object) -> bpy.types.Collection:
    """Return one of the object's collections in which a new object would show nowhere else, or else the scene's."""
    roots = [scene.collection for scene in bpy.data.scenes if scene != context.scene]
    roots += filter(None, {other.instance_collection for other in bpy.data.objects})
    shared = {*roots, *(child for root in roots for child in root.children_recursive)}
    shown = set(_shown_collections(context.view_layer.layer_collection))
    fitting = (owner for owner in _open_collections(item) if owner in shown and owner not in shared)
    # Its other users would be modifiers and force fields, which act on all that it holds.
    return next((owner for owner in fitting if owner.users == 1), context.scene.collection)


def hide_original(context: bpy.types.Context, item: bpy.types.Object, copy: bpy.types.Object) -> None:
    """Hide the object, and show its copy in its place in every scene and collection instance."""
    if not record_of(copy).stands_in:
        _link_alike(copy, item)
        update_record(copy, stands_in=True)
        if "hide_render" in animated_paths(item):
            # Its keys would switch it on again, so it is hidden from the rays instead, and the copy follows the keys.
            update_record(copy, hides_by_rays=True)
            _swap_rays(copy, item)
            _drive_visibility(copy, item)
        else:
            assign(copy, "hide_render", item.hide_render)
            assign(item, "hide_render", True)
        _swap_in_viewports(copy, item)
    _hide(copy, context.view_layer, False)
    _hide(item, context.view_layer, True)


def restore_original(context: bpy.types.Context, copy: bpy.types.Object) -> None:
    """If `copy` stands in for its original, hide it, and show and select the original in its place.

    The copy is kept, since it may hold the user's work. `evaluated_copies` uses it again if it does not.
    """
    item = original_of(copy)
    # A duplicate of the copy inherits the record, and may be all that is meant.
    if not (item and item.users_scene and record_of(copy).stands_in) or _has_other_stand_in(copy):
        return
    remember_selection(context)
    was_selected, by_rays = copy.select_get(), record_of(copy).hides_by_rays
    update_record(copy, stands_in=False, hides_by_rays=False)
    if by_rays:
        _swap_rays(item, copy)
        on_failure(_drive_visibility, copy, item)
        copy.driver_remove("hide_render")
    else:
        assign(item, "hide_render", copy.hide_render)
    assign(copy, "hide_render", True)
    _swap_in_viewports(item, copy)
    if item in context.view_layer.objects.values():
        item.select_set(was_selected)
        if context.view_layer.objects.active == copy and copy.mode == "OBJECT":
            context.view_layer.objects.active = item


def _has_other_stand_in(copy: bpy.types.Object) -> bool:
    """Return whether this is merely a duplicate of the copy that stands in for the original."""
    first = by_uid(bpy.data.objects)[uid_of(copy)][0]
    return first != copy and original_of(first) == original_of(copy) and record_of(first).stands_in


def _shown_collections(layer: bpy.types.LayerCollection) -> Iterator[bpy.types.Collection]:
    if not layer.exclude:
        yield layer.collection
    for child in layer.children:
        yield from _shown_collections(child)


def _open_collections(item: bpy.types.Object) -> list[bpy.types.Collection]:
    """Return the object's collections that a copy may join.

    That leaves out those of libraries, and those of the physics, which make a rigid body of every mesh in them.
    """
    worlds = [scene.rigidbody_world for scene in bpy.data.scenes if scene.rigidbody_world]
    roots = [root for world in worlds for root in (world.collection, world.constraints) if root]
    physics = {*roots, *(child for root in roots for child in root.children_recursive)}
    return [
        owner for owner in item.users_collection if not (owner.library or owner.override_library or owner in physics)
    ]


def _link_alike(copy: bpy.types.Object, item: bpy.types.Object) -> None:
    before, wanted = set(copy.users_collection), set(_open_collections(item))
    for scene in item.users_scene:
        if not scene.library and wanted.isdisjoint((scene.collection, *scene.collection.children_recursive)):
            wanted.add(scene.collection)
    for owner in wanted - before:
        owner.objects.link(copy)
        on_failure(owner.objects.unlink, copy)
    for owner in before - wanted if wanted else ():
        owner.objects.unlink(copy)
        on_failure(owner.objects.link, copy)


def _swap_in_viewports(shown: bpy.types.Object, hidden: bpy.types.Object) -> None:
    for layer in (layer for scene in hidden.users_scene if not scene.library for layer in scene.view_layers):
        hidden.hide_get(view_layer=layer)  # brings the layer's list of objects up to date
        if {shown, hidden} <= set(layer.objects):
            _hide(shown, layer, hidden.hide_get(view_layer=layer))
            _hide(hidden, layer, True)


def _hide(item: bpy.types.Object, layer: bpy.types.ViewLayer, state: bool) -> None:
    on_failure(item.select_set, item.select_get(view_layer=layer), view_layer=layer)  # hiding deselects
    on_failure(item.hide_set, item.hide_get(view_layer=layer), view_layer=layer)
    item.hide_set(state, view_layer=layer)


def _swap_rays(shown: bpy.types.Object, hidden: bpy.types.Object) -> None:
    for name in RAY_VISIBILITY:
        assign(shown, name, getattr(hidden, name))
        assign(hidden, name, False)


def _drive_visibility(copy: bpy.types.Object, item: bpy.types.Object) -> None:
    driver = copy.driver_add("hide_render").driver
    on_failure(copy.driver_remove, "hide_render")
    driver.type = "SUM"  # needs no permission to run scripts
    target = driver.variables.new().targets[0]
    target.id, target.data_path = item, "hide_render"
