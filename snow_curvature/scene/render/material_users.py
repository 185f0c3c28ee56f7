"""Which objects need a snow material for a render to show the snow of the viewport. Loads no NumPy."""

import bpy

from ..copies.stand_ins import replaced_originals
from ..selection import has_surface
from ..settings import shows_snow


def material_users(scene: bpy.types.Scene) -> tuple[list[bpy.types.Object], list[str]]:
    """Return the objects that need a snow material, and a warning for each that has to go without."""
    replaced = replaced_originals(scene)
    showing = [item for item in scene.objects if shows_snow(item) and item not in replaced]
    objects = dict.fromkeys(filter(has_surface, showing))
    instanced = dict.fromkeys(source for item in showing for source in _instanced_by(item))
    # A material on the source would also show in its other instances.
    elsewhere = {
        source for item in scene.objects if instanced and not shows_snow(item) for source in _instanced_by(item)
    }
    problems = []
    for source in instanced.keys() - objects.keys():
        if source in elsewhere or (source.name in scene.objects and source.visible_get() and not source.hide_render):
            problems.append(f"{source.name} also appears without snow, so its instances keep their materials")
        else:
            objects[source] = None
    problems += [f"{item.name} is linked from a library, and keeps its materials" for item in objects if item.library]
    return [item for item in objects if not item.library], sorted(problems)


def _instanced_by(item: bpy.types.Object) -> list[bpy.types.Object]:
    if item.instance_type != "COLLECTION" or item.instance_collection is None:
        return []
    members = item.instance_collection.all_objects
    return [*filter(has_surface, members), *(source for member in members for source in _instanced_by(member))]
