"""Where imported meshes lie on their map. All in a scene share one offset, so that tiles land side by side."""

import bpy
import numpy as np

from ...formats.rasters import Raster
from ...geometry.arrays import Array
from ..rollback import assign_custom

# On a mesh, what to add to its coordinates to get the file's. On a scene, the map's point that is at its origin.
OFFSET_PROPERTY = "snow_curvature_offset"
NOTES_PROPERTY = "snow_curvature_notes"
RASTER_PROPERTY = "snow_curvature_raster"
_LOCATION = "snow_curvature_location"  # on a mesh: where its import put the object, which is no move on the map
_DEGREES = "snow_curvature_degrees"  # on a scene and its meshes: the longitude and latitude at x = y = 0
MAP_PROPERTIES = (OFFSET_PROPERTY, RASTER_PROPERTY, _LOCATION)
_FARTHEST = 500e3  # meters; a mesh further from the others is taken to be on another map


def meters_per_unit(scene: bpy.types.Scene) -> float:
    units = scene.unit_settings
    return 1.0 if units.system == "NONE" else units.scale_length


def degrees_origin(scene: bpy.types.Scene) -> tuple[float, float] | None:
    is_used = any(_DEGREES in item.data for item in scene.objects if item.type == "MESH")
    return tuple(scene[_DEGREES]) if is_used and _DEGREES in scene else None


def place_on_map(scene: bpy.types.Scene, item: bpy.types.Object, degrees: tuple[float, float] | None = None) -> None:
    """For a new object, whose scale is its exaggeration so far."""
    mesh, own = item.data, offset_of(item.data)
    if degrees:
        if degrees_origin(scene) is None:
            assign_custom(scene, _DEGREES, degrees)
        mesh[_DEGREES] = degrees
    shared = _shared_offset(scene, item)
    if np.abs(own - shared).max() > _FARTHEST + 2 * max(item.dimensions):
        add_note(mesh, "it is too far from the scene's other imports to lie beside them")
        shared = own
    item.scale = np.array(item.scale) / meters_per_unit(scene)
    item.location = (own - shared) * np.array(item.scale)
    mesh[_LOCATION] = item.location[:]


def _shared_offset(scene: bpy.types.Scene, new: bpy.types.Object) -> Array:
    """The first import's, for as long as the scene holds an import."""
    meshes = [item.data for item in scene.objects if item.type == "MESH" and item != new]
    earlier = [mesh for mesh in meshes if _LOCATION in mesh or OFFSET_PROPERTY in mesh]
    if not earlier or OFFSET_PROPERTY not in scene:
        assign_custom(scene, OFFSET_PROPERTY, offset_of(earlier[0] if earlier else new.data).tolist())
    return offset_of(scene)


def offset_of(data: bpy.types.ID) -> Array:
    return np.array(data.get(OFFSET_PROPERTY, (0.0, 0.0, 0.0)), float)


def map_matrix(item: bpy.types.Object) -> Array:
    """To the world, or to the map for a mesh that was recentred on import."""
    matrix = np.array(item.matrix_world, float)
    matrix[:3, 3] += matrix[:3, :3] @ offset_of(item.data) - np.array(item.data.get(_LOCATION, (0.0, 0.0, 0.0)))
    return matrix


def raster_of(mesh: bpy.types.Mesh) -> Raster | None:
    return Raster(**mesh[RASTER_PROPERTY].to_dict()) if RASTER_PROPERTY in mesh else None


def add_note(mesh: bpy.types.Mesh, note: str) -> None:
    if note:
        mesh[NOTES_PROPERTY] = "; ".join(filter(None, (mesh.get(NOTES_PROPERTY), note)))
