"""Writing a scene's fallen snow to a GLB file."""

from itertools import islice
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np

from ...formats.files import FileError, FilePath, check_destination, replacing
from ...formats.writers.glb import Glb, Primitive
from ...geometry.arrays import unit
from ...geometry.steps import Progress, Steps, within
from ...lighting.constants import BEDFORM_LEVEL_FROM
from ...lighting.look import Look
from .budget import triangle_count, within_budget
from .layers import THICK, Layer, SharedSnow, shown_snow
from .materials import Materials
from .normal_baking import bake_normals, worth_baking
from .options import GameOptions
from .other_objects import other_objects
from .primitives import tiled_primitive, unwrapped_primitive
from .textures import RELIEFS
from .unwrapping import Atlas, unwrap


class _Part(NamedTuple):
    """One layer, after and before its simplification."""

    coarse: Layer
    fine: Layer
    atlas: Atlas | None
    is_baked: bool


def export_snow(path: FilePath, options: GameOptions, with_animation: bool = False) -> Steps[str]:
    """Write the current scene's visible snow as it is at this frame. Returns a report of its triangles."""
    if Path(path).suffix.lower() != ".glb":
        raise FileError(path, "snow for a game engine is written to a .glb file")
    check_destination(path)
    if not (full := shown_snow(bpy.context.evaluated_depsgraph_get())):
        raise ValueError("There is no fallen snow to export: it is hidden or melted, or its Amount is 0")
    fine = [layer for snow in full for layer in snow.layers]
    coarse = yield from within_budget(fine, options.max_triangles)
    yield Progress("Unwrapping", 0.6)
    atlases = [unwrap(layer) if layer.kind == THICK and len(layer.triangles) else None for layer in coarse]
    listed = map(_Part, coarse, fine, atlases, worth_baking(fine, atlases))
    shown = [(snow, list(islice(listed, len(snow.layers)))) for snow in full]
    yield Progress("Writing", 0.7)
    with replacing(path) as temporary:
        glb = other_objects(temporary, with_animation) if options.with_objects else Glb()
        materials = Materials(glb, Look.read(bpy.context.scene.snow_curvature))
        for done, (snow, parts) in enumerate(shown):
            yield from within(_add_snow(glb, snow, parts, materials), 0.7 + 0.3 * done / len(shown))
        glb.write(temporary)
    stored = triangle_count(coarse)
    drawn = sum(len(part.coarse.triangles) * len(snow.places) for snow, parts in shown for part in parts)
    return f"{stored:,} triangles of snow" + f", which its instances draw as {drawn:,}" * (drawn > stored)


def _add_snow(glb: Glb, snow: SharedSnow, parts: list[_Part], materials: Materials) -> Steps[None]:
    """Add the snow's meshes and nodes to the file. The dusting has no light map UVs, so it is a mesh of its own."""
    thick: list[tuple[Primitive, int]] = []
    dusting: list[tuple[Primitive, int]] = []
    for coarse, fine, atlas, is_baked in parts:
        if atlas and is_baked:
            primitive = unwrapped_primitive(coarse, atlas)
            pixels = yield from bake_normals(fine, primitive, atlas, materials.tiles, snow.heading)
            thick.append((primitive, materials.add_baked(snow.places[0].name, pixels)))
        else:
            (thick if atlas else dusting).extend(_tiled(coarse, atlas, snow.heading, materials))
    parents = {name: glb.node_named(name) for name in {place.mover for place in snow.places} if name}
    for suffix, primitives in (("", thick), (" Dusting", dusting)):
        if primitives:
            mesh = glb.add_mesh(snow.places[0].name + suffix, primitives)
            for place in snow.places:
                parent = parents.get(place.mover or "")
                glb.add_node(place.name + suffix, mesh, place.to_world if parent is None else place.to_mover, parent)


def _tiled(layer: Layer, atlas: Atlas | None, heading: float, materials: Materials) -> list[tuple[Primitive, int]]:
    """Return the layer's faces of each relief, with the number of their material."""
    normals, primitives = unit(layer.vertex_normals), []
    is_level = np.abs(unit(layer.face_normals)[2]) > BEDFORM_LEVEL_FROM
    wind = layer.values[layer.triangles, 0].mean(axis=1) * (is_level & (layer.kind == THICK))
    numbers = np.digitize(wind, [relief.wind_from for relief in RELIEFS[1:]])
    for number in np.unique(numbers).tolist():
        part, relief = layer._replace(triangles=layer.triangles[numbers == number]), RELIEFS[number]
        primitive = tiled_primitive(
            part, normals, relief.width, heading, atlas.only(numbers == number) if atlas else None
        )
        primitives.append((primitive, materials.number_for(part, relief)))
    return primitives
