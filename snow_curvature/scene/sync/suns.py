"""The Sun lamp that a scene's snow materials lean towards. Loads no NumPy."""

import bpy

from ..ownership.records import Role, has_role


def main_sun(scene: bpy.types.Scene) -> bpy.types.Object | None:
    """Return our Sun lamp if it renders, or else the strongest one that does."""
    objects = scene.objects if any(light.type == "SUN" for light in bpy.data.lights) else ()
    suns = (one for one in objects if one.type == "LIGHT" and one.data.type == "SUN" and not one.hide_render)
    rendered = (one for one in suns if any(_renders(layer.layer_collection, one) for layer in scene.view_layers))
    return max(rendered, key=lambda one: (has_role(one, Role.SUN), one.data.energy), default=None)


def _renders(layer: bpy.types.LayerCollection, item: bpy.types.Object) -> bool:
    if layer.collection.hide_render:
        return False
    is_here = not layer.exclude and item.name in layer.collection.objects
    return is_here or any(_renders(child, item) for child in layer.children)


def is_users_moving_sun(lamp: bpy.types.Object | None) -> bool:
    """Whether the lamp is the user's, and may move. Ours has keys only because the panel has."""
    if has_role(lamp, Role.SUN):
        return False
    while lamp and not (lamp.animation_data or lamp.constraints):
        lamp = lamp.parent
    return lamp is not None
