"""Drawing the meshes, either shaded at once or into the G-buffer."""

from contextlib import suppress

import numpy as np
from mathutils import Matrix

from ..scene.stage import Placement
from .device import Device, Textures
from .programs import Program
from .uniforms import Frame

GBUFFER_OUTPUTS = ("out_place", "out_normal", "out_face")
# The fields' optional columns, and the define that tells the shaders of each.
_OPTIONAL_COLUMNS = {"surroundings": "HAS_SURROUNDINGS", "extras": "HAS_LIFT"}


def draw_meshes(
    device: Device,
    placements: list[Placement],
    frame: Frame,
    defines: tuple[str, ...],
    into_gbuffer: bool = False,
    textures: Textures | None = None,
) -> None:
    bound, shader = None, None
    for row, placement in enumerate(placements):
        program = _program(placement, defines, into_gbuffer, tuple(textures or ()))
        if program != bound:
            bound, shader = program, device.bind(program, textures if program.samplers else None)
        assert shader is not None
        matrix, traits = placement.matrix.copy(), np.zeros((4, 4))
        matrix[:3, 3] -= frame.view.eye
        traits[:3, :3], traits[:3, 3] = placement.normal_matrix, placement.color
        traits[3, :3] = placement.curvature_scale(frame.look) * frame.look.curvature_strength, placement.field_unit, row
        shader.uniform_float("placement", Matrix(matrix))
        with suppress(ValueError):  # the compiler drops it where the view shows a term that the model lacks
            shader.uniform_float("traits", Matrix(traits))
        by_corner = ("VEC2", "uv") in program.inputs
        (device.batches.corners if by_corner else device.batches.mesh)(placement).draw(shader)


def _program(placement: Placement, defines: tuple[str, ...], into_gbuffer: bool, samplers: tuple[str, ...]) -> Program:
    inputs = [("VEC3", "position"), ("VEC4", "normal_curvature")]
    varyings = [("VEC3", "v_position"), ("VEC4", "v_normal_k")]
    if not placement.fields:
        defines, samplers = ("NOT_SNOW",), ()
    elif optional := [name for name in _OPTIONAL_COLUMNS if name in placement.fields.columns]:
        inputs += [("VEC4", name) for name in optional]
        varyings.append(("VEC4", "v_extras"))
        defines += ("HAS_EXTRAS", *(_OPTIONAL_COLUMNS[name] for name in optional))
    if "UV_NORMAL_MAP" in defines:
        inputs.append(("VEC2", "uv"))
        varyings.append(("VEC2", "v_uv"))
    return Program(
        "mesh_vertex.glsl",
        "gbuffer_fragment.glsl" if into_gbuffer else "mesh_fragment.glsl",
        inputs=tuple(inputs),
        varyings=tuple(varyings),
        push_constants=(("MAT4", "placement"), ("MAT4", "traits")),
        samplers=samplers,
        outputs=GBUFFER_OUTPUTS if into_gbuffer else ("out_color",),
        defines=defines,
    )
