"""Drawing the dustings, as a transparent layer over the finished picture."""

from functools import cache

import gpu

from ...scene.cache.placements import Placement
from ..gpu.device import Device, Textures
from ..gpu.programs import Program
from ..gpu.resources import draw_state
from ..gpu.uniforms import Frame
from ..variant_key import VariantKey, switches
from .mesh_programs import PLACEMENT
from .meshes import draw_placed

_VARYINGS = ("v_position", "v_place", "v_anchor", "v_axis_x", "v_axis_y", "v_axis_z")


def dusting_program(variant: VariantKey, is_instanced: bool, has_holes: bool, has_gbuffer: bool) -> Program | None:
    """Return the program that shades a dusting, or None in a view of anything but the shaded snow."""
    if variant.view != "SHADED":
        return None
    features = variant.features
    program = Program(
        "passes/dusting_vertex.glsl",
        "passes/dusting_fragment.glsl",
        inputs=tuple(("VEC3", name) for name in ("position", "normal", "dusting", "place")),
        varyings=(*(("VEC3", name) for name in _VARYINGS), ("VEC4", "v_normal_k"), ("VEC2", "v_dusting")),
        push_constants=(*PLACEMENT, ("FLOAT", "snow_depth")),
        samplers=switches(g_place=has_gbuffer),
        depth_samplers=switches(shadow_map=features.shadows),
        defines=(
            "NOT_SNOW",  # it has no fields
            "OBJECT_LIGHT",  # from its stored openness
            *variant.look_defines,
            *switches(SHADOWS=features.shadows, GLITTER=features.glitter, RELIEF=features.relief),
            *switches(PANE=variant.is_pane, BEHIND_GBUFFER=has_gbuffer),
        ),
        model_source=variant.model_source,
    )
    return program.cut_out(has_holes).instanced(is_instanced)


_dusting_program = cache(dusting_program)


def draw_dustings(
    device: Device, dustings: list[Placement], frame: Frame, variant: VariantKey, textures: Textures
) -> None:
    """Blend the dustings into the bound framebuffer. Each lies on something opaque, so they need no sorting."""
    has_gbuffer = "g_place" in textures and not variant.over_scene  # in a viewport it lacks the carriers
    with draw_state(depth=True, blend="ALPHA_PREMULT"):
        gpu.state.depth_mask_set(False)
        for placement in dustings:
            for part in device.batches.dusting_parts(placement):
                if program := _dusting_program(variant, bool(placement.instance_batch), part.has_holes, has_gbuffer):
                    draw_placed(device, program, textures | part.textures, part.batch, placement, frame)
