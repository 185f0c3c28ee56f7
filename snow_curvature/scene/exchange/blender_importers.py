"""Blender's own importers, as the table of readers calls them."""

import os
import re
import tempfile
from pathlib import Path

import bpy
import numpy as np

from ...formats.readers.claims import obj_vertex_count
from ..data.map_places import add_note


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


def import_usd(path: Path) -> None:
    _require(bpy.app.build_options.usd, "USD")
    if "apply_unit_conversion_scale" in bpy.ops.wm.usd_import.get_rna_type().properties:
        bpy.ops.wm.usd_import(filepath=str(path))
        return
    with path.open("rb") as file:
        unit = re.search(rb"metersPerUnit = ([\d.e-]+)", file.read(1 << 16))
    bpy.ops.wm.usd_import(filepath=str(path), scale=float(unit[1]) if unit else 1.0)
    for mesh in () if unit else bpy.data.meshes:
        add_note(mesh, "lengths are in the file's own unit, which this Blender cannot read")


def import_alembic(path: Path) -> None:
    _require(bpy.app.build_options.alembic, "Alembic")
    bpy.ops.wm.alembic_import(filepath=str(path), as_background_job=False)


def _require(is_built_in: bool, name: str) -> None:
    if not is_built_in:
        raise ValueError(f"this Blender was built without {name}")


def import_obj(path: Path) -> None:
    """Import an OBJ as one object with the file's own vertex numbers, and doubled faces left for our repair to see."""
    options = {"forward_axis": "Y", "up_axis": "Z", "use_split_objects": False}
    text = path.read_bytes()
    count = obj_vertex_count(text)
    before = set(bpy.data.objects)
    bpy.ops.wm.obj_import(filepath=str(path), validate_meshes=False, **options)
    added = [item for item in bpy.data.objects if item not in before and item.type == "MESH"]
    if not added or len(added[0].data.vertices) >= count:
        return
    # The importer drops unused vertices. An edge from each vertex to itself keeps them, and validation removes it.
    bpy.data.batch_remove([*added, *(item.data for item in added)])
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / path.name
        numbers = np.arange(1, count + 1).repeat(2)
        copy.write_bytes(text + b"\nl %d %d" * count % tuple(numbers.tolist()) + b"\n")
        copy_materials(path, text, Path(folder))
        bpy.ops.wm.obj_import(filepath=str(copy), validate_meshes=True, **options)


def copy_materials(path: Path, text: bytes, folder: Path) -> None:
    """Copy an OBJ's material libraries into `folder`, for a changed copy of it there.

    The images stay where they are.
    """

    def absolute(line: re.Match[bytes]) -> bytes:
        image = path.parent / os.fsdecode(line[2])
        return line[1] + bytes(image) if image.is_file() else line[0]

    for name in re.findall(rb"^[ \t]*mtllib[ \t]+\"?([^\"\r\n\0]*[^\"\s\0])", text, re.MULTILINE):
        library = path.parent / os.fsdecode(name)
        if library.parent == path.parent and library.is_file():
            pattern = rb"(?m)^([ \t]*(?:map_\w+|bump)[ \t]+(?:-\w+(?:[ \t]+[-\d.]+)+[ \t]+)*)([^\r\n\0]*[^\s\0])"
            (folder / library.name).write_bytes(re.sub(pattern, absolute, library.read_bytes()))
