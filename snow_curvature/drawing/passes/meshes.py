"""Drawing the meshes: shaded at once, as data, or into the G-buffer."""

from contextlib import suppress

import gpu
import numpy as np
from mathutils import Matrix

from ...lighting.look import Look
from ...lighting.settings.conditions import (
    NORMAL_VIEWS,
    SCALAR_VIEWS,
    SCREEN_VIEWS,
    is_enhanced,
    is_lit,
    uses_sharpening,
)
from ...scene.stage.stage import Placement
from ..gpu.device import Device, Textures
from ..gpu.programs import Program
from ..gpu.uniforms import Frame

MESH_CONSTANTS = (("MAT4", "placement"), ("MAT4", "traits"))
_GBUFFER_OUTPUTS = ("out_place", "out_normal", "out_face")
_EXTRA_INPUTS = {
    "UV": (("VEC2", "uv"),),
    "FLAT": (("VEC3", "centre"), ("VEC3", "side_1"), ("VEC3", "side_2")),
}


def draw_meshes(
    device: Device,
    placements: list[Placement],
    frame: Frame,
    defines: tuple[str, ...] = (),
    textures: Textures | None = None,
) -> None:
    """With the define GBUFFER, the meshes are stored instead of shaded."""
    bound, shader, textures = None, None, textures or {}
    for row, placement in enumerate(placements):
        layout = corner_layout(placement, frame.look, defines)
        program = _program(placement, frame.look, layout, defines, textures)
        if program != bound:
            bound, shader = program, device.bind(program, {name: textures[name] for name in program.samplers})
        assert shader is not None
        place(shader, placement, frame, row)
        (device.batches.corners(placement, layout) if layout else device.batches.mesh(placement)).draw(shader)


def place(shader: gpu.types.GPUShader, placement: Placement, frame: Frame, row: int = 0) -> None:
    """Set the two matrices that `shaders/common/placement.glsl` describes."""
    matrix, traits = placement.matrix.copy(), np.zeros((4, 4))
    matrix[:3, 3] -= frame.view.eye
    traits[:3, :3], traits[:3, 3] = placement.normal_matrix, placement.color
    traits[3, :3] = placement.curvature_scale(frame.look) * frame.look.curvature_strength, placement.field_unit, row
    shader.uniform_float("placement", Matrix(matrix))
    with suppress(ValueError):  # the compiler drops it where the view shows a term that the model lacks
        shader.uniform_float("traits", Matrix(traits))


def corner_layout(placement: Placement, look: Look, defines: tuple[str, ...]) -> str:
    """Why each triangle needs vertices of its own; empty if it does not."""
    fields = placement.fields
    if fields is None or look.view in NORMAL_VIEWS + SCREEN_VIEWS:
        return ""
    if "UV_NORMAL_MAP" in defines:
        return "UV"
    if look.view not in SCALAR_VIEWS:
        return {"FLAT": "FLAT", "VERTEX_FLAT": "CELLS"}.get(look.shading, "")
    if "data" not in fields.columns:
        return ""
    if look.data_mode == "VERTEX":
        return "VERTEX_VALUES"
    return "EDGE_VALUES" if look.data_mode == "EDGE" or fields.edge_values is not None else ""


def _program(placement: Placement, look: Look, layout: str, defines: tuple[str, ...], textures: Textures) -> Program:
    """The columns decide, not the look alone: the fields of a big mesh may lag behind a change of settings."""
    inputs, varyings = [("VEC3", "position")], [("VEC3", "v_position"), ("VEC4", "v_normal_k")]
    columns = list(placement.fields.columns) if placement.fields else ["normal_curvature"]
    inputs += [("VEC4", name) for name in columns] + list(_EXTRA_INPUTS.get(layout, ()))
    flags = [*defines, *(f"HAS_{name.upper()}" for name in columns), f"LAYOUT_{layout or 'SHARED'}"]
    flags += ["SHARPEN"] * uses_sharpening(look) + ["ENHANCED"] * (is_enhanced(look) and look.view == "SHADED")
    vertex, fragment, samplers = (
        "passes/mesh_vertex.glsl",
        "passes/mesh_fragment.glsl",
        ["slope_map"] * (layout == "UV"),
    )
    if not placement.fields:
        flags = ["NOT_SNOW", *(name for name in defines if name in ("GBUFFER", "PANE"))]
    elif not is_lit(look):
        fragment, samplers = "passes/data_fragment.glsl", ["color_table"] * (look.view in SCALAR_VIEWS)
        flags += [f"DATA_{look.data_mode}", "NORMALS" if look.view in NORMAL_VIEWS else "SCALARS"]
        varyings.append(("VEC4", "v_data"))
    elif look.shading != "PIXEL":
        vertex, fragment = "passes/lit_vertex.glsl", "passes/lit_fragment.glsl"
        varyings = [("VEC3", "v_position"), *(("VEC3", f"v_color_{corner}") for corner in range(3))]
        samplers = ["shadow_map"] * ("SHADOWS" in defines)
    if vertex == "passes/mesh_vertex.glsl" and {"surroundings", "lift"} & set(columns):
        varyings.append(("VEC4", "v_extras"))
        flags.append("HAS_EXTRAS")
    if layout == "UV":
        varyings.append(("VEC2", "v_uv"))
    elif layout in ("CELLS", "VERTEX_VALUES", "EDGE_VALUES"):
        inputs.append(("VEC3", "corner"))
        varyings.append(("VEC3", "v_corner"))
        flags.append("HAS_CORNER")
    return Program(
        vertex,
        "passes/gbuffer_fragment.glsl" if "GBUFFER" in defines else fragment,
        inputs=tuple(inputs),
        varyings=tuple(varyings),
        push_constants=MESH_CONSTANTS,
        samplers=tuple(name for name in samplers if name in textures),
        outputs=_GBUFFER_OUTPUTS if "GBUFFER" in defines else ("out_color",),
        defines=tuple(flags),
    )
