"""A low-poly and a high-poly file in one scene."""

import tempfile
from pathlib import Path

import bpy

from ..formats.options import TerrainOptions
from ..scene.copies.evaluated import copied_mesh
from ..scene.data.map_places import offset_of
from ..scene.exchange.importing import open_file


def open_pair(low: str, high: str, options: TerrainOptions) -> list[bpy.types.Object]:
    """Open both files, and return the low-poly file's one mesh followed by the high-poly file's meshes.

    Opening a file empties the session, so the high-poly meshes wait on disk.
    """
    originals, copies = open_file(high, options), []
    depsgraph, high_offset = bpy.context.evaluated_depsgraph_get(), offset_of(bpy.context.scene)
    for item in originals:
        copies.append(bpy.data.objects.new(item.name, copied_mesh(item, depsgraph)))
        copies[-1].data.materials.clear()
        copies[-1].data.transform(item.matrix_world)
        if item.matrix_world.is_negative:
            copies[-1].data.flip_normals()
    names = [copy.name for copy in copies]
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "high.blend")
        bpy.data.libraries.write(path, set(copies))
        targets = open_file(low, options)
        if len(targets) > 1:
            raise ValueError(f"it has {len(targets)} meshes, and --high bakes onto only one")
        with bpy.data.libraries.load(path) as (_, appended):
            appended.objects = names
    for item in appended.objects:
        bpy.context.scene.collection.objects.link(item)
        item.location = high_offset - offset_of(bpy.context.scene)
    bpy.context.view_layer.update()
    return [*targets, *appended.objects]
