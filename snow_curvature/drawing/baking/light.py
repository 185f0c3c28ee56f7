"""The view-independent light at points of meshes. Only its cast shadows need the GPU."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import bpy
import gpu
import numpy as np

from ...geometry.arrays import Array, blocks
from ...lighting.look import Look
from ...lighting.models.light import diffuse_light, model_curvature
from ...lighting.models.model import Point
from ...lighting.models.numpy_form import NumpyMath, array_constants, model_terms
from ...scene.baking.texels import Texels
from ...scene.data.meshes import transformed
from ...scene.stage.finished import staged_objects
from ...scene.stage.placements import Placement
from ..gpu.context import with_gpu
from ..gpu.programs import Program
from ..gpu.resources import Target, data_texture, draw_state
from ..gpu.uniforms import Frame
from ..renderer import Renderer
from ..views import View

_SHADOW_AT_POINTS = Program.for_screen(
    "passes/shadow_bake_fragment.glsl", samplers=("positions", "normals"), depth_samplers=("shadow_map",)
)
_ROW = 2048  # points per row of pixels
_CHUNK = 1 << 20

Sampler = Callable[[Array], Array]  # from values per vertex to values at the points to light


def vertex_light(objects: list[bpy.types.Object], depsgraph: bpy.types.Depsgraph, look: Look) -> list[Array]:
    """Linear RGB for each vertex of each object's evaluated mesh."""
    scene, own = staged_objects(objects, depsgraph, look)
    return _lights(scene, [(placement, np.asarray) for placement in own], look, on_vertices=True)


def texel_light(item: bpy.types.Object, texels: Texels, depsgraph: bpy.types.Depsgraph, look: Look) -> Array:
    """Linear RGB for each covered texel, with shadows as sharp as the texture allows."""
    scene, (own,) = staged_objects([item], depsgraph, look)
    jobs = [(own, partial(texels.interpolate, chosen=chunk)) for chunk in blocks(len(texels.index), _CHUNK)]
    return np.concatenate(_lights(scene, jobs, look, on_vertices=False))


def _lights(
    scene: list[Placement], jobs: Iterable[tuple[Placement, Sampler]], look: Look, on_vertices: bool
) -> list[Array]:
    has_shadows, constants = look.shadows and look.sunlight.any(), array_constants(look)

    def work() -> list[Array]:
        renderer, lights = Renderer() if has_shadows else None, []
        for placement, sample in jobs:
            assert placement.fields is not None
            columns = {name: sample(column) for name, column in placement.fields.columns.items()}
            point = _point(placement, columns, constants, look)
            if renderer:
                # Vertices lie on the smooth surface; points between them lie below it.
                lift = columns["lift"][:, :1] * (not on_vertices)
                places = np.hstack([transformed(sample(placement.shape.vertices), placement.matrix[:3, :3]), lift])
                point.sunlit = _sunlit(renderer, scene, look, placement.matrix[:3, 3], places, point.normal)
            lights.append(diffuse_light(NumpyMath, constants, point, model_terms(look, point)).astype(np.float32))
        return lights

    return with_gpu(work) if has_shadows else work()


def _point(placement: Placement, columns: dict[str, Array], constants: Any, look: Look) -> Point:
    turn, surface = placement.space.normals_to_world.T, columns["normal_curvature"].astype(float)
    normals = NumpyMath.normalize(surface[:, :3] @ turn)
    point = Point(
        normals, normals, model_curvature(NumpyMath, constants, surface[:, 3:], placement.curvature_scale(look))
    )
    if "surroundings" in columns:
        point.seen_normal, point.cover = columns["surroundings"][:, :3] @ turn, columns["surroundings"][:, 3:]
    return point


def _sunlit(
    renderer: Renderer, scene: list[Placement], look: Look, origin: Array, places: Array, normals: Array
) -> Array:
    """`places` holds each point's position relative to the origin, then its lift."""
    shadow_map, count, camera = renderer.shadow_map(scene, look), len(places), np.eye(4)
    camera[:3, 3] = origin
    texels = np.zeros((2, -(-count // _ROW) * _ROW, 4), np.float32)
    texels[0, :count], texels[1, :count, :3] = places, normals
    textures = dict(zip(("positions", "normals"), map(data_texture, texels.reshape(2, -1, _ROW, 4)), strict=True))
    target = Target(_ROW, texels.shape[1] // _ROW)
    frame = Frame(look, View(camera, np.eye(4), *target.size), to_shadow=shadow_map.to_map, shadow=shadow_map.measures)
    renderer.device.uniforms = gpu.types.GPUUniformBuf(frame.packed())
    with target.bound(), draw_state():
        renderer.device.cover(_SHADOW_AT_POINTS, textures | {"shadow_map": shadow_map.target.depth})
    return target.read().reshape(-1, 4)[:count, :1]
