"""Bring a file's meshes into the scene."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import bpy

from ...formats.files import FileError, FilePath, cause_of, naming
from ...formats.limits import check_file_size
from ...formats.options import TerrainOptions
from ...formats.parts import Polygons
from ...formats.readers.archives import unpacked
from ..data.map_places import OFFSET_PROPERTY, RASTER_PROPERTY, add_note, degrees_origin, meters_per_unit, place_on_map
from ..data.meshes import add_object, add_top_down_uvs, build_mesh
from ..flakes.objects import is_flakes
from ..rollback import remove_new_data_on_failure
from ..selection import is_mesh, remember_selection
from .blender_importers import copy_materials
from .readers import SURFACE_READERS, BlenderReader, SurfaceReader, menu_reader_for, reader_for
from .triangulation import triangulate


def add_polygons(context: bpy.types.Context, name: str, polygons: Polygons) -> bpy.types.Object:
    mesh = build_mesh(name, polygons)
    if polygons.offset.any():
        mesh[OFFSET_PROPERTY] = polygons.offset.tolist()
    if polygons.raster:
        mesh[RASTER_PROPERTY] = polygons.raster._asdict()
    add_note(mesh, "; ".join(polygons.notes))
    return add_object(context, name, mesh)


def read_surface(reader: SurfaceReader, path: FilePath, options: TerrainOptions) -> Polygons:
    with naming(path):
        if reader.check:
            reader.check(path)
        polygons = reader.read(path, options) if reader.is_terrain else reader.read(path)
        if not len(polygons.sizes):
            triangulate(polygons)
        return polygons


def read_zip(path: FilePath, options: TerrainOptions) -> Polygons:
    with unpacked(path) as terrain:
        polygons = read_surface(SURFACE_READERS[terrain.suffix], terrain, options)
    polygons.notes.insert(0, f"{terrain.name} was read from the archive")
    return polygons


def import_surface(context: bpy.types.Context, path: FilePath, options: TerrainOptions) -> bpy.types.Object:
    """Add a terrain, or a mesh that may be in map coordinates, to the scene."""
    reader, assumption = menu_reader_for(path)
    if isinstance(reader, BlenderReader):
        return _import_mesh(context, reader, path)
    options = options.replace()
    options.degrees_origin, options.meters_per_unit = degrees_origin(context.scene), meters_per_unit(context.scene)
    try:
        polygons = read_surface(reader, path, options)
    except FileError as error:
        if assumption:
            raise FileError(path, f"{error.cause} ({assumption})") from error
        raise
    polygons.notes += filter(None, [assumption])
    item = add_polygons(context, Path(path).stem.encode(errors="replace").decode(), polygons)
    if reader.is_terrain:
        add_top_down_uvs(item.data)
        item.scale.z = options.exaggeration
    if polygons.is_on_map or (polygons.offset.any() and not reader.is_terrain):
        place_on_map(context.scene, item, polygons.degrees_origin)
    return item


def _import_mesh(context: bpy.types.Context, reader: BlenderReader, path: FilePath) -> bpy.types.Object:
    remove_new_data_on_failure("meshes", "images")
    remember_selection(context)
    before = set(bpy.data.objects)
    with naming(path):
        check_file_size(path)
        _load(reader, Path(path).absolute())
        if not (added := [item for item in bpy.data.objects if item not in before and is_mesh(item)]):
            raise ValueError("no mesh was found in it")
    for item in added:
        if OFFSET_PROPERTY not in item.data and item.data.vertices:
            place_on_map(context.scene, item)
    return added[0]


def open_file(
    path: FilePath, options: TerrainOptions | None = None, fits: Callable[[bpy.types.Object], bool] = is_mesh
) -> list[bpy.types.Object]:
    """Replace the session's data by the file's, and return its visible objects that fit. OBJ keeps its own axes."""
    with naming(path):
        check_file_size(path)
        reader = reader_for(path)
        try:
            if not reader.is_whole_scene:
                bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            if isinstance(reader, BlenderReader):
                _load(reader, Path(path).absolute())
            else:
                import_surface(bpy.context, path, options or TerrainOptions())
        except RuntimeError as error:
            raise ValueError(f"Blender could not read it: {cause_of(error)}") from error
        bpy.context.view_layer.update()
        meshes = [item for item in bpy.context.view_layer.objects if fits(item) and item.visible_get()]
        meshes = [item for item in meshes if not is_flakes(item)]
        if not meshes:
            raise ValueError("no mesh was found in it")
    return meshes


def _load(reader: BlenderReader, path: Path) -> None:
    if reader.check:
        reader.check(path)
    moved = reader.recentre and reader.recentre(path.read_bytes())
    if not moved:
        return reader.load(path)
    before = set(bpy.data.objects)
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder) / path.name).write_bytes(moved.content)
        if path.suffix.lower() == ".obj":
            copy_materials(path, moved.content, Path(folder))
        reader.load(copy)
    for item in bpy.data.objects:
        if item not in before and is_mesh(item):
            item.data[OFFSET_PROPERTY] = moved.offset.tolist()
            add_note(item.data, "it was moved to the origin from x {:.0f}, y {:.0f}, z {:.0f}".format(*moved.offset))
            add_note(item.data, moved.warning)
            place_on_map(bpy.context.scene, item)
