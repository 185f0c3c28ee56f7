"""The way of drawing for shadows and surface detail: store the surface, shade each pixel once, then composite."""

import gpu
import numpy as np

from ...scene.stage.stage import Placement
from ..features import Features
from ..gpu.device import Device, Textures
from ..gpu.resources import Target, data_texture, draw_state
from ..gpu.uniforms import Frame
from .bloom import Bloom
from .meshes import draw_meshes

_OBJECTS_PER_ROW = 1024


class Deferred:
    """The targets for one picture size."""

    def __init__(self, width: int, height: int, with_bloom: bool) -> None:
        self._gbuffer = Target(width, height, ("RGBA32F", "RGBA16F", "RGBA16F"), depth=True)
        self._light = Target(width, height, ("RGBA32F", "RGBA16F")[: 1 + with_bloom])
        self._bloom = Bloom(width, height) if with_bloom else None

    def shade(
        self,
        device: Device,
        placements: list[Placement],
        frame: Frame,
        features: Features,
        defines: tuple[str, ...],
        maps: Textures,
    ) -> Textures:
        """Returns what `composite_fragment.glsl` reads."""
        maps = dict(maps)
        by_uvs = {"slope_map": maps.pop("slope_map")} if features.uv_normal_map else {}
        with self._gbuffer.bound(), draw_state(depth=True):
            draw_meshes(device, placements, frame, ("GBUFFER", *["UV_NORMAL_MAP"] * len(by_uvs)), by_uvs)
        place, normal, face = self._gbuffer.colors
        surface = {"g_place": place, "g_normal": normal, "g_face": face, "objects": _object_table(placements, frame)}
        with self._light.bound(), draw_state():
            outputs = ("out_color", "out_sparkle")[: len(self._light.colors)]
            device.cover(
                "passes/lighting_fragment.glsl", surface | maps, outputs=outputs, defines=defines + features.defines
            )
        shaded = {"g_place": place, "g_face": face, "light": self._light.colors[0]}
        if self._bloom:
            shaded["bloom"] = self._bloom.spread(device, self._light.colors[1])
        return shaded


def _object_table(placements: list[Placement], frame: Frame) -> gpu.types.GPUTexture:
    width = min(len(placements), _OBJECTS_PER_ROW)
    table = np.zeros((-(-len(placements) // width) * width, 4, 4))
    for entry, placement in zip(table, placements, strict=False):
        turn = placement.turn
        entry[:3, :3], entry[:3, 3] = turn.T, (frame.view.eye - placement.matrix[:3, 3]) @ turn
        size = placement.overview.size * placement.field_unit if placement.overview else 1.0
        entry[3] = *placement.color, max(size, 1e-20) * placement.is_snow
    return data_texture(table.reshape(-1, 4 * width, 4))
