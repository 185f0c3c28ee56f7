"""Short strokes along the principal directions."""

import gpu
import numpy as np

from ...scene.cache.placements import Placement
from ..gpu.device import Device
from ..gpu.programs import Program
from ..gpu.resources import vertex_buffer
from ..gpu.uniforms import Frame
from .mesh_programs import FIELD_SCALES, PLACEMENT
from .meshes import draw_placed

_PROGRAM = Program(
    "passes/stroke_vertex.glsl",
    "passes/stroke_fragment.glsl",
    inputs=(("VEC3", "position"), ("VEC4", "reach")),
    varyings=(("VEC4", "v_color"),),
    push_constants=PLACEMENT + FIELD_SCALES,
)
_INSTANCED_PROGRAM = _PROGRAM.instanced(True)
_DIRECTIONS = {"GREATEST": (0,), "LEAST": (1,), "BOTH": (0, 1)}


def draw_strokes(device: Device, placements: list[Placement], frame: Frame) -> None:
    gpu.state.line_width_set(1)
    for placement in placements:
        if placement.fields and placement.fields.strokes is not None:
            program = _INSTANCED_PROGRAM if placement.instance_batch else _PROGRAM
            for direction in _DIRECTIONS[frame.look.directions]:
                draw_placed(device, program, {}, _batch(device, placement, direction), placement, frame)


def _batch(device: Device, placement: Placement, direction: int) -> gpu.types.GPUBatch:
    def assemble() -> gpu.types.GPUBatch:
        assert placement.fields and placement.fields.strokes is not None
        halves = placement.fields.strokes[:, direction]
        drawn = np.union1d(np.flatnonzero(halves.any(axis=1)), [0])  # a buffer may not be empty
        reach = np.pad(halves[drawn, None] * [[-1], [1]], ((0, 0), (0, 0), (0, 1)), constant_values=direction)
        columns = {"position": placement.shape.vertices[drawn.repeat(2)], "reach": reach.reshape(-1, 4)}
        return gpu.types.GPUBatch(type="LINES", buf=vertex_buffer(columns))

    return device.batches.uploads.get(("strokes", direction), (placement.shape, placement.fields), assemble)
