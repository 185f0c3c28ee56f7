"""Cast shadows at points of meshes."""

from weakref import WeakKeyDictionary

import gpu
import numpy as np

from ...geometry.arrays import Array, tangents
from ...geometry.transforms import angles
from ...lighting.look import Look
from ...scene.cache.placements import Placement
from ..gpu.programs import Program
from ..gpu.resources import draw_state, list_target, list_texture
from ..gpu.uniforms import Frame
from ..passes.shadows import ShadowMap
from ..renderer import Renderer
from ..views import View

_SHADOW_AT_POINTS = Program.for_screen(
    "passes/shadow_bake_fragment.glsl",
    samplers=("positions", "normals"),
    depth_samplers=("shadow_map",),
    defines=("MANY_MAPS",),
)
_PARTS = 12  # of the sun's disc
_KEPT_TEXELS = _PARTS * 2048**2  # finer maps take turns in one texture
# The meshes of one bake share a renderer, and should not each draw the whole scene again.
_maps: WeakKeyDictionary[Renderer, dict[tuple[int, int], ShadowMap]] = WeakKeyDictionary()


def sunlit(
    renderer: Renderer, scene: list[Placement], look: Look, origin: Array, places: Array, normals: Array
) -> Array:
    """Return the share of the sun's disc that each point sees, in the shape (n, 1).

    `places` is (n, 4): each point's position relative to the origin, then its lift. One shadow map misjudges a penumbra
    where the light grazes, or where blockers hide each other. So each part of the disc gets a map of its own.
    """
    count, camera = len(places), np.eye(4)
    camera[:3, 3] = origin
    textures = {"positions": list_texture(places), "normals": list_texture(np.pad(normals, ((0, 0), (0, 1))))}
    target, parts = list_target(count), _parts_of_the_sun(look)
    for index, part in enumerate(parts):
        shadow_map = _shadow_map(renderer, part.shadow_resolution, index)
        shadow_map.update(renderer.device, scene, part, None)
        view = View(camera, np.eye(4), *target.size, sample=index / len(parts))
        frame = Frame(part, view, to_shadow=shadow_map.to_map, shadow=shadow_map.measures)
        renderer.device.uniforms = gpu.types.GPUUniformBuf(frame.packed())
        with target.bound(clear=index == 0), draw_state(blend="ADDITIVE_PREMULT"):
            renderer.device.draw_fullscreen(_SHADOW_AT_POINTS, textures | {"shadow_map": shadow_map.target.depth})
    return target.read().reshape(-1, 4)[:count, :1] / len(parts)


def _parts_of_the_sun(look: Look) -> list[Look]:
    """Return looks whose smaller suns tile the disc on a golden-ratio spiral, in opposite pairs to keep it centred."""
    sun, index = look.sun_direction, np.arange(_PARTS // 2)
    spiral = np.sqrt((index + 0.5) / len(index)) * np.exp(0.618034j * np.pi * index)
    offsets = np.tan(look.sun_size / 2) * np.concatenate([spiral, -spiral])
    across, along = tangents(sun[:, None])
    centres = map(angles, sun + offsets.real[:, None] * across.T + offsets.imag[:, None] * along.T)
    size = look.sun_size / np.sqrt(_PARTS)
    return [look.replace(sun_elevation=elevation, sun_azimuth=azimuth, sun_size=size) for elevation, azimuth in centres]


def _shadow_map(renderer: Renderer, resolution: int, part: int) -> ShadowMap:
    maps = _maps.setdefault(renderer, {})
    key = (resolution, part if _PARTS * resolution**2 <= _KEPT_TEXELS else 0)
    if key not in maps:
        maps[key] = ShadowMap(resolution)
    return maps[key]
