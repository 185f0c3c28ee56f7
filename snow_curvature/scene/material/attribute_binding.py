"""Attribute binding: giving an object the attributes and custom properties that the snow's node groups read."""

import bpy
import numpy as np

from ...lighting.look import Look
from ...lighting.models.numpy_form import NumpyMath
from ..cache.placements import Placement
from ..copies.evaluated import can_hold
from ..data.attributes import Attribute, write_attributes
from ..data.sharing import check_shared, one_per_mesh
from ..modifier import bind_snow, set_feature_size, unbind_snow
from ..ownership.materials import snow_materials_on
from ..ownership.records import recorded
from ..rollback import assign_custom
from ..shader_nodes.snow import CURVATURE, NORMAL, OCCLUSION, SCALE_PROPERTY, SEEN_NORMAL, SIZE_PROPERTY, WIND_PROPERTY
from ..shader_nodes.thin_cover import BARENESS

STORED = (CURVATURE, NORMAL, SEEN_NORMAL, OCCLUSION)
_MOST_BOUND_USERS = 8  # linked duplicates that may each get a modifier


def bind_attributes(item: bpy.types.Object, placement: Placement, look: Look) -> None:
    """Store the object's scale and size on it and, if it wants one, bind a Curvature modifier to its snow.

    The modifier measures whatever the mesh becomes. `placement` supplies the scale and the crease angle.
    """
    overview = placement.overview
    assert overview
    if WIND_PROPERTY not in item:  # fallen snow has both from its depth, which its relief and its dusting need
        assign_custom(item, SCALE_PROPERTY, overview.scale)
        assign_custom(item, SIZE_PROPERTY, overview.size)
    if wants_modifier(item) and not placement.is_instance:
        shading = placement.shape.shading
        has_normals = look.creases != "NONE" and shading is not None and shading.normals is not None
        bind_snow(item, overview.feature_size / overview.size, overview.crease_angle, has_normals, _is_exact(item))
        set_feature_size(item, None if look.auto_scale else look.feature_size)


def wants_modifier(item: bpy.types.Object) -> bool:
    """Return whether the object's snow material should get its attributes from a Curvature modifier.

    With one, each of many linked duplicates would get a mesh of its own; the lit form does well without.
    """
    if item.type != "MESH":
        return False
    return item.data.users <= _MOST_BOUND_USERS or bool(item.modifiers) or _is_exact(item)


def _is_exact(item: bpy.types.Object) -> bool:
    return any(recorded(material, "form") == "EXACT" for material in snow_materials_on(item))


def unbind_if_bare(item: bpy.types.Object) -> None:
    if not snow_materials_on(item):
        unbind_snow(item)
        for name in () if WIND_PROPERTY in item else (SCALE_PROPERTY, SIZE_PROPERTY):
            item.pop(name, None)
        mesh = item.data
        if item.type == "MESH" and mesh.users == 1 and not mesh.library and BARENESS in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[BARENESS])


def store(placements: dict[bpy.types.Object, Placement], depsgraph: bpy.types.Depsgraph) -> list[str]:
    """Write the present fields to the meshes that can hold them, for scripts and exports, and return warnings.

    The placements must have been measured for the model Natural.
    """
    objects = [
        item
        for item, placement in placements.items()
        if not placement.is_instance and can_hold(item, STORED, depsgraph)
    ]
    try:
        warnings = check_shared(objects, "")
    except ValueError:
        objects, warnings = [item for item in objects if item.data.users == 1], []
    for item in one_per_mesh(objects):
        write_attributes(item.data, _attributes(placements[item]))
    return warnings


def _attributes(placement: Placement) -> dict[str, Attribute]:
    assert placement.fields
    columns = placement.fields.columns
    surface, around = placement.at_vertices(columns["normal_curvature"]), placement.at_vertices(columns["surroundings"])
    linear, turn = placement.matrix[:3, :3], placement.space.normals_to_world.T
    normals = NumpyMath.normalize(surface[:, :3] @ turn @ linear)
    values = (surface[:, 3], normals, around[:, :3] @ turn @ np.linalg.pinv(linear).T, around[:, 3])
    return dict(zip(STORED, map(Attribute, values), strict=True))
