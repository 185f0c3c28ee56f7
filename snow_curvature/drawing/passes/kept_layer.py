"""A transparent layer that is kept from one redraw to the next, for as long as it would come out the same."""

from collections.abc import Callable

import gpu
import numpy as np

from ...geometry.arrays import Array
from ..gpu.device import Device, is_software
from ..gpu.programs import Program
from ..gpu.resources import Target, draw_state

_LAYER = Program.for_screen("passes/layer_fragment.glsl", samplers=("layer",), reads_frame=False)


def can_keep_layers() -> bool:
    """Whether this is software OpenGL.

    A graphics card draws a layer sooner than it hands over its depth, and in Vulkan the layer comes out wrong.
    """
    return is_software() and gpu.platform.backend_type_get() == "OPENGL"


class KeptLayer:
    def __init__(self) -> None:
        self._target: Target | None = None
        self._signature: object = None
        self._depth: Array = np.zeros((0, 0))

    def note_depth(self) -> None:
        """Forget the layer if the bound framebuffer's depth is not what it was at the last call."""
        if not np.array_equal(depth := _bound_depth(), self._depth):
            self._target, self._depth = None, depth

    def blend(self, device: Device, signature: object, draw: Callable[[], None]) -> None:
        """Blend what `draw` draws into the bound framebuffer, whose depth hides it.

        `draw` must blend premultiplied colors and write no depth. It is called only if the `signature` has changed,
        which must cover what it reads, and what has written depth since `note_depth`.
        """
        if not self._target or signature != self._signature:
            self._target, depth = None, _bound_depth()
            target = Target(depth.shape[1], depth.shape[0], ("RGBA16F",), depth)
            with target.bound():
                draw()
            self._target, self._signature = target, signature
        with draw_state(blend="ALPHA_PREMULT"):
            device.draw_fullscreen(_LAYER, {"layer": self._target.colors[0]})


def _bound_depth() -> Array:
    """Return the bound framebuffer's depth as [row, column]."""
    x, y, width, height = gpu.state.viewport_get()
    buffer = gpu.state.active_framebuffer_get().read_depth(x, y, width, height)
    buffer.dimensions = width * height  # older versions report wrong strides for more dimensions
    return np.array(buffer, np.float32).reshape(height, width)
