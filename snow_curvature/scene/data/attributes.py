"""Mesh attributes to arrays and back."""

from dataclasses import dataclass
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array, ratio
from ..rollback import on_failure
from .buffers import c_type, read_array, write_array
from .meshes import read_corner_vertices, read_edges

# By components per element: the attribute's type, and the field that holds its values.
_TYPES = {1: ("FLOAT", "value"), 3: ("FLOAT_VECTOR", "vector"), 4: ("FLOAT_COLOR", "color")}


@dataclass
class Attribute:
    values: Array
    domain: str = "POINT"


class Stored(NamedTuple):
    """A copy of a mesh attribute of any type, with all that is needed to create it again."""

    data_type: str
    domain: str
    field: str
    values: Array


def read_stored(attribute: bpy.types.Attribute) -> Stored:
    """Return a copy of the attribute. A string attribute comes without values: Blender cannot read those in bulk."""
    field, values = "", np.empty(0)
    if len(attribute.data) and attribute.data_type != "STRING":
        declared = attribute.data[0].bl_rna.properties
        field = next(name for name in ("vector", "color", "value") if name in declared)
        values = read_array(attribute.data, field, c_type(attribute.data, field), declared[field].array_length or 1)
    return Stored(attribute.data_type, attribute.domain, field, values)


def check_writable(owner: bpy.types.Object, names: tuple[str, ...]) -> None:
    mesh = owner.data
    if mesh.library or mesh.override_library:
        raise ValueError(
            f"{owner.name}: its mesh is linked from a library; make it local, or store the result in a copy"
        )
    for name in names:
        if name in owner.vertex_groups:
            raise ValueError(f"{owner.name}: a vertex group is named {name}; rename it first")


def write_attributes(mesh: bpy.types.Mesh, attributes: dict[str, Attribute], remove: tuple[str, ...] = ()) -> None:
    """Create or replace the attributes, delete the others in `remove`, and keep the user's choice of active ones.

    No new one becomes the color that renders: materials and exports that name no attribute would start to use it.
    """
    colors = mesh.color_attributes
    choice = (getattr(mesh.attributes.active, "name", ""), colors.active_color_name, colors.default_color_name)
    names = (*remove, *attributes)
    before = {name: read_stored(mesh.attributes[name]) for name in mesh.attributes.keys() if name in names}  # noqa: SIM118
    on_failure(_put_back, mesh, names, before, choice)
    for name in remove:
        if name in mesh.attributes and name not in attributes:
            mesh.attributes.remove(mesh.attributes[name])
    for name, attribute in attributes.items():
        values = attribute.values
        data_type, field = _TYPES[1 if values.ndim == 1 else values.shape[1]]
        existing = mesh.attributes.get(name)
        if existing and (existing.data_type, existing.domain) != (data_type, attribute.domain):
            mesh.attributes.remove(existing)
            existing = None
        write_array((existing or mesh.attributes.new(name, data_type, attribute.domain)).data, field, values)
    _choose(mesh, *choice)
    if len(colors) and colors.active_color_name not in colors:
        colors.active_color_name = colors[0].name  # what Solid shading shows
    mesh.update_tag()


def _choose(mesh: bpy.types.Mesh, active: str, active_color: str, render_color: str) -> None:
    colors = mesh.color_attributes
    if active in mesh.attributes:
        mesh.attributes.active = mesh.attributes[active]
    colors.active_color_name, colors.default_color_name = active_color, render_color


def _put_back(
    mesh: bpy.types.Mesh, names: tuple[str, ...], before: dict[str, Stored], choice: tuple[str, str, str]
) -> None:
    for name in names:
        if name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])
    for name, (data_type, domain, field, values) in before.items():
        attribute = mesh.attributes.new(name, data_type, domain)
        if field:
            attribute.data.foreach_set(field, values.ravel())
    _choose(mesh, *choice)
    mesh.update_tag()


def read_point_values(mesh: bpy.types.Mesh, name: str) -> Array:
    """Return a float attribute of any domain as one value per vertex: the mean of the elements that touch it."""
    attribute = mesh.attributes.get(name)
    if attribute is None or attribute.data_type != "FLOAT":
        raise ValueError(f"no float attribute is named {name!r}")
    values = read_array(attribute.data, "value", np.float32).astype(float)
    if attribute.domain == "POINT":
        return values
    if attribute.domain == "EDGE":
        vertices, values = read_edges(mesh).ravel(), values.repeat(2)
    else:
        vertices = read_corner_vertices(mesh)
        if attribute.domain == "FACE":
            values = values.repeat(read_array(mesh.polygons, "loop_total", np.int32))
    count = len(mesh.vertices)
    return ratio(np.bincount(vertices, values, count), np.bincount(vertices, minlength=count))
