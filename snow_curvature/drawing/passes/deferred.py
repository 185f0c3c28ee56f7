"""Deferred shading: draw the surface into a G-buffer, light each pixel once, then composite onto the target."""

from dataclasses import replace

import gpu
import numpy as np

from ...lighting.settings.thin_cover import ROCK_COLOR
from ...scene.cache.placements import Placement
from ..gpu.device import Device, Textures
from ..gpu.programs import CAN_WRITE_DEPTH, Program
from ..gpu.resources import Target, draw_state, table_texture, where_drawn
from ..gpu.uniforms import Frame
from ..variant_key import VariantKey, switches
from .bloom import Bloom
from .mesh_programs import PLACEMENT, SURFACE_INPUTS
from .meshes import draw_meshes, draw_placed


def lighting_program(variant: VariantKey, with_draft: bool) -> Program | None:
    """Return the program that lights the G-buffer, or None if the variant is not deferred.

    `with_draft` adds the change in the light from objects while some of them move.
    """
    features = variant.features
    with_draft &= features.object_light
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
                *switches(draft_starts=with_draft),
            ),
            depth_samplers=switches(shadow_map=features.shadows),
            outputs=("out_color", *switches(out_sparkle=features.bloom)),
            defines=variant.look_defines + features.defines + switches(WITH_DRAFT=with_draft),
            model_source=variant.model_source,
        )
        if variant.is_deferred
        else None
    )


def finishing_program(variant: VariantKey) -> Program | None:
    """Return the program for bloom, edge smoothing and the tone curve, or None if the variant is not deferred."""
    if not variant.is_deferred:
        return None
    return Program.for_screen(
        "passes/finishing_fragment.glsl",
        samplers=("light", *switches(g_place=variant.over_scene, bloom=variant.features.bloom)),
        defines=variant.look_defines + switches(BLOOM=variant.features.bloom, SMOOTH_EDGES=variant.over_scene),
    )


def composite_program(variant: VariantKey, with_depth: bool) -> Program:
    """Return the full-screen program that copies the finished pixels to the target."""
    return Program.for_screen(
        "passes/composite_fragment.glsl",
        samplers=("finished",),
        depth_samplers=switches(g_depth=with_depth),
        defines=switches(PANE=variant.is_pane),
        writes_depth=with_depth,
    )


def carrier_program(variant: VariantKey, is_instanced: bool) -> Program:
    """Return the program that copies the finished pixels to the target by drawing the meshes again.

    That gives the target their depth where no fragment shader can write one.
    """
    return replace(
        composite_program(variant, False),
        vertex="passes/carrier_vertex.glsl",
        inputs=SURFACE_INPUTS,
        push_constants=PLACEMENT,
    ).instanced(is_instanced)


class Deferred:
    """The G-buffer and later targets for one picture size. They keep the last picture for unchanged redraws."""

    def __init__(self, width: int, height: int, with_bloom: bool, is_linear: bool) -> None:
        self._gbuffer = Target(width, height, ("RGBA32F", "RGBA16F", "RGBA16F"), depth=True)
        self._light = Target(width, height, ("RGBA32F", "RGBA16F")[: 1 + with_bloom], self._gbuffer)
        self._finished = Target(width, height, ("RGBA32F" if is_linear else "RGBA16F",), self._gbuffer)
        self._bloom = Bloom(width, height) if with_bloom else None
        self.signature: object = None  # of what that picture shows

    @property
    def places(self) -> gpu.types.GPUTexture:
        """The G-buffer's `g_place`, which starts with each pixel's distance and object."""
        return self._gbuffer.colors[0]

    def shade(
        self, device: Device, placements: list[Placement], frame: Frame, variant: VariantKey, maps: Textures
    ) -> None:
        lighting, finishing = lighting_program(variant, "draft_starts" in maps), finishing_program(variant)
        assert lighting and finishing
        with self._gbuffer.bound(), draw_state(depth=True):
            draw_meshes(device, placements, frame, variant, maps)
        textures = maps | dict(zip(("g_place", "g_normal", "g_face"), self._gbuffer.colors, strict=True))
        textures |= {"objects": _object_table(placements, frame), "light": self._light.colors[0]}
        for sparkle in self._light.colors[1:]:  # the light itself is read only where something was drawn
            sparkle.clear(format="FLOAT", value=(0.0, 0.0, 0.0, 0.0))
        with self._light.bound(clear=False), where_drawn():
            device.draw_fullscreen(lighting, textures)
        if self._bloom:
            textures["bloom"] = self._bloom.spread(device, self._light.colors[1])
        with self._finished.bound(), where_drawn():
            device.draw_fullscreen(finishing, textures)

    def composite(
        self, device: Device, placements: list[Placement], frame: Frame, variant: VariantKey, blend: str
    ) -> None:
        textures = {"finished": self._finished.colors[0], "g_depth": self._gbuffer.depth}
        with draw_state(depth=variant.keeps_depth, blend=blend):
            if CAN_WRITE_DEPTH or not variant.keeps_depth:
                return device.draw_fullscreen(composite_program(variant, variant.keeps_depth), textures)
            programs = carrier_program(variant, False), carrier_program(variant, True)
            for placement in placements:
                batch = device.batches.mesh(placement)
                draw_placed(device, programs[bool(placement.instance_batch)], textures, batch, placement, frame)


def _object_table(placements: list[Placement], frame: Frame) -> gpu.types.GPUTexture:
    """Upload the entry for each instance that `shaders/passes/lighting_fragment.glsl` reads."""
    entries = [np.empty((len(placement.matrices), 5, 4), np.float32) for placement in placements]
    for entry, placement in zip(entries, placements, strict=True):
        entry[:, :3, :3] = placement.turns.transpose(0, 2, 1)
        entry[:, :3, 3] = np.einsum("ni,nij->nj", frame.view.eye - placement.matrices[:, :3, 3], placement.turns)
        size = placement.overview.size * placement.units if placement.overview else 1.0
        is_rock = placement.is_thin and not placement.has_material
        entry[:, 3, :3] = np.negative(ROCK_COLOR) if is_rock else placement.color
        entry[:, 3, 3] = -1.0 if placement.submeshes else np.maximum(size, 1e-20) * placement.is_snow
        entry[:, 4] = (*placement.heading, placement.snow_depth, 0.0)
    return table_texture(np.concatenate(entries))
