"""Writing a scene's fallen snow to a GLB file."""

from pathlib import Path

import bpy
import numpy as np

from ...formats.files import FileError, FilePath, check_destination, replacing
from ...formats.writers.glb import Glb, Primitive
from ...geometry.arrays import unit
from ...geometry.steps import Progress, Steps
from ...lighting.constants import BEDFORM_LEVEL_FROM
from ...lighting.look import Look
from .budget import triangle_count, within_budget
from .layers import THICK, Layer, SharedSnow, shown_snow
from .materials import Materials
from .options import GameOptions
from .other_objects import other_objects
from .primitives import primitive_of
from .textures import RELIEFS


def export_snow(path: FilePath, options: GameOptions, with_animation: bool = False) -> Steps[str]:
    """Write the current scene's visible snow as it is at this frame. Returns a report of its triangles."""
    if Path(path).suffix.lower() != ".glb":
        raise FileError(path, "snow for a game engine is written to a .glb file")
    check_destination(path)
    if not (shown := shown_snow(bpy.context.evaluated_depsgraph_get())):
        raise ValueError("There is no fallen snow to export: it is hidden or melted, or its Amount is 0")
    reduced = iter((yield from within_budget([one for snow in shown for one in snow.layers], options.max_triangles)))
    shown = [snow._replace(layers=[next(reduced) for _ in snow.layers]) for snow in shown]
    yield Progress("Writing", 0.8)
    with replacing(path) as temporary:
        glb = other_objects(temporary, with_animation) if options.with_objects else Glb()
        materials = Materials(glb, Look.read(bpy.context.scene.snow_curvature))
        for snow in shown:
            _add_snow(glb, snow, materials)
        glb.write(temporary)
    stored = sum(triangle_count(snow.layers) for snow in shown)
    drawn = sum(triangle_count(snow.layers) * len(snow.places) for snow in shown)
    return f"{stored:,} triangles of snow" + f", which its instances draw as {drawn:,}" * (drawn > stored)


def _add_snow(glb: Glb, snow: SharedSnow, materials: Materials) -> None:
    if not (primitives := [one for layer in snow.layers for one in _primitives(layer, snow.heading, materials)]):
        return
    mesh = glb.add_mesh(snow.places[0].name, primitives)
    parents = {name: glb.node_named(name) for name in {place.mover for place in snow.places} if name}
    for place in snow.places:
        parent = parents.get(place.mover or "")
        glb.add_node(place.name, mesh, place.to_world if parent is None else place.to_mover, parent)


def _primitives(layer: Layer, heading: float, materials: Materials) -> list[tuple[Primitive, int]]:
    """Return the layer's faces of each relief, with the number of their material."""
    normals, primitives = unit(layer.vertex_normals), []
    is_level = np.abs(unit(layer.face_normals)[2]) > BEDFORM_LEVEL_FROM
    wind = layer.values[layer.triangles, 0].mean(axis=1) * (is_level & (layer.kind == THICK))
    numbers = np.digitize(wind, [relief.wind_from for relief in RELIEFS[1:]])
    for number in np.unique(numbers).tolist():
        part, relief = layer._replace(triangles=layer.triangles[numbers == number]), RELIEFS[number]
        primitives.append((primitive_of(part, normals, relief.width, heading), materials.number_for(part, relief)))
    return primitives
