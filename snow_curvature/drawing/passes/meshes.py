"""Drawing the meshes, each at its place."""

from contextlib import suppress
from functools import cache

import gpu
import numpy as np
from mathutils import Matrix

from ...geometry.arrays import Array
from ...scene.cache.placements import Placement
from ..gpu.device import Device, Textures
from ..gpu.programs import Program
from ..gpu.uniforms import Frame
from ..variant_key import VariantKey
from .mesh_programs import Columns, layout_for, mesh_program, textured_program

_mesh_program, _textured_program = cache(mesh_program), cache(textured_program)


def draw_meshes(
    device: Device, placements: list[Placement], frame: Frame, variant: VariantKey, textures: Textures
) -> None:
    row = 0
    for placement in placements:
        is_instanced = bool(placement.instance_batch)
        for submesh in placement.submeshes:
            batch, texture = device.batches.textured(submesh)
            draw_placed(
                device,
                _textured_program(variant, is_instanced),
                {"base_color_map": texture},
                batch,
                placement,
                frame,
                row,
            )
        if not placement.submeshes:
            columns, lines = Columns.of(placement.fields), placement.fields and placement.fields.lines
            own = {"lines": device.batches.lines(lines)} if lines else {}
            batch = device.batches.laid_out(placement, layout_for(variant, columns))
            draw_placed(
                device, _mesh_program(variant, columns, is_instanced), textures | own, batch, placement, frame, row
            )
        row += len(placement.matrices)


def draw_placed(
    device: Device,
    program: Program,
    textures: Textures,
    batch: gpu.types.GPUBatch,
    placement: Placement,
    frame: Frame,
    row: int = 0,
) -> None:
    """Draw one placement, with those of its push constants that the program declares.

    `row` is its first in the table of objects. `shaders/common/placement.glsl` explains the constants.
    """
    to_eye = anchor_matrix(placement)
    to_eye[:3, 3] -= frame.view.eye
    values = {
        "placement": Matrix(to_eye),
        "normal_matrix": Matrix(placement.space.normals_to_world),
        "field_scales": (placement.curvature_scale(frame.look) * frame.look.curvature_strength, placement.space.unit),
        "object_row": row,
        "plain_color": (*placement.color, 1.0),
    }
    draw_all(device, program, textures, batch, placement, {name: values[name] for _, name in program.push_constants})


def anchor_matrix(placement: Placement) -> Array:
    """Return the 4 × 4 matrix to the world from the mesh, or from the origin of its instance batch."""
    matrix = placement.matrix.copy()
    if placement.instance_batch:
        matrix[:3, :3] = np.eye(3)
    return matrix


def draw_all(
    device: Device,
    program: Program,
    textures: Textures,
    batch: gpu.types.GPUBatch,
    placement: Placement,
    values: dict[str, object],
) -> None:
    """Draw the batch once, or once per instance of the placement, with `values` as push constants."""
    instance_batch = placement.instance_batch
    shader = device.bind(
        program, (textures | {"instances": device.batches.instances(instance_batch)}) if instance_batch else textures
    )
    for name, value in values.items():
        with suppress(ValueError):  # the compiler drops what a variant does not read
            shader.uniform_float(name, value)
    if instance_batch:
        batch.draw_instanced(shader, instance_count=len(instance_batch.matrices))
    else:
        batch.draw(shader)
