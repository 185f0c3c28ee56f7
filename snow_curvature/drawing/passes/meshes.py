"""Drawing the meshes, each at its place."""

from contextlib import suppress
from functools import cache

import gpu
import numpy as np
from mathutils import Matrix

from ...geometry.arrays import Array
from ...scene.cache.placements import Placement
from ..gpu.batches import Batches, Part
from ..gpu.device import Device, Textures
from ..gpu.programs import Program
from ..gpu.uniforms import Frame
from ..variant_key import VariantKey
from .mesh_programs import Columns, layout_for, mesh_program, plain_program, textured_program

_mesh_program, _plain_program, _textured_program = cache(mesh_program), cache(plain_program), cache(textured_program)


def draw_meshes(
    device: Device, placements: list[Placement], frame: Frame, variant: VariantKey, textures: Textures
) -> None:
    row = 0
    for placement in placements:
        for program, part in _parts(device.batches, placement, variant):
            draw_placed(device, program, textures | part.textures, part.batch, placement, frame, row)
        row += len(placement.matrices)


def _parts(batches: Batches, placement: Placement, variant: VariantKey) -> list[tuple[Program, Part]]:
    is_instanced = bool(placement.instance_batch)
    if placement.submeshes:
        parts = map(batches.textured, placement.submeshes)
        return [(_textured_program(variant, is_instanced, part.has_holes), part) for part in parts]
    if placement.shape.cutouts:
        return [(_plain_program(variant, is_instanced, part.has_holes), part) for part in batches.cut_parts(placement)]
    columns, lines = Columns.of(placement.fields), placement.fields and placement.fields.lines
    part = Part(
        batches.laid_out(placement, layout_for(variant, columns)), {"lines": batches.lines(lines)} if lines else {}
    )
    return [(_mesh_program(variant, columns, is_instanced), part)]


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
        "snow_depth": placement.snow_depth,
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
