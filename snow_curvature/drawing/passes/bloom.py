"""The halo of lit crystals: a half-size pyramid of three blurred levels, added up."""

import gpu

from ..gpu.device import Device
from ..gpu.resources import Target, draw_state

_LEVELS = 3


class Bloom:
    def __init__(self, width: int, height: int) -> None:
        sizes = [(-(-width // 2**level), -(-height // 2**level)) for level in range(1, _LEVELS + 1)]
        self._levels = [(Target(*size, ("RGBA16F",)), Target(*size, ("RGBA16F",))) for size in sizes]

    def spread(self, device: Device, sparkle: gpu.types.GPUTexture) -> gpu.types.GPUTexture:
        def run(define: str, source: gpu.types.GPUTexture, target: Target, blend: str = "NONE") -> None:
            with target.bound(clear=False), draw_state(blend=blend):
                device.cover("passes/bloom_fragment.glsl", {"source": source}, defines=(define,), reads_frame=False)

        for level, scratch in self._levels:
            run("HALVE", sparkle, level)
            run("AXIS ivec2(1, 0)", level.colors[0], scratch)
            run("AXIS ivec2(0, 1)", scratch.colors[0], level)
            sparkle = level.colors[0]
        for finer, _ in reversed(self._levels[:-1]):
            run("DOUBLE", sparkle, finer, "ADDITIVE_PREMULT")
            sparkle = finer.colors[0]
        return sparkle
