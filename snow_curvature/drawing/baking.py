"""The view-independent light at the vertices of meshes. Only its cast shadows need the GPU."""

import bpy
import gpu
import numpy as np

from ..geometry.arrays import Array
from ..lighting.look import Look
from ..lighting.models import NumpyMath, Point, array_constants, diffuse_light, model_curvature, model_terms
from ..scene.meshes import transformed
from ..scene.stage import Placement, Stage
from .gpu_context import with_gpu
from .images import staged
from .renderer import Renderer
from .resources import Target, data_texture, draw_state
from .uniforms import Frame
from .views import View

_ROW = 2048  # vertices per row of pixels


def vertex_light(objects: list[bpy.types.Object], depsgraph: bpy.types.Depsgraph, look: Look) -> list[Array]:
    """Linear RGB for each vertex of each object's evaluated mesh."""
    look = look.replace(view="SHADED", directions="NONE")
    placements = staged(depsgraph, look, Stage(also_snow=frozenset(item.session_uid for item in objects)))
    own = {placement.owner: placement for placement in placements if not placement.is_instance}
    for item in objects:
        if item.session_uid not in own:
            raise ValueError(f"{item.name} is hidden, drawn as wire or has no faces")
    chosen = [own[item.session_uid] for item in objects]
    points = [_points(placement, look) for placement in chosen]
    if look.shadows and look.sunlight.any():
        for point, sunlit in zip(points, with_gpu(lambda: _sunlit(placements, chosen, points, look)), strict=True):
            point.sunlit = sunlit
    constants = array_constants(look)
    return [diffuse_light(NumpyMath, constants, point, model_terms(look, point)) for point in points]


def _points(placement: Placement, look: Look) -> Point:
    assert placement.fields is not None
    columns, turn = placement.fields.columns, placement.normal_matrix.T
    normals = NumpyMath.normalize(columns["normal_curvature"][:, :3] @ turn)
    convex = columns["normal_curvature"][:, 3:].astype(float)
    point = Point(
        normals, normals, model_curvature(NumpyMath, array_constants(look), convex, placement.curvature_scale(look))
    )
    if "surroundings" in columns:
        point.seen_normal, point.cover = columns["surroundings"][:, :3] @ turn, columns["surroundings"][:, 3:]
    return point


def _sunlit(placements: list[Placement], chosen: list[Placement], points: list[Point], look: Look) -> list[Array]:
    renderer = Renderer()
    shadow_map, device, results = renderer.shadow_map(placements, look), renderer.device, []
    for placement, point in zip(chosen, points, strict=True):
        count, origin = len(point.normal), np.eye(4)
        origin[:3, 3] = placement.matrix[:3, 3]
        texels = np.zeros((2, -(-count // _ROW) * _ROW, 4), np.float32)
        texels[0, :count, :3] = transformed(placement.shape.vertices, placement.matrix[:3, :3])
        texels[1, :count, :3] = point.normal
        positions, normals = map(data_texture, texels.reshape(2, -1, _ROW, 4))
        target = Target(_ROW, positions.height)
        frame = Frame(
            look, View(origin, np.eye(4), *target.size), to_shadow=shadow_map.to_map, shadow=shadow_map.measures
        )
        device.uniforms = gpu.types.GPUUniformBuf(frame.packed())
        with target.bound(), draw_state():
            textures = {"positions": positions, "normals": normals, "shadow_map": shadow_map.target.depth}
            device.cover("shadow_bake_fragment.glsl", textures)
        results.append(target.read().reshape(-1, 4)[:count, :1])
    return results
