"""Making snow of format 2 live. Its shape stays as it is until an update replaces it."""

import bpy
import numpy as np

from ...geometry.arrays import Array, length
from ...geometry.snowfall.blankets import Blanket
from ...geometry.snowfall.crests import snow_curvature
from ...geometry.snowfall.lifetime import lifetime_by_depth
from ...geometry.snowfall.options import Weather
from ...geometry.steps import finish
from ...geometry.transforms import transformed
from ..data.attributes import write_attributes
from ..data.meshes import read_triangles, read_vertices
from ..nodes.season import add_season
from ..ownership.records import update_record
from ..rollback import on_success
from ..shader_nodes.snow import SCALE_PROPERTY
from .gathering import Surface
from .modifiers import needed_groups
from .names import PLACES
from .pieces import Objects, is_local
from .placing import make_live
from .riding import bind, nearest_points, rendered_solids, write_binding
from .settings import in_scene, remember, weather_key
from .snow_scene import Plan, SnowMesh, SnowScene
from .storing import blanket_attributes, has_blanket

_MOST_SURFACES = 200  # of its carriers that a piece is measured against


def adopt(scene: SnowScene, pieces: Objects) -> None:
    """The depth is known from the material's scale. The other settings were not stored, and get their defaults."""
    add_season(scene.scene)
    for piece in pieces:
        carriers = scene.pieces.carriers_of(piece)
        depth, wind_from = piece.get(SCALE_PROPERTY, Weather().depth), scene.scene.snow_curvature.wind_from
        weather = in_scene(Weather(depth=depth, wind_from=wind_from), scene.scene)
        for item in filter(is_local, carriers):
            update_record(item, is_carrier=True)
            remember(item, weather)
        plan = Plan(weather_key(weather), _spacing(piece.data))
        snow = SnowMesh(None, {}, plan, [])
        if not has_blanket(piece.data):
            snow = _with_attributes(scene, piece, carriers, weather, snow)
        for build in needed_groups(bool(snow.binding.modifiers), PLACES in piece.data.attributes):
            build()
        on_success(make_live, piece, scene, carriers, weather, snow)


def _with_attributes(
    scene: SnowScene, piece: bpy.types.Object, carriers: Objects, weather: Weather, snow: SnowMesh
) -> SnowMesh:
    """Each vertex rises from the nearest point of what the piece lies on."""
    mesh, place = piece.data, np.array(piece.matrix_world, float)
    vertices, triangles = read_vertices(mesh).astype(float), read_triangles(mesh)
    surfaces = [surface for item in carriers for surface in scene.surfaces_of(item)]
    if PLACES in mesh.attributes:
        place = place @ np.array(mesh.attributes[PLACES].data[-1].value)
    surfaces = _nearest_surfaces(surfaces, transformed(vertices.mean(axis=0)[None], place)[0])
    if not surfaces:
        raise ValueError(f"{piece.name} lies on nothing that is shown; show that object, or remove the snow")
    foot, zero = nearest_points(vertices, place, surfaces), np.zeros(len(vertices), np.float32)
    curvature = finish(snow_curvature(vertices.T, triangles, weather.depth, snow.plan.cell))
    thaw, onset = lifetime_by_depth(foot.T, length((vertices - foot).T), weather.depth)
    blanket = Blanket.of(triangles.T, vertices.T, foot.T, zero, thaw=thaw, onset=onset, curvature=curvature)
    write_attributes(mesh, blanket_attributes(blanket))
    if mesh.users > 1:  # the others would not know of the binding
        return snow
    binding = bind(foot, place, surfaces, rendered_solids(scene.context, surfaces))
    write_binding(mesh, binding)
    return snow._replace(binding=binding)


def _nearest_surfaces(surfaces: list[Surface], point: Array) -> list[Surface]:
    return sorted(surfaces, key=lambda surface: np.linalg.norm(surface.matrix[:3, 3] - point))[:_MOST_SURFACES]


def _spacing(mesh: bpy.types.Mesh) -> float:
    vertices, triangles = read_vertices(mesh), read_triangles(mesh)
    return float(np.median(length((vertices[triangles[:, 0]] - vertices[triangles[:, 1]]).T)))
