"""Drawing the meshes, each at its place."""

from contextlib import suppress
from functools import cache

import gpu
from mathutils import Matrix

from ...scene.stage.placements import Placement
from ..gpu.device import Device, Textures
from ..gpu.programs import Program
from ..gpu.uniforms import Frame
from ..plan import Plan
from .mesh_programs import Columns, layout_for, mesh_program, painted_program

_mesh_program = cache(mesh_program)
_painted_program = cache(painted_program)


def draw_meshes(device: Device, placements: list[Placement], frame: Frame, plan: Plan, textures: Textures) -> None:
    bound, shader = None, None
    for row, placement in enumerate(placements):
        if placement.paints:
            bound = None
            _draw_painted(device, placement, frame, _painted_program(plan), row)
            continue
        columns = Columns.of(placement.fields)
        program, lines = _mesh_program(plan, columns), placement.fields and placement.fields.lines
        if (program, lines) != bound:
            own = {"lines": device.batches.lines(lines)} if lines else {}
            bound, shader = (program, lines), device.bind(program, textures | own)
        place(shader, program, placement, frame, row)
        device.batches.laid_out(placement, layout_for(plan, columns)).draw(shader)


def _draw_painted(device: Device, placement: Placement, frame: Frame, program: Program, row: int) -> None:
    for paint in placement.paints:
        batch, texture = device.batches.painted(paint)
        shader = device.bind(program, {"paint": texture})
        place(shader, program, placement, frame, row)
        batch.draw(shader)


def place(shader: gpu.types.GPUShader, program: Program, placement: Placement, frame: Frame, row: int = 0) -> None:
    """Set those of the object's values that the program declares; `shaders/common/placement.glsl` explains them."""
    to_eye = placement.matrix.copy()
    to_eye[:3, 3] -= frame.view.eye
    values = {
        "placement": Matrix(to_eye),
        "normal_matrix": Matrix(placement.space.normals_to_world),
        "field_scales": (placement.curvature_scale(frame.look) * frame.look.curvature_strength, placement.space.unit),
        "object_row": row,
        "plain_color": (*placement.color, 1.0),
    }
    for _, name in program.push_constants:
        value = values[name]
        with suppress(ValueError):  # the compiler drops what a variant does not read
            shader.uniform_float(name, value)
