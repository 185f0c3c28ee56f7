"""Bringing the snow within a budget of triangles, by Blender's quadric edge collapse (Garland and Heckbert 1997)."""

import numpy as np

from ...formats.parts import Polygons
from ...geometry.arrays import Array, components, dot, length, unit
from ...geometry.steps import Progress, Steps
from ..data.buffers import read_array, write_array
from ..data.meshes import build_mesh, evaluated_mesh, read_triangles, read_vertices
from ..data.scratch import scratch_scene
from ..nodes.nearest import nearest
from ..rollback import unrecorded
from .layers import ON_SOLID, THICK, Layer

_DUSTING_SHARES = (0.25, 0.6)  # of the budget: the least and the most, if both kinds could use more
_FEWEST_IN_A_CAP, _FEWEST_IN_A_PATCH = 40, 6  # triangles that an island of thick snow and of dusting can do with
_MOST_LIFT = 0.5  # depths by which a simplified dusting is raised; more closes the last holes, but floats
_SAME_SIDE = 0.7  # the cosine between two normals from which they are of one side of a thing
_COVER_HEIGHT = 0.3  # depths of error that count like a wholly wrong cover; more keeps the pattern, less the shape


def within_budget(layers: list[Layer], budget: int) -> Steps[list[Layer]]:
    """Return the layers in their order, with at most `budget` triangles in all. Some may be left with none."""
    thick, dusting = ([one for one in layers if (one.kind == THICK) == is_thick] for is_thick in (True, False))
    share = np.clip(triangle_count(dusting) / triangle_count(layers), *_DUSTING_SHARES)
    yield Progress("Simplifying the dusting", 0.1)
    dusting = _reduced(dusting, max(int(share * budget), budget - triangle_count(thick)))
    yield Progress("Simplifying the snow", 0.4)
    thick = _reduced(thick, budget - triangle_count(dusting))
    return [(thick if one.kind == THICK else dusting).pop(0) for one in layers]


def triangle_count(layers: list[Layer]) -> int:
    return sum(len(layer.triangles) for layer in layers)


def _reduced(layers: list[Layer], budget: int) -> list[Layer]:
    if triangle_count(layers) <= budget:
        return layers
    # No collapse removes an island, such as a leaf, and too many of them would turn all the snow into shards.
    layers = _worthiest(layers, [_islands(layer) for layer in layers], budget)
    if triangle_count(layers) > budget:
        layers = list(map(_kept_above, _collapsed(layers, budget / triangle_count(layers)), layers))
    # The collapse may stop short of its aim.
    return _worthiest(layers, [np.arange(len(layer.triangles)) for layer in layers], budget)


def _islands(layer: Layer) -> Array:
    """Return for each triangle the lowest vertex of its connected part."""
    corners = layer.triangles.T
    return components(len(layer.points), corners[:2].ravel(), corners[1:].ravel())[corners[0]]


def _worthiest(layers: list[Layer], groups: list[Array], budget: int) -> list[Layer]:
    """Return the layers with those groups of triangles that show the most snow and, simplified, fit the budget."""
    worths = [np.bincount(group, _worth(layer)) for layer, group in zip(layers, groups, strict=True)]
    fewest = (_FEWEST_IN_A_CAP if layer.kind == THICK else _FEWEST_IN_A_PATCH for layer in layers)
    costs = np.concatenate([np.bincount(group).clip(max=least) for group, least in zip(groups, fewest, strict=True)])
    worth = np.concatenate(worths)
    is_kept, order = worth > 0, np.argsort(-worth)
    is_kept[order[np.cumsum(costs[order]) > budget]] = False
    masks = np.split(is_kept, np.cumsum([len(one) for one in worths])[:-1])
    return [layer.only(mask[group]) for layer, mask, group in zip(layers, masks, groups, strict=True)]


def _worth(layer: Layer) -> Array:
    """Return twice the area of snow that each triangle shows, in square depths."""
    cover = 1.0 if layer.kind == THICK else layer.values[layer.triangles, 0].mean(axis=1)
    return length(layer.face_normals) * cover / layer.depth**2


def _collapsed(layers: list[Layer], ratio: float) -> list[Layer]:
    """Return the layers with about this share of their triangles. They compete as one mesh, so the error is even."""
    sizes = [len(layer.points) for layer in layers]
    triangles = np.vstack([one.triangles + start for one, start in zip(layers, np.cumsum([0, *sizes]), strict=False)])
    carried = {"values": np.vstack([one.values for one in layers]), "points": np.vstack([one.points for one in layers])}
    with unrecorded(), scratch_scene() as scratch:
        shape = Polygons.regular(np.vstack([_judged_shape(layer) for layer in layers]), triangles)
        item = scratch.add("Snow", build_mesh("Snow", shape, is_valid=True))
        for name, values in carried.items():
            write_array(item.data.attributes.new(name, "FLOAT_VECTOR", "POINT").data, "vector", values)
        write_array(
            item.data.attributes.new("layer", "FLOAT", "POINT").data, "value", np.arange(len(sizes)).repeat(sizes)
        )
        item.modifiers.new("Decimate", "DECIMATE").ratio = ratio
        view_layer = scratch.scene.view_layers[0]
        view_layer.update()
        with evaluated_mesh(item.evaluated_get(view_layer.depsgraph)) as mesh:
            triangles, shaped = read_triangles(mesh), read_vertices(mesh)
            values, on_edges = (read_array(mesh.attributes[name].data, "vector", np.float32, 3) for name in carried)
            numbers = np.rint(read_array(mesh.attributes["layer"].data, "value", np.float32))[triangles[:, 0]]
    parts = []
    for number, layer in enumerate(layers):
        # A dusting must stay on its carrier, so its vertices slide along their edges and no further.
        points = shaped if layer.kind == THICK else on_edges
        part = layer._replace(triangles=triangles, points=points, values=values).only(numbers == number)
        parts.append(part._replace(points=part.points * layer.depth) if layer.kind == THICK else part)
    return parts


def _kept_above(coarse: Layer, fine: Layer) -> Layer:
    """Return a dusting on solids raised by as much as its collapse has cut into convex ones, which would hide it."""
    if coarse.kind != ON_SOLID or not 0 < len(coarse.triangles) < len(fine.triangles):
        return coarse
    found = nearest(fine.points, coarse.points, coarse.triangles)
    corners, normals = coarse.triangles[found], unit(coarse.face_normals)[:, found]
    is_same_side = dot(normals, unit(fine.vertex_normals)) > _SAME_SIDE
    sunk = dot((fine.points - coarse.points[corners[:, 0]]).T, normals) * is_same_side
    lift = np.zeros(len(coarse.points))
    np.maximum.at(lift, corners.ravel(), sunk.clip(max=_MOST_LIFT * fine.depth).repeat(3))
    return coarse._replace(points=coarse.points + (lift * unit(coarse.vertex_normals)).T)


def _judged_shape(layer: Layer) -> Array:
    """Return the points whose change counts as error, in depths. A dusting's cover becomes a relief, and so is kept."""
    if layer.kind == THICK:
        return layer.points / layer.depth
    return layer.points / layer.depth + _COVER_HEIGHT * layer.values[:, :1] * unit(layer.vertex_normals).T
