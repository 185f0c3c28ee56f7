"""The one renderer. It draws into whichever framebuffer is bound, and knows nothing of Blender's context."""

from dataclasses import dataclass

import gpu
import numpy as np

from ..geometry.arrays import Array
from ..lighting.look import Look
from ..scene.stage import Placement
from .deferred import Deferred
from .device import Device, Recent, Textures
from .features import Features
from .mesh_pass import draw_meshes
from .resources import data_texture, draw_state
from .shadows import ShadowMap
from .slope_map import slope_pyramid
from .uniforms import Frame
from .views import View


@dataclass(frozen=True)
class Output:
    """How the picture meets its target."""

    over_scene: bool = False  # Blender has drawn the same scene there already
    sky: bool = False
    linear: bool = False  # raw values, without the tone curve
    opacity: float = 1.0


class Renderer:
    def __init__(self) -> None:
        self.device = Device()
        self.forget()

    def forget(self) -> None:
        """Free all but the shaders."""
        self.device.batches.keep_only([])
        self._shadow_maps, self._targets, self._slope_maps = Recent(2), Recent(5), Recent(1)

    def draw(
        self, placements: list[Placement], look: Look, view: View, output: Output, slopes: Array | None = None
    ) -> None:
        """`slopes` are those of the user's normal map."""
        snow = [placement for placement in placements if placement.is_snow]
        drawn = snow if output.over_scene else placements
        features = Features.of(look, slopes is not None)
        frame = Frame(look, view, output.linear, output.opacity, rounding_in(snow, view))
        maps: Textures = {}
        if features.shadows:
            shadow_map = self.shadow_map(placements, look)
            frame.to_shadow, frame.shadow = shadow_map.to_map, shadow_map.measures
            maps["shadow_map"] = shadow_map.target.depth
        if slopes is not None and (features.projected_normal_map or features.uv_normal_map):
            maps["slope_map"] = self._slope_maps.get(id(slopes), lambda: (data_texture(slope_pyramid(slopes)), slopes))[
                0
            ]
        device = self.device
        device.uniforms = gpu.types.GPUUniformBuf(frame.packed())

        defines = (f"MODEL_{look.model}", f"VIEW_{look.view}")
        blend = "NONE" if output.opacity == 1 else "ALPHA_PREMULT"
        if features.defines:
            layout = (view.width, view.height, features.bloom)
            shaded = self._targets.get(layout, lambda: Deferred(*layout)).shade(
                device, drawn, frame, features, defines, maps
            )
            last = (defines[1], "WRITES_DEPTH", *["BLOOM"] * features.bloom, *["SMOOTH_EDGES"] * output.over_scene)
            with draw_state(depth=True, blend=blend):
                device.cover("composite_fragment.glsl", shaded, defines=last)
        else:
            with draw_state(depth=True, blend=blend):
                draw_meshes(device, drawn, frame, defines + ("WRITES_DEPTH",) * output.over_scene)
        if output.sky:
            with draw_state(depth=True):
                device.cover("sky_fragment.glsl")

    def shadow_map(self, placements: list[Placement], look: Look) -> ShadowMap:
        """Up to date. Viewports that show different objects each get their own."""
        key = (look.shadow_resolution, frozenset(placement.owner for placement in placements))
        shadow_map = self._shadow_maps.get(key, lambda: ShadowMap(look.shadow_resolution))
        shadow_map.update(self.device, placements, look)
        return shadow_map


def rounding_in(placements: list[Placement], view: View) -> float:
    """How far 32-bit arithmetic may move a point of these meshes."""
    farthest = max((np.abs(placement.matrix[:3, 3]).max() for placement in placements), default=0.0)
    return float(3e-7 * (np.abs(view.eye).max() + farthest))
