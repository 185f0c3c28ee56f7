"""Binding snow to the triangles of a carrier that deforms, as the group Snow Ride reads it."""

from typing import Any, NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array, cross, dot, length, ratio, unit
from ...geometry.transforms import transformed
from ..data.attributes import Attribute, write_attributes
from ..data.buffers import read_array
from ..data.rendered import as_rendered, differs_in_renders
from ..modifier.inputs import read_input
from ..nodes.nearest import nearest
from ..ownership.records import part_of
from .gathering import Solid, Surface
from .motion import is_deforming, moves_with
from .names import RIDE, RIDE_PART

_MOST_SURFACES = 16  # that one piece rides; each takes a modifier, so a scatter of more stays as it fell
_LEAST_WIDTH = 1e-3  # of a triangle's length; a thinner one has no direction to turn with


class Binding(NamedTuple):
    """The attributes of the snow's vertices, and the inputs of one modifier for each surface."""

    attributes: dict[str, Array]
    modifiers: list[dict[str, Any]]


def is_ridden(surface: Surface) -> bool:
    """Return whether the surface can change within its object, so that being that object's child is not enough."""
    source = surface.source
    return bool(source and (is_deforming(source) or (_is_member(surface) and moves_with(source))))


def _is_member(surface: Surface) -> bool:
    return surface.path is not None and surface.item.instance_type == "COLLECTION"


def rendered_solids(context: bpy.types.Context, surfaces: list[Surface]) -> dict[bpy.types.Object, Solid]:
    """Return the meshes that renders have for the ridden surfaces, where their modifiers may give other faces there."""
    sources = list({surface.source for surface in surfaces if surface.source and is_ridden(surface)})
    sources = [source for source in sources if any(differs_in_renders(one, context.scene) for one in source.modifiers)]
    if not sources:
        return {}
    return as_rendered(
        context, sources, lambda depsgraph: {one: Solid.of(one.evaluated_get(depsgraph)) for one in sources}
    )


def bind(feet: Array, to_world: Array, surfaces: list[Surface], rendered: dict[bpy.types.Object, Solid]) -> Binding:
    """Bind each of the feet, [vertex, axis] in the snow's space, to the nearest triangle of these surfaces.

    A render may subdivide them differently. It then gets a second binding, which also moves the snow onto that surface.
    """
    if not any(map(is_ridden, surfaces)) or len(surfaces) > _MOST_SURFACES:
        return Binding({}, [])
    from_world = np.linalg.inv(to_world)
    matrices = [from_world @ surface.matrix for surface in surfaces]
    viewport = [surface.solid for surface in surfaces]
    render = [rendered.get(surface.source, surface.solid) for surface in surfaces]
    shown = _nearest_triangles(feet, viewport, matrices)
    attributes = {f"{RIDE}_{name}": values for name, values in shown.items()}
    modifiers = [_inputs(RIDE, *each) for each in enumerate(zip(surfaces, viewport, matrices, strict=True))]
    if differing := [number for number, solid in enumerate(render) if solid.topology != viewport[number].topology]:
        final = _nearest_triangles(shown["anchor"], render, matrices) | {"anchor": shown["anchor"]}
        attributes |= {f"{RIDE}_render_{name}": values for name, values in final.items()}
        modifiers += [_inputs(f"{RIDE}_render", n, (surfaces[n], render[n], matrices[n])) for n in differing]
    return Binding(attributes, [inputs for inputs in modifiers if inputs])


def nearest_points(places: Array, to_world: Array, surfaces: list[Surface]) -> Array:
    """For each of the places, [vertex, axis] in the snow's space, return the nearest point of these surfaces."""
    matrices = [np.linalg.inv(to_world) @ surface.matrix for surface in surfaces]
    return _nearest_triangles(places, [surface.solid for surface in surfaces], matrices)["anchor"]


def _nearest_triangles(places: Array, solids: list[Solid], matrices: list[Array]) -> dict[str, Array]:
    vertices = [
        transformed(solid.vertices.astype(float), matrix) for solid, matrix in zip(solids, matrices, strict=True)
    ]
    starts = np.cumsum([0, *map(len, vertices)])
    points, triangles = (
        np.vstack(vertices),
        np.vstack([solid.triangles + start for solid, start in zip(solids, starts, strict=False)]),
    )
    a, b, c = points[triangles].transpose(1, 2, 0)
    longest = np.maximum.reduce([dot(side, side) for side in (b - a, c - b, a - c)])
    usable = np.flatnonzero(length(cross(b - a, c - a)) >= _LEAST_WIDTH * longest)
    usable = usable if len(usable) else np.arange(len(triangles))
    found = usable[nearest(places, points, triangles[usable])]
    a, b, c = a[:, found], b[:, found], c[:, found]
    normal = cross(b - a, c - a)
    areas = np.array(
        [dot(cross(one - places.T, other - places.T), normal) for one, other in ((b, c), (c, a), (a, b))]
    ).clip(min=0)
    weights = ratio(areas, areas.sum(axis=0))
    number = np.repeat(np.arange(len(solids)), [len(solid.triangles) for solid in solids])[found]
    return {
        "corners": np.vstack([solid.triangle_corners for solid in solids])[found],
        "weights": np.column_stack([weights[1], weights[2], triangles[found, 0] - starts[number]]),
        "anchor": (a + (b - a) * weights[1] + (c - a) * weights[2]).T,
        "along": unit(b - a).T,
        "normal": unit(normal).T,
        "number": number + 1.0,  # 0 is for vertices that are bound to nothing
    }


def _inputs(prefix: str, number: int, placed: tuple[Surface, Solid, Array]) -> dict[str, Any]:
    surface, solid, matrix = placed
    if not is_ridden(surface):
        return {}
    assert surface.source
    if follows_object := _is_member(surface):
        matrix = matrix @ np.linalg.pinv(np.array(surface.source.matrix_world, float))
    counts = (len(solid.vertices), solid.face_count, len(solid.corner_vertices))
    inputs = {"Carrier": surface.source, "Attributes": prefix, "Number": number + 1, "Follow Object": follows_object}
    columns = zip(("X Axis", "Y Axis", "Z Axis", "Origin"), matrix[:3].T.tolist(), strict=True)
    return inputs | {"Counts": [float(count) for count in counts]} | dict(columns)


def write_binding(mesh: bpy.types.Mesh, binding: Binding) -> None:
    attributes = {name: Attribute(values) for name, values in binding.attributes.items()}
    write_attributes(mesh, padded(attributes, len(mesh.vertices)))


def padded(attributes: dict[str, Attribute], count: int) -> dict[str, Attribute]:
    """Return the attributes with zeros for the loose vertices, up to this many values."""
    return {
        name: Attribute(np.pad(values, ((0, count - len(values)), (0, 0))[: values.ndim]))
        for name, values in ((name, attribute.values) for name, attribute in attributes.items())
    }


def posed_feet(piece: bpy.types.Object, feet: Array, surfaces: list[Surface]) -> Array:
    """Return the piece's feet, [vertex, axis], in the world as its carrier holds them now.

    `surfaces` are that one's.
    """
    posed, attributes = transformed(feet, np.array(piece.matrix_world, float)), piece.data.attributes
    for modifier in piece.modifiers:
        is_ride = modifier.type == "NODES" and part_of(modifier.node_group) == RIDE_PART
        if not is_ride or read_input(modifier, "Attributes") != RIDE:
            continue
        surface = next((one for one in surfaces if one.source == read_input(modifier, "Carrier")), None)
        if surface and len(surface.solid.corner_vertices) == read_input(modifier, "Counts")[2]:
            number = read_array(attributes[f"{RIDE}_number"].data, "value", np.float32)
            bound = np.flatnonzero(number[: len(feet)] == read_input(modifier, "Number"))
            corners, weights = (
                read_array(attributes[f"{RIDE}_{name}"].data, "vector", np.float32, 3)[bound]
                for name in ("corners", "weights")
            )
            a, b, c = surface.solid.vertices[surface.solid.corner_vertices[corners.astype(np.intp).T]]
            posed[bound] = transformed(
                (a + (b - a) * weights[:, :1] + (c - a) * weights[:, 1:2]).astype(float), surface.matrix
            )
    return posed
