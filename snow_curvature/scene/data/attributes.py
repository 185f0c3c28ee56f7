"""Mesh attributes to arrays and back."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...geometry.arrays import Array, ratio
from .buffers import read_array, write_array
from .meshes import read_corner_vertices, read_edges

# By components per element: the attribute's type, and the field that holds its values.
_TYPES = {1: ("FLOAT", "value"), 3: ("FLOAT_VECTOR", "vector"), 4: ("FLOAT_COLOR", "color")}


@dataclass
class Attribute:
    values: Array
    domain: str = "POINT"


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
    """Create or replace the attributes, and keep the user's choice of the active ones."""
    colors = mesh.color_attributes
    active = mesh.attributes.active.name if mesh.attributes.active else ""
    active_color, render_color = colors.active_color_name, colors.default_color_name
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
    if active in mesh.attributes:
        mesh.attributes.active = mesh.attributes[active]
    if len(colors):
        colors.active_color_name = active_color if active_color in colors else colors[0].name
        colors.default_color_name = render_color if render_color in colors else colors[0].name
    mesh.update_tag()


def read_point_values(mesh: bpy.types.Mesh, name: str) -> Array:
    """A float attribute of any domain, averaged at the vertices."""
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
