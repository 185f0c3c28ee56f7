"""Bloom, the halo of lit crystals: separable blurs at a quarter and at an eighth of the size, added up."""

from enum import Enum

import gpu

from ..gpu.device import Device
from ..gpu.programs import Program
from ..gpu.resources import Target, draw_state


class Step(Enum):
    QUARTER = "SHRINK 4"
    NARROW_ACROSS = "NARROW ivec2(1, 0)"
    NARROW_UPWARDS = "NARROW ivec2(0, 1)"
    HALVE = "SHRINK 2"
    WIDE_ACROSS = "WIDE ivec2(1, 0)"
    WIDE_UPWARDS = "WIDE ivec2(0, 1)"
    DOUBLE = "DOUBLE"


def bloom_program(step: Step) -> Program:
    return Program.for_screen(
        "passes/bloom_fragment.glsl", samplers=("source",), defines=(step.value,), reads_frame=False
    )


class Bloom:
    def __init__(self, width: int, height: int) -> None:
        sizes = [(-(-width // factor), -(-height // factor)) for factor in (4, 8)]
        self._levels = [(Target(*size, ("RGBA16F",)), Target(*size, ("RGBA16F",))) for size in sizes]

    def spread(self, device: Device, sparkle: gpu.types.GPUTexture) -> gpu.types.GPUTexture:
        """Return the halo of the `sparkle` image, as a texture a quarter as wide and high."""

        def run(step: Step, source: gpu.types.GPUTexture, target: Target, blend: str = "NONE") -> None:
            with target.bound(clear=False), draw_state(blend=blend):
                device.draw_fullscreen(bloom_program(step), {"source": source})

        (fine, fine_scratch), (coarse, coarse_scratch) = self._levels
        run(Step.QUARTER, sparkle, fine)
        run(Step.NARROW_ACROSS, fine.colors[0], fine_scratch)
        run(Step.NARROW_UPWARDS, fine_scratch.colors[0], fine)
        run(Step.HALVE, fine.colors[0], coarse)
        run(Step.WIDE_ACROSS, coarse.colors[0], coarse_scratch)
        run(Step.WIDE_UPWARDS, coarse_scratch.colors[0], coarse)
        run(Step.DOUBLE, coarse.colors[0], fine, "ADDITIVE_PREMULT")
        return fine.colors[0]
