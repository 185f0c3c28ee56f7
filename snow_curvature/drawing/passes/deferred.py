"""The way of drawing for shadows and surface detail: store the surface, shade each pixel once, then composite."""

from dataclasses import replace

import gpu
import numpy as np

from ...lighting.settings.cover import ROCK_COLOR
from ...scene.stage.placements import Placement
from ..gpu.device import Device, Textures
from ..gpu.programs import Program
from ..gpu.resources import Target, draw_state, table_texture
from ..gpu.uniforms import Frame
from ..plan import Plan, switches
from .bloom import Bloom
from .mesh_programs import PLACEMENT, SURFACE_INPUTS
from .meshes import draw_meshes, draw_placed


def lighting_program(plan: Plan) -> Program | None:
    features = plan.features
    return (
        Program.for_screen(
            "passes/lighting_fragment.glsl",
            samplers=(
                "g_place",
                "g_normal",
                "g_face",
                "objects",
                *switches(slope_map=features.projected_normal_map),
                *("grid_starts", "grids", "incoming") * features.object_light,
            ),
            depth_samplers=switches(shadow_map=features.shadows),
            outputs=("out_color", *switches(out_sparkle=features.bloom)),
            defines=plan.look_defines + features.defines,
            model_source=plan.model_source,
        )
        if plan.is_deferred
        else None
    )


def composite_program(plan: Plan, is_crowd: bool) -> Program | None:
    """Where depth matters, the meshes carry the finished pixels to the target, and so give it theirs."""
    if not plan.is_deferred:
        return None
    program = Program.for_screen(
        "passes/composite_fragment.glsl",
        samplers=("g_place", "light", *switches(bloom=plan.features.bloom)),
        defines=plan.look_defines
        + switches(BLOOM=plan.features.bloom, SMOOTH_EDGES=plan.over_scene, PANE=plan.is_pane),
    )
    if plan.keeps_depth:
        carried = replace(program, vertex="passes/carrier_vertex.glsl", inputs=SURFACE_INPUTS, push_constants=PLACEMENT)
        return carried.for_crowd(is_crowd)
    return program


class Deferred:
    """The targets for one picture size."""

    def __init__(self, width: int, height: int, with_bloom: bool) -> None:
        self._gbuffer = Target(width, height, ("RGBA32F", "RGBA16F", "RGBA16F"), depth=True)
        self._light = Target(width, height, ("RGBA32F", "RGBA16F")[: 1 + with_bloom])
        self._bloom = Bloom(width, height) if with_bloom else None

    def draw(
        self, device: Device, placements: list[Placement], frame: Frame, plan: Plan, maps: Textures, blend: str
    ) -> None:
        lighting, composite, of_crowds = (
            lighting_program(plan),
            composite_program(plan, False),
            composite_program(plan, True),
        )
        assert lighting and composite and of_crowds
        with self._gbuffer.bound(), draw_state(depth=True):
            draw_meshes(device, placements, frame, plan, maps)
        textures = maps | dict(zip(("g_place", "g_normal", "g_face"), self._gbuffer.colors, strict=True))
        textures |= {"objects": _object_table(placements, frame), "light": self._light.colors[0]}
        with self._light.bound(), draw_state():
            device.cover(lighting, textures)
        if self._bloom:
            textures["bloom"] = self._bloom.spread(device, self._light.colors[1])
        with draw_state(depth=plan.keeps_depth, blend=blend):
            if not plan.keeps_depth:
                return device.cover(composite, textures)
            for placement in placements:
                program = of_crowds if placement.crowd else composite
                draw_placed(device, program, textures, device.batches.mesh(placement), placement, frame)


def _object_table(placements: list[Placement], frame: Frame) -> gpu.types.GPUTexture:
    entries = [np.empty((len(placement.matrices), 4, 4), np.float32) for placement in placements]
    for entry, placement in zip(entries, placements, strict=True):
        entry[:, :3, :3] = placement.turns.transpose(0, 2, 1)
        entry[:, :3, 3] = np.einsum("ni,nij->nj", frame.view.eye - placement.matrices[:, :3, 3], placement.turns)
        size = placement.overview.size * placement.units if placement.overview else 1.0
        is_rock = placement.is_thin and not placement.has_material
        entry[:, 3, :3] = np.negative(ROCK_COLOR) if is_rock else placement.color
        entry[:, 3, 3] = -1.0 if placement.paints else np.maximum(size, 1e-20) * placement.is_snow
    return table_texture(np.concatenate(entries))
