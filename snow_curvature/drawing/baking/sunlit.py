"""Cast shadows at points of meshes."""

import gpu
import numpy as np

from ...geometry.arrays import Array
from ...lighting.look import Look
from ...scene.stage.placements import Placement
from ..gpu.programs import Program
from ..gpu.resources import Target, data_texture, draw_state
from ..gpu.uniforms import Frame
from ..renderer import Renderer
from ..views import View

_SHADOW_AT_POINTS = Program.for_screen(
    "passes/shadow_bake_fragment.glsl", samplers=("positions", "normals"), depth_samplers=("shadow_map",)
)
_ROW = 2048  # points per row of pixels


def sunlit(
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
