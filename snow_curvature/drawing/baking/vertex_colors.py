"""The bake of view-independent light to color attributes, on the meshes as a render evaluates them."""

from collections import Counter
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.steps import Progress, Steps
from ...scene.cache.corners import CornerLayout, at_corners
from ...scene.cache.measured import rendered_placements
from ...scene.copies.evaluated import evaluated_copies, keeps_its_vertices, without_their_copies
from ...scene.data.attributes import Attribute, check_writable, write_attributes
from ...scene.data.color_management import to_scene_linear
from ...scene.looks import scene_look
from .light import vertex_light

NAMES = LIGHTING, CORNER_LIGHTING = "snow_lighting", "snow_corner_lighting"


class Light(NamedTuple):
    """One object's baked light as scene-linear attributes, and whether it must go onto a copy of the object."""

    item: bpy.types.Object
    needs_copy: bool
    attributes: dict[str, Attribute]


def measure_light(context: bpy.types.Context, objects: list[bpy.types.Object], use_copy: bool) -> Steps[list[Light]]:
    """Return each object's light, without changing any.

    A mesh holds one light, so linked duplicates need a copy for theirs, as do meshes that modifiers rebuild.
    """
    objects = without_their_copies(context, objects, NAMES)
    look = scene_look(context.evaluated_depsgraph_get())
    users = Counter(item.data for item in bpy.data.objects if item.users)

    def read(depsgraph: bpy.types.Depsgraph) -> list[tuple[bool, CornerLayout]]:
        found = []
        for item in objects:
            needs_copy = use_copy or users[item.data] > 1 or not keeps_its_vertices(item, depsgraph)
            if not needs_copy:
                check_writable(item, NAMES)
            found.append((needs_copy, CornerLayout.read(item, depsgraph)))
        return found

    scene, placements, found = yield from rendered_placements(context, objects, look, read)
    yield Progress("Lighting")
    lights = []
    for item, (needs_copy, layout), placement, light in zip(
        objects, found, placements, vertex_light(scene, placements, look), strict=True
    ):
        colors = np.column_stack([to_scene_linear(light), np.ones(len(light))])
        corners = at_corners(layout, placement, {CORNER_LIGHTING: colors})
        lights.append(Light(item, needs_copy, corners | {LIGHTING: Attribute(placement.at_vertices(colors))}))
    return lights


def store_light(context: bpy.types.Context, lights: list[Light]) -> list[bpy.types.Object]:
    """Write the light to the objects, or to new copies of them, and return the objects that hold it."""
    copies = iter(evaluated_copies(context, [light.item for light in lights if light.needs_copy], NAMES))
    targets = [next(copies) if light.needs_copy else light.item for light in lights]
    for target, light in zip(targets, lights, strict=True):
        write_attributes(target.data, light.attributes, remove=NAMES)
    return targets
