"""Blender's own importers, as the table of readers calls them."""

import tempfile
from pathlib import Path

import bpy
import numpy as np

from ...formats.readers.claims import obj_vertex_count


def open_blend(path: Path) -> None:
    bpy.ops.wm.open_mainfile(filepath=str(path), load_ui=False, use_scripts=False)


def import_ply(path: Path) -> None:
    bpy.ops.wm.ply_import(filepath=str(path))


def import_stl(path: Path) -> None:
    bpy.ops.wm.stl_import(filepath=str(path))


def import_gltf(path: Path) -> None:
    bpy.ops.import_scene.gltf(filepath=str(path))


def import_fbx(path: Path) -> None:
    bpy.ops.import_scene.fbx(filepath=str(path))


def import_obj(path: Path) -> None:
    """As one object with the file's own vertex numbers, and with doubled faces left for our repair to see."""
    options = {"forward_axis": "Y", "up_axis": "Z", "use_split_objects": False}
    text = path.read_bytes()
    count = obj_vertex_count(text)
    bpy.ops.wm.obj_import(filepath=str(path), validate_meshes=False, **options)
    if not bpy.data.meshes or len(bpy.data.meshes[0].vertices) >= count:
        return
    # The importer drops unused vertices. An edge from each vertex to itself keeps them, and validation removes it.
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes])
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / path.name
        numbers = np.arange(1, count + 1).repeat(2)
        copy.write_bytes(text + b"\nl %d %d" * count % tuple(numbers.tolist()) + b"\n")
        bpy.ops.wm.obj_import(filepath=str(copy), validate_meshes=True, **options)
