"""Curvature of objects: read their meshes, compute without touching Blender's data, then write attributes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import bpy
import numpy as np

from ..geometry.arrays import Array
from ..geometry.curvature import Curvature, estimate
from ..geometry.options import Options
from ..geometry.statistics import side_limits
from ..geometry.steps import Steps
from ..geometry.surface import prepare_surface
from ..lighting.color_maps import map_colors
from ..lighting.look import Look
from .attributes import Attribute, check_writable, write_attributes
from .meshes import OFFSET_PROPERTY, polar, read_triangles, read_vertices, transformed

PREFIX = "curvature_"


@dataclass
class Source:
    """An object's geometry as arrays."""

    name: str
    vertices: Array
    triangles: Array
    matrix: Array  # to the world, or to the map for terrain that was recentred on import


@dataclass
class Result:
    source: Source
    curvature: Curvature
    values: dict[str, Array]  # per vertex, by name without the prefix
    colors: dict[str, Array]


@contextmanager
def naming_object(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error


def read_source(item: bpy.types.Object, depsgraph: bpy.types.Depsgraph, options: Options) -> Source:
    matrix = np.array(item.matrix_world)
    matrix[:3, 3] += matrix[:3, :3] @ np.array(item.data.get(OFFSET_PROPERTY, (0.0, 0.0, 0.0)))
    return Source(item.name, read_vertices(item.data), read_triangles(item.data), matrix)


def compute_source(source: Source, options: Options, look: Look) -> Steps[Result]:
    with naming_object(source.name):
        stretch = np.eye(3) if options.local_units else polar(source.matrix)[1]
        surface = yield from prepare_surface(transformed(source.vertices, stretch), source.triangles)
        curvature = yield from estimate(surface, boundary=options.boundary.lower())
    values = {name: getattr(curvature, name) for name in ("mean", "gaussian", "k1", "k2")}
    colors = {}
    for name, power in (("mean", 1), ("gaussian", 2)):
        limits = side_limits(values[name], curvature.area, 90, (0.01 / surface.size) ** power)
        colors[f"{name}_color"] = map_colors(values[name], limits, "BLUE_ORANGE")
    return Result(source, curvature, values, colors)


def check_targets(objects: list[bpy.types.Object], options: Options) -> None:
    for item in objects:
        check_writable(item, [PREFIX + name for name in ("mean", "gaussian", "k1", "k2")])


def write_result(item: bpy.types.Object, result: Result) -> None:
    arrays = {**result.values, **result.colors}
    write_attributes(item.data, {PREFIX + name: Attribute(values) for name, values in arrays.items()})
