"""The halo of lit crystals: a half-size pyramid of three blurred levels, added up."""

from enum import Enum

import gpu

from ..gpu.device import Device
from ..gpu.programs import Program
from ..gpu.resources import Target, draw_state

_LEVELS = 3


class Step(Enum):
    HALVE = "HALVE"
    ACROSS = "AXIS ivec2(1, 0)"
    UPWARDS = "AXIS ivec2(0, 1)"
    DOUBLE = "DOUBLE"


def bloom_program(step: Step) -> Program:
    return Program.for_screen(
        "passes/bloom_fragment.glsl", samplers=("source",), defines=(step.value,), reads_frame=False
    )


class Bloom:
    def __init__(self, width: int, height: int) -> None:
        sizes = [(-(-width // 2**level), -(-height // 2**level)) for level in range(1, _LEVELS + 1)]
        self._levels = [(Target(*size, ("RGBA16F",)), Target(*size, ("RGBA16F",))) for size in sizes]

    def spread(self, device: Device, sparkle: gpu.types.GPUTexture) -> gpu.types.GPUTexture:
        def run(step: Step, source: gpu.types.GPUTexture, target: Target, blend: str = "NONE") -> None:
            with target.bound(clear=False), draw_state(blend=blend):
                device.cover(bloom_program(step), {"source": source})

        for level, scratch in self._levels:
            run(Step.HALVE, sparkle, level)
            run(Step.ACROSS, level.colors[0], scratch)
            run(Step.UPWARDS, scratch.colors[0], level)
            sparkle = level.colors[0]
        for finer, _ in reversed(self._levels[:-1]):
            run(Step.DOUBLE, sparkle, finer, "ADDITIVE_PREMULT")
            sparkle = finer.colors[0]
        return sparkle
