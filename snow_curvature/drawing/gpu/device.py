"""What the passes share: compiled programs, uploaded meshes, and the means to draw with them."""

from collections.abc import Callable, Hashable
from contextlib import nullcontext
from typing import Any, TypeVar

import gpu

from .batches import Batches
from .programs import Program, Programs
from .resources import Target, draw_state

T = TypeVar("T")
Textures = dict[str, gpu.types.GPUTexture]


def is_software() -> bool:
    """Whether the processor does the drawing, for want of a graphics card."""
    return bool(gpu.platform.device_type_get() == "SOFTWARE")


class Device:
    def __init__(self) -> None:
        self.programs = Programs()
        self.batches = Batches()
        self.uniforms: gpu.types.GPUUniformBuf | None = None  # of the frame being drawn

    def bind(self, program: Program, textures: Textures | None = None) -> gpu.types.GPUShader:
        """Bind the program with its textures and the frame's uniforms, and return its shader."""
        shader = self.programs[program]
        shader.bind()
        if program.reads_frame:
            shader.uniform_block("frame", self.uniforms)
        for name in program.samplers + program.depth_samplers:
            shader.uniform_sampler(name, (textures or {})[name])
        return shader

    def draw_fullscreen(self, program: Program, textures: Textures | None = None) -> None:
        self.batches.screen.draw(self.bind(program, textures))

    def fill(
        self,
        target: Target | None,
        program: Program,
        textures: Textures,
        values: dict[str, Any] | None = None,
        part: gpu.types.GPUBatch | None = None,
    ) -> None:
        """Run a full-screen program over `target`, cleared first, or else over the bound framebuffer.

        `values` has the push constants by name. `part` has the triangles to fill, if not all of it.
        """
        with target.bound() if target else nullcontext(), draw_state():
            shader = self.bind(program, textures)
            for _, name in program.push_constants:
                shader.uniform_float(name, (values or {})[name])
            (part or self.batches.screen).draw(shader)


class LruCache:
    """A least-recently-used cache. It frees the oldest item before it makes a new one, to spare GPU memory."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._items: dict[Hashable, Any] = {}

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        item = self._items.pop(key, None)
        while len(self._items) >= self._capacity:
            del self._items[next(iter(self._items))]
        self._items[key] = item = make() if item is None else item
        return item
