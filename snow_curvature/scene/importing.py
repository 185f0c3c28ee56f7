"""Bring a file's meshes into the scene."""

import re
import tempfile
from pathlib import Path

import bpy
import numpy as np

from ..formats.files import FilePath, naming
from ..formats.limits import check_file_size
from ..formats.off import read_off
from ..formats.parts import Polygons
from .meshes import OFFSET_PROPERTY, add_object, build_mesh


def add_polygons(context: bpy.types.Context, name: str, polygons: Polygons) -> bpy.types.Object:
    mesh = build_mesh(name, polygons)
    if polygons.offset.any():
        mesh[OFFSET_PROPERTY] = polygons.offset.tolist()
    return add_object(context, name, mesh)


def open_file(path: FilePath) -> list[bpy.types.Object]:
    """Replace the session's data by the file's, and return its visible meshes. OBJ keeps the file's own axes."""
    filepath, extension = str(Path(path).absolute()), Path(path).suffix.lower()
    with naming(path):
        check_file_size(path)
        try:
            if extension == ".blend":
                bpy.ops.wm.open_mainfile(filepath=filepath, load_ui=False, use_scripts=False)
            else:
                bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
                _import(path, filepath, extension)
        except RuntimeError as error:
            cause = str(error).strip().splitlines()[-1].removeprefix("Error: ")
            raise ValueError(f"Blender could not read it: {cause}") from error
        meshes = [item for item in bpy.context.view_layer.objects if item.type == "MESH" and item.visible_get()]
        if not meshes:
            raise ValueError("no mesh was found in it")
    return meshes


def _import(path: FilePath, filepath: str, extension: str) -> None:
    if extension == ".off":
        add_polygons(bpy.context, Path(path).stem, read_off(path))
    elif extension == ".obj":
        _import_obj(Path(filepath))
    elif extension == ".ply":
        bpy.ops.wm.ply_import(filepath=filepath)
    elif extension == ".stl":
        bpy.ops.wm.stl_import(filepath=filepath)
    elif extension in (".glb", ".gltf"):
        bpy.ops.import_scene.gltf(filepath=filepath)
    elif extension == ".fbx":
        bpy.ops.import_scene.fbx(filepath=filepath)
    else:
        raise ValueError(f"cannot read {extension or 'a file without an extension'}")


def _import_obj(path: Path) -> None:
    """As one object with the file's own vertex numbers, and with doubled faces left for our repair to see."""
    options = {"forward_axis": "Y", "up_axis": "Z", "use_split_objects": False}
    bpy.ops.wm.obj_import(filepath=str(path), validate_meshes=False, **options)
    text = path.read_bytes()
    count = len(re.findall(rb"^[ \t]*v[ \t]", text, re.MULTILINE))
    if not bpy.data.meshes or len(bpy.data.meshes[0].vertices) >= count:
        return
    # The importer drops unused vertices. An edge from each vertex to itself keeps them, and validation removes it.
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes])
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / path.name
        numbers = np.arange(1, count + 1).repeat(2)
        copy.write_bytes(text + b"\nl %d %d" * count % tuple(numbers.tolist()) + b"\n")
        bpy.ops.wm.obj_import(filepath=str(copy), validate_meshes=True, **options)
