"""Bring a file's meshes into the scene."""

import re
import tempfile
from pathlib import Path

import bpy
import numpy as np

from ...formats.files import FilePath, cause_of, naming
from ...formats.limits import check_file_size
from ...formats.options import IMAGE_EXTENSIONS, INPUT_EXTENSIONS, OWN_EXTENSIONS, TerrainOptions
from ...formats.parts import Polygons
from ...formats.readers.claims import check_claimed_size, check_obj_indices
from ...formats.readers.height_text import read_terrain
from ...formats.readers.off import read_off
from ..data.images import read_height_image
from ..data.meshes import NOTES_PROPERTY, OFFSET_PROPERTY, add_object, add_top_down_uvs, build_mesh


def add_polygons(context: bpy.types.Context, name: str, polygons: Polygons) -> bpy.types.Object:
    mesh = build_mesh(name, polygons)
    if polygons.offset.any():
        mesh[OFFSET_PROPERTY] = polygons.offset.tolist()
    if polygons.notes:
        mesh[NOTES_PROPERTY] = "; ".join(polygons.notes)
    return add_object(context, name, mesh)


def import_surface(context: bpy.types.Context, path: FilePath, options: TerrainOptions) -> bpy.types.Object:
    """Add an OFF mesh or a height grid to the scene."""
    extension = Path(path).suffix.lower()
    if extension == ".off":
        polygons = read_off(path)
    else:
        polygons = read_height_image(path, options) if extension in IMAGE_EXTENSIONS else read_terrain(path, options)
    item = add_polygons(context, Path(path).stem.encode(errors="replace").decode(), polygons)
    if extension != ".off":
        add_top_down_uvs(item.data)
    return item


def open_file(path: FilePath, options: TerrainOptions | None = None) -> list[bpy.types.Object]:
    """Replace the session's data by the file's, and return its visible meshes. OBJ keeps the file's own axes."""
    filepath, extension = str(Path(path).absolute()), Path(path).suffix.lower()
    with naming(path):
        check_file_size(path)
        try:
            if extension == ".blend":
                bpy.ops.wm.open_mainfile(filepath=filepath, load_ui=False, use_scripts=False)
            else:
                bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
                if extension in OWN_EXTENSIONS:
                    import_surface(bpy.context, path, options or TerrainOptions())
                else:
                    _import_with_blender(filepath, extension)
        except RuntimeError as error:
            raise ValueError(f"Blender could not read it: {cause_of(error)}") from error
        bpy.context.view_layer.update()
        meshes = [item for item in bpy.context.view_layer.objects if item.type == "MESH" and item.visible_get()]
        if not meshes:
            raise ValueError("no mesh was found in it")
    return meshes


def _import_with_blender(filepath: str, extension: str) -> None:
    check_claimed_size(filepath)
    if extension == ".obj":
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
        raise ValueError(f"cannot read {extension or 'a file without an extension'}; use {', '.join(INPUT_EXTENSIONS)}")


def _import_obj(path: Path) -> None:
    """As one object with the file's own vertex numbers, and with doubled faces left for our repair to see."""
    options = {"forward_axis": "Y", "up_axis": "Z", "use_split_objects": False}
    text = path.read_bytes()
    count = len(re.findall(rb"^[ \t]*v[ \t]", text, re.MULTILINE))
    check_obj_indices(text, count)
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
