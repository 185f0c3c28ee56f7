"""Time slicing for fragment programs of unknown cost, such as those that trace rays.

Windows resets a driver whose draw takes two seconds (Timeout Detection and Recovery), and a ray among grass costs a
thousand times as much as one to the open sky. So a target is filled in several draws, each sized by the time that the
one before took. That time predicts the next only if both are fair samples of the target, so its blocks of pixels are
drawn in a low-discrepancy order, and put back in place afterwards.
"""

import time
from collections.abc import Iterator
from typing import Any

import gpu
import numpy as np

from ...geometry.arrays import Array
from ...geometry.steps import Progress, Steps
from .device import Device, Textures
from .programs import Program
from .resources import Target, list_texture, vertex_buffer

BLOCK_WIDTH, BLOCK_HEIGHT = 16, 4  # in pixels, as in `shaders/rays/blocks.glsl`; a GPU runs so many in step
_FIRST_RAYS = 512  # more would save a wait for the GPU, but this draw is sized blindly
_GROWTH = 4  # from one draw to the next, at most
_AIM_SECONDS = 0.05  # a fifth of the 0.25 s that no draw should reach, since the estimate is rough
_AIM_OVER_FIXED_COST = 1.6  # less leaves too little of a draw for rays where that cost is high, as in Vulkan
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_UNIT_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]])  # as two triangles

_UNSHUFFLE = Program.for_screen("rays/unshuffle_fragment.glsl", samplers=("shuffled", "block_order"), reads_frame=False)


class DrawSizer:
    """Chooses how many blocks the next draw takes, as `blocks`, from the times of the draws so far."""

    def __init__(self, rays_per_pixel: int) -> None:
        self.blocks = self._fewest = max(_FIRST_RAYS // (rays_per_pixel * BLOCK_WIDTH * BLOCK_HEIGHT), 1)
        self._fixed_cost = self._previous = 0.0

    def record(self, seconds: float) -> None:
        """Take note that a draw of `blocks` blocks took this long, and size the next."""
        # However small, a draw waits for the driver and for its slowest ray. Aiming below that would never grow it.
        if self.blocks == self._fewest:
            self._fixed_cost = min(seconds, self._previous)  # a single slow draw may have compiled the program
        self._previous, aim = seconds, max(_AIM_SECONDS, _AIM_OVER_FIXED_COST * self._fixed_cost)
        self.blocks = max(int(self.blocks * min(aim / max(seconds, 1e-9), _GROWTH)), self._fewest)


def block_order(count: int) -> Array:
    """Return a permutation of `count` blocks by the golden-ratio sequence. Any run of it is spread evenly."""
    return np.argsort(np.argsort(np.arange(count) * _GOLDEN_RATIO % 1))


def fill_in_timed_draws(
    device: Device,
    size: tuple[int, int],
    program: Program,
    textures: Textures,
    values: dict[str, Any] | None = None,
    rays_per_pixel: int = 1,
    label: str = "Tracing rays",
) -> Steps[Target]:
    """Return a new target of this size, rounded up to whole blocks, with the program's result for each pixel.

    The program must declare the sampler `block_order`, and use `work_pixel` in place of its own coordinates.
    """
    columns, rows = -(-size[0] // BLOCK_WIDTH), -(-size[1] // BLOCK_HEIGHT)
    shuffled, order = Target(columns * BLOCK_WIDTH, rows * BLOCK_HEIGHT), block_order(columns * rows)
    textures = textures | {"block_order": _order_table(order, columns)}
    sizer, done, since_pause = DrawSizer(rays_per_pixel), 0, np.inf
    while done < len(order):
        if since_pause > _AIM_SECONDS / 2:
            yield Progress(label, done / len(order))
            since_pause = 0.0
        end = min(done + sizer.blocks, len(order))
        seconds = _timed_draw(device, shuffled, program, textures, values, range(done, end))
        sizer.record(seconds)
        done, since_pause = end, since_pause + seconds
    result = Target(*shuffled.size)
    device.fill(result, _UNSHUFFLE, textures | {"shuffled": shuffled.colors[0]})
    return result


def _order_table(order: Array, columns: int) -> gpu.types.GPUTexture:
    """Upload the number of blocks in a row, then per block the one that it computes and the one that computes it."""
    table = np.zeros((1 + len(order), 4), np.float32)
    table[0, 0], table[1:, 0], table[1 + order, 1] = columns, order, np.arange(len(order))
    return list_texture(table)


def _timed_draw(
    device: Device, target: Target, program: Program, textures: Textures, values: dict[str, Any] | None, blocks: range
) -> float:
    """Draw these blocks of the target, wait for the GPU, and return the seconds that it took."""
    start, columns = time.perf_counter(), target.size[0] // BLOCK_WIDTH
    # As triangles, which need no scissor state to be restored in the user's viewport.
    squares = [np.add((x, y), _UNIT_SQUARE * size) for x, y, *size in _rectangles(blocks, columns)]
    corners = np.vstack(squares) * (BLOCK_WIDTH, BLOCK_HEIGHT) / target.size * 2 - 1
    with target.bound(clear=False):
        device.fill(
            None, program, textures, values, gpu.types.GPUBatch(type="TRIS", buf=vertex_buffer({"corner": corners}))
        )
    target.wait()
    return time.perf_counter() - start


def _rectangles(blocks: range, columns: int) -> Iterator[tuple[int, int, int, int]]:
    """Yield up to three rectangles (x, y, width, height) that cover a run of blocks, which are numbered row by row."""
    at = blocks.start
    while left := blocks.stop - at:
        y, x = divmod(at, columns)
        width, height = (min(left, columns - x), 1) if x or left < columns else (columns, left // columns)
        yield x, y, width, height
        at += width * height
