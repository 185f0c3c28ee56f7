"""The sun's depth map, drawn again only when the sun or the geometry changes."""

import gpu
import numpy as np
from mathutils import Matrix

from ...geometry.arrays import Array, tangents
from ...lighting.look import Look
from ...scene.data.meshes import transformed
from ...scene.stage.placements import Placement
from ..gpu.device import Device
from ..gpu.programs import Program
from ..gpu.resources import Target, draw_state

_PROGRAM = Program(
    "passes/shadow_vertex.glsl",
    "passes/shadow_fragment.glsl",
    inputs=(("VEC3", "position"),),
    push_constants=(("MAT4", "to_map"),),
    outputs=(),
    reads_frame=False,
)


class ShadowMap:
    def __init__(self, resolution: int) -> None:
        side = min(resolution, gpu.capabilities.max_texture_size_get())
        self.target = Target(side, side, formats=(), depth=True)
        self.to_map: Array = np.eye(4)  # from the world to 0 … 1 in all three axes
        self.measures: tuple[float, ...] = (1.0, 1.0, 1.0, float(side))  # extent in the world; side in texels
        self._drawn: object = None

    def update(self, device: Device, placements: list[Placement], look: Look) -> None:
        state = [(item.shape, item.matrix.tobytes(), item.is_snow, item.casts_shadow) for item in placements]
        signature = (state, look.sun_elevation, look.sun_azimuth, look.sun_size)
        if signature == self._drawn:
            return
        self._fit(placements, look)
        to_clip = np.diag([2.0, 2.0, 2.0, 1.0])
        to_clip[:3, 3] = -1
        with self.target.bound(), draw_state(depth=True):
            shader = device.bind(_PROGRAM)
            for placement in placements:
                if placement.casts_shadow:
                    shader.uniform_float("to_map", Matrix(to_clip @ self.to_map @ placement.matrix))
                    device.batches.outline(placement).draw(shader)
        self._drawn = signature

    def _fit(self, placements: list[Placement], look: Look) -> None:
        """Across, the map spans only the snow: under a low sun that is a thin strip, which gets all the texels."""
        sun = look.sun_direction
        axes = np.array([*(axis[:, 0] for axis in tangents(sun[:, None])), -sun])
        boxes = [transformed(placement.shape.box, placement.matrix) @ axes.T for placement in placements]
        snow = np.concatenate([box for box, item in zip(boxes, placements, strict=True) if item.is_snow] or boxes)
        low, high = snow.min(axis=0), snow.max(axis=0)
        span = max(float((high - low).max()), 1e-20)
        margin = span * (0.005 + 0.5 * np.tan(look.sun_size / 2))
        low, high = low - margin, high + margin
        for box in boxes:
            if (box.max(axis=0) > low)[:2].all() and (box.min(axis=0) < high)[:2].all():
                low[2], high[2] = min(low[2], box[:, 2].min() - margin), max(high[2], box[:, 2].max() + margin)
        self.to_map = np.eye(4)
        self.to_map[:3, :3], self.to_map[:3, 3] = axes / (high - low)[:, None], -low / (high - low)
        self.measures = (*(high - low), self.measures[3])
