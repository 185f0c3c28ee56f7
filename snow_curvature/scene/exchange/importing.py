"""Bring a file's meshes into the scene."""

from collections.abc import Callable
from pathlib import Path

import bpy

from ...formats.files import FileError, FilePath, cause_of, naming
from ...formats.limits import check_file_size
from ...formats.options import TerrainOptions
from ...formats.parts import Polygons
from ..data.meshes import NOTES_PROPERTY, OFFSET_PROPERTY, add_object, add_top_down_uvs, build_mesh
from ..selection import is_mesh
from .readers import BlenderReader, reader_for, surface_reader_for


def add_polygons(context: bpy.types.Context, name: str, polygons: Polygons) -> bpy.types.Object:
    mesh = build_mesh(name, polygons)
    if polygons.offset.any():
        mesh[OFFSET_PROPERTY] = polygons.offset.tolist()
    if polygons.notes:
        mesh[NOTES_PROPERTY] = "; ".join(polygons.notes)
    return add_object(context, name, mesh)


def import_surface(context: bpy.types.Context, path: FilePath, options: TerrainOptions) -> bpy.types.Object:
    """Add an OFF mesh or a height grid to the scene."""
    reader, assumption = surface_reader_for(path)
    try:
        with naming(path):
            if reader.check:
                reader.check(path)
            polygons = reader.read(path, options) if reader.is_terrain else reader.read(path)
    except FileError as error:
        if assumption:
            raise FileError(path, f"{error.cause} ({assumption})") from error
        raise
    if assumption:
        polygons.notes.append(assumption)
    item = add_polygons(context, Path(path).stem.encode(errors="replace").decode(), polygons)
    if reader.is_terrain:
        add_top_down_uvs(item.data)
    return item


def open_file(
    path: FilePath, options: TerrainOptions | None = None, fits: Callable[[bpy.types.Object], bool] = is_mesh
) -> list[bpy.types.Object]:
    """Replace the session's data by the file's, and return its visible objects that fit. OBJ keeps its own axes."""
    with naming(path):
        check_file_size(path)
        reader = reader_for(path)
        try:
            if isinstance(reader, BlenderReader):
                _load(reader, Path(path).absolute())
            else:
                _empty_the_session()
                import_surface(bpy.context, path, options or TerrainOptions())
        except RuntimeError as error:
            raise ValueError(f"Blender could not read it: {cause_of(error)}") from error
        bpy.context.view_layer.update()
        meshes = [item for item in bpy.context.view_layer.objects if fits(item) and item.visible_get()]
        if not meshes:
            raise ValueError("no mesh was found in it")
    return meshes


def _load(reader: BlenderReader, path: Path) -> None:
    if reader.check:
        reader.check(path)
    if not reader.is_whole_scene:
        _empty_the_session()
    reader.load(path)


def _empty_the_session() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
