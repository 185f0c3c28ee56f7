"""Where imported meshes lie on their map. All in a scene share one offset, so that tiles land side by side."""

import bpy
import numpy as np

from ...formats.rasters import GEOGRAPHIC_SYSTEM, PROJECTED_SYSTEM, Raster
from ...geometry.arrays import Array
from ..rollback import assign_custom
from .meshes import read_vertices

# On a mesh, what to add to its coordinates to get the file's. On a scene, the map's point that is at its origin.
OFFSET_PROPERTY = "snow_curvature_offset"
NOTES_PROPERTY = "snow_curvature_notes"
RASTER_PROPERTY = "snow_curvature_raster"
_LOCATION = "snow_curvature_location"  # on a mesh: where its import put the object, which is no move on the map
_DEGREES = "snow_curvature_degrees"  # on a scene and its meshes: the longitude and latitude at x = y = 0
_ORIGIN = "snow_curvature_origin"  # on a mesh: the scene's offset at its import, or that of another map
MAP_PROPERTIES = (OFFSET_PROPERTY, RASTER_PROPERTY, _LOCATION)
_FARTHEST = 500e3  # meters; a mesh further from the others is taken to be on another map


def meters_per_unit(scene: bpy.types.Scene) -> float:
    units = scene.unit_settings
    return 1.0 if units.system == "NONE" else units.scale_length


def degrees_origin(scene: bpy.types.Scene) -> tuple[float, float] | None:
    is_used = any(_DEGREES in item.data for item in scene.objects if item.type == "MESH")
    return tuple(scene[_DEGREES]) if is_used and _DEGREES in scene else None


def place_on_map(scene: bpy.types.Scene, item: bpy.types.Object, degrees: tuple[float, float] | None = None) -> None:
    """Place a newly imported object beside the earlier imports, as on their map, and scale it to the scene's units.

    Its scale must be just its exaggeration so far. `degrees` is the longitude and latitude at x = y = 0.
    """
    mesh, own = item.data, offset_of(item.data)
    if degrees:
        if degrees_origin(scene) is None:
            assign_custom(scene, _DEGREES, degrees)
        mesh[_DEGREES] = degrees
    earlier = [other.data for other in scene.objects if other.type == "MESH" and other != item]
    earlier = [other for other in earlier if _ORIGIN in other or OFFSET_PROPERTY in other]
    origins = [np.array(other.get(_ORIGIN, offset_of(other))) for other in earlier]
    if not earlier or OFFSET_PROPERTY not in scene:
        assign_custom(scene, OFFSET_PROPERTY, [*origins, own][0].tolist())
    reach = _FARTHEST + 2 * float(np.ptp(read_vertices(mesh), axis=0).max())
    near = [origin for origin in (offset_of(scene), *origins) if np.abs(own - origin).max() <= reach]
    if not near:
        add_note(mesh, "it is too far from the scene's other imports to lie beside them")
    elif _system(mesh) and any(_system(other) not in (None, _system(mesh)) for other in earlier):
        add_note(mesh, "its coordinate system differs from an earlier import's, so they do not lie as on a map")
    shared = [*near, own][0]
    mesh[_ORIGIN] = shared.tolist()
    item.scale = np.array(item.scale) / meters_per_unit(scene)
    item.location = (own - shared) * np.array(item.scale)
    mesh[_LOCATION] = item.location[:]


def _system(mesh: bpy.types.Mesh) -> object:
    keys = raster.keys if (raster := raster_of(mesh)) else {}
    return keys.get(str(PROJECTED_SYSTEM)) or keys.get(str(GEOGRAPHIC_SYSTEM))


def offset_of(data: bpy.types.ID) -> Array:
    return np.array(data.get(OFFSET_PROPERTY, (0.0, 0.0, 0.0)), float)


def map_matrix(item: bpy.types.Object) -> Array:
    """Return the 4×4 matrix from the object's space to the world, or to the map if its import recentred it."""
    matrix = np.array(item.matrix_world, float)
    matrix[:3, 3] += matrix[:3, :3] @ offset_of(item.data) - np.array(item.data.get(_LOCATION, (0.0, 0.0, 0.0)))
    return matrix


def raster_of(mesh: bpy.types.Mesh) -> Raster | None:
    return Raster(**mesh[RASTER_PROPERTY].to_dict()) if RASTER_PROPERTY in mesh else None


def add_note(mesh: bpy.types.Mesh, note: str) -> None:
    if note:
        mesh[NOTES_PROPERTY] = "; ".join(filter(None, (mesh.get(NOTES_PROPERTY), note)))
