"""A whole snowfall, worked out before anything in the scene changes."""

from collections import defaultdict
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.snowfall.faces import SHELTER, Faces
from ...geometry.snowfall.meshing import Blanket
from ...geometry.snowfall.options import Weather
from ...geometry.snowfall.planning import CELLS_PER_DEPTH, let_it_snow
from ...geometry.snowfall.shelter import heights
from ...geometry.steps import Steps
from .gathering import Surface, faces_of, gather, world_vertices
from .pieces import Pieces
from .shared_instances import Member, find_instance_groups

_MOST_INSTANCED_VERTICES = 5_000_000  # that all instances of one snow may add up to, or drawing them gets slow


class SnowMesh(NamedTuple):
    """One mesh of snow, and where it lies."""

    blanket: Blanket
    places: dict[int, list[Array]]  # by owner: from the blanket's space to the world


class Snowfall(NamedTuple):
    sources: list[bpy.types.Object]
    meshes: list[SnowMesh]
    depth: float
    cell: float  # the coarsest

    @property
    def message(self) -> str:
        count = sum(len(snow_mesh.blanket.owner) for snow_mesh in self.meshes)
        return f"Snow {self.depth:.3g} deep, with {count:,} vertices"

    @property
    def warning(self) -> str:
        wanted = self.depth / CELLS_PER_DEPTH
        if self.cell <= 1.1 * wanted:
            return ""
        return f"To stay within the vertex budget, the snow has cells of up to {self.cell:.2g} in place of {wanted:.2g}"


def fall(
    context: bpy.types.Context, sources: list[bpy.types.Object], weather: Weather, has_depth: bool
) -> Steps[Snowfall]:
    if has_depth and weather.depth <= 0:
        raise ValueError(f"The depth must be more than zero, not {weather.depth:g}")
    sources = Pieces(context.scene).with_companions(sources)
    surfaces = gather(context.evaluated_depsgraph_get(), sources, weather.keep_clear)
    if not (boxes := _boxes(surfaces)):
        raise ValueError("The snow has no surface to land on: the selected objects are hidden or have no faces")
    if not has_depth:
        weather = weather.replace(depth=fitting_depth(boxes))
    low, high = np.min([box[0] for box in boxes], axis=0), np.max([box[1] for box in boxes], axis=0)
    if not 0 < weather.depth <= 2 * (high - low).max():
        raise ValueError(f"A depth of {weather.depth:.3g} is too much for objects {(high - low).max():.3g} across")
    instance_groups = find_instance_groups(
        surfaces, {number for number, item in enumerate(sources) if item.instance_type == "COLLECTION"}
    )
    in_groups = {id(surface) for instance_group in instance_groups for member in instance_group for surface in member}
    faces = yield from faces_of([one._replace(owner=SHELTER) if id(one) in in_groups else one for one in surfaces], low)

    meshes, budget, cell, shared = (
        [],
        weather.max_vertices,
        0.0,
        _under_open_sky(instance_groups, faces, low, weather.depth),
    )
    for instance_group in shared:
        first = instance_group[0][0].matrix
        allowed = min(
            weather.max_vertices // (4 * len(shared)), max(_MOST_INSTANCED_VERTICES // len(instance_group), 4000)
        )
        alone = yield from faces_of([surface._replace(owner=0) for surface in instance_group[0]], first[:3, 3])
        snow = yield from let_it_snow(alone, weather.replace(wind=0), allowed)  # they face every way
        places = defaultdict(list)
        for member in instance_group:
            places[member[0].owner].append(member[0].matrix @ np.linalg.inv(first) @ _shift(first[:3, 3]))
        meshes += [SnowMesh(Blanket.joined(snow.blankets), places)] if snow.blankets else []
        budget, cell = budget - snow.vertex_count, max(cell, snow.cell)
    snow = yield from let_it_snow(faces, weather, budget)
    for owner, blanket in Blanket.joined(snow.blankets).by_owner() if snow.blankets else ():
        origin = np.array(sources[owner].matrix_world, float)[:3, 3]
        meshes.append(
            SnowMesh(blanket._replace(vertices=blanket.vertices + (low - origin)[:, None]), {owner: [_shift(origin)]})
        )
    if not meshes:
        raise ValueError(
            "The snow has no surface to land on: all of the selection is sheltered, too steep or too small"
        )
    return Snowfall(sources, meshes, weather.depth, max(cell, snow.cell))


def fitting_depth(boxes: list[Array]) -> float:
    """It suits the tallest thing that stands in the selection, or else the width of the ground."""
    sizes = np.array([box[1] - box[0] for box in boxes])
    height, width = sizes[:, 2], sizes[:, :2].max(axis=1)
    stands = height > 0.2 * width
    return float(max(0.04 * height[stands].max(), 0.002 * width.max()) if stands.any() else 0.012 * width.max())


def _boxes(surfaces: list[Surface]) -> list[Array]:
    """Of what gets snow. Those of instances are rough."""
    corners: dict[object, Array] = {}
    boxes = []
    for surface in surfaces:
        if surface.owner != SHELTER and surface.path is None:
            vertices = world_vertices(surface)
            boxes.append(np.array([vertices.min(axis=0), vertices.max(axis=0)]))
        elif surface.owner != SHELTER:
            if surface.solid not in corners:
                corners[surface.solid] = np.array(
                    [surface.solid.vertices.min(axis=0), surface.solid.vertices.max(axis=0)]
                )
            low, high = corners[surface.solid]
            middle, reach = (
                surface.matrix[:3] @ [*(low + high) / 2, 1],
                np.abs(surface.matrix[:3, :3]) @ (high - low) / 2,
            )
            boxes.append(np.array([middle - reach, middle + reach]))
    return boxes


def _under_open_sky(
    instance_groups: list[list[Member]], faces: Faces, origin: Array, depth: float
) -> list[list[Member]]:
    """Without the members whose highest point has something above it."""
    if not instance_groups:
        return []
    peaks, slack = [], []
    for instance_group in instance_groups:
        vertices = np.vstack([world_vertices(surface) for surface in instance_group[0]])
        peak = np.linalg.solve(instance_group[0][0].matrix, [*vertices[vertices[:, 2].argmax()], 1])
        peaks += [member[0].matrix[:3] @ peak - origin for member in instance_group]
        slack += [0.3 * np.ptp(vertices[:, 2]) + depth] * len(instance_group)
    points = np.array(peaks).T
    tops = heights(faces.corners, points[:2].min(axis=1), points[:2].max(axis=1), depth)
    is_open = iter(tops.at(points[:2]) < points[2] + slack)
    return list(
        filter(None, ([member for member in instance_group if next(is_open)] for instance_group in instance_groups))
    )


def _shift(offset: Array) -> Array:
    matrix = np.eye(4)
    matrix[:3, 3] = offset
    return matrix
