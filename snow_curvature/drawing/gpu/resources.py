"""GPU buffers, textures and state."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import gpu
import numpy as np

from ...geometry.arrays import Array

LIST_ROW = 2048  # texels, as in `shaders/common/list.glsl`
EXACT_INTEGERS = 1 << 24  # a 32-bit float holds every whole number up to this one


def vertex_buffer(columns: dict[str, Array]) -> gpu.types.GPUVertBuf:
    layout = gpu.types.GPUVertFormat()
    for name, values in columns.items():
        layout.attr_add(id=name, comp_type="F32", len=values.shape[1], fetch_mode="FLOAT")
    buffer = gpu.types.GPUVertBuf(layout, len(next(iter(columns.values()))))
    for name, values in columns.items():
        buffer.attr_fill(name, np.ascontiguousarray(values, np.float32))
    return buffer


def check_texture_size(width: int, height: int) -> None:
    """Raise a ValueError if the GPU allows no texture of this size. Blender would report an "unknown error"."""
    if max(width, height) > (limit := gpu.capabilities.max_texture_size_get()):
        raise ValueError(
            f"the scene or the picture is too large for this GPU: it needs a texture of {width:,} × {height:,}, "
            f"and the longest side allowed is {limit:,}"
        )


def check_exact_indices(texel_count: int, contents: str) -> None:
    """Raise a ValueError if a table of `contents` is too long for the floats that point into it."""
    if texel_count > EXACT_INTEGERS:
        raise ValueError(
            f"too many {contents} to draw: they fill {texel_count:,} texels, and the limit is {EXACT_INTEGERS:,}"
        )


def data_texture(texels: Array) -> gpu.types.GPUTexture:
    """Upload an array of [row, column, RGBA or just R] as a texture of 32-bit floats."""
    check_texture_size(texels.shape[1], texels.shape[0])
    data = gpu.types.Buffer("FLOAT", texels.size, np.ascontiguousarray(texels, np.float32).ravel())
    kind = "R32F" if texels.shape[2] == 1 else "RGBA32F"
    return gpu.types.GPUTexture((texels.shape[1], texels.shape[0]), format=kind, data=data)


def table_texture(entries: Array) -> gpu.types.GPUTexture:
    """Upload an array of [entry, texel, RGBA] as a texture with 1024 entries to a row."""
    width = min(len(entries), 1024)
    padded = np.zeros((-(-len(entries) // width) * width, *entries.shape[1:]), np.float32)
    padded[: len(entries)] = entries
    return data_texture(padded.reshape(-1, width * entries.shape[1], 4))


def list_texture(*parts: Array) -> gpu.types.GPUTexture:
    """Upload arrays of [texel, RGBA] end to end, as one texture that `shaders/common/list.glsl` indexes."""
    count = sum(map(len, parts))
    return data_texture(np.concatenate([*parts, np.zeros((-count % LIST_ROW, 4), np.float32)]).reshape(-1, LIST_ROW, 4))


def list_target(count: int) -> "Target":
    """Return a target with at least `count` pixels, laid out like a list texture."""
    return Target(LIST_ROW, -(-count // LIST_ROW))


class Target:
    """A framebuffer and its textures."""

    def __init__(
        self, width: int, height: int, formats: tuple[str, ...] = ("RGBA32F",), depth: "bool | Target | Array" = False
    ) -> None:
        """`depth` may be another target, whose depth this one then shares, or an array. Neither is ever cleared."""
        check_texture_size(width, height)
        self._owns_depth = depth is True
        self.size = (width, height)
        self.colors = [gpu.types.GPUTexture(self.size, format=name) for name in formats]
        self.depth: Any = gpu.types.GPUTexture(self.size, format="DEPTH_COMPONENT32F") if depth is True else None
        if isinstance(depth, Target):
            self.depth = depth.depth
        elif isinstance(depth, np.ndarray):
            data = gpu.types.Buffer("FLOAT", depth.size, depth.ravel())
            self.depth = gpu.types.GPUTexture(self.size, format="DEPTH_COMPONENT32F", data=data)
        self._framebuffer = gpu.types.GPUFrameBuffer(depth_slot=self.depth, color_slots=self.colors)

    @contextmanager
    def bound(self, clear: bool = True) -> Iterator[None]:
        with self._framebuffer.bind():
            if clear:
                if self.colors:
                    with draw_state():
                        self._framebuffer.clear(color=(0.0, 0.0, 0.0, 0.0))
                if self._owns_depth:
                    self.clear_depth()
            yield

    def clear_depth(self) -> None:
        """Reset the depth to the far plane. The target must be bound."""
        with draw_state(depth=True):
            self._framebuffer.clear(depth=1.0)

    def wait(self) -> None:
        """Block until the GPU has finished drawing into this target."""
        with self._framebuffer.bind():
            self._framebuffer.read_color(0, 0, 1, 1, 4, 0, "FLOAT")

    def read(self) -> Array:
        """Return the first color texture as floats in [row, column, RGBA], the bottom row first."""
        width, height = self.size
        with self._framebuffer.bind():
            buffer = self._framebuffer.read_color(0, 0, width, height, 4, 0, "FLOAT")
        buffer.dimensions = width * height * 4  # older versions report wrong strides for more dimensions
        return np.array(buffer, np.float32).reshape(height, width, 4)


@contextmanager
def draw_state(depth: bool = False, blend: str = "NONE") -> Iterator[None]:
    """Set the depth test, depth writing and blending for a block, and restore them after it."""
    state = gpu.state
    before = state.depth_test_get(), state.depth_mask_get(), state.blend_get()
    state.depth_test_set("LESS_EQUAL" if depth else "NONE")
    state.depth_mask_set(depth)
    state.blend_set(blend)
    try:
        yield
    finally:
        state.depth_test_set(before[0])
        state.depth_mask_set(before[1])
        state.blend_set(before[2])


@contextmanager
def where_drawn() -> Iterator[None]:
    """Within this block, a full-screen pass skips the pixels where no mesh was drawn, by the depth test."""
    with draw_state():
        gpu.state.depth_test_set("GREATER")
        yield


class Uploads:
    """GPU copies of arrays, found again by the arrays' identity."""

    def __init__(self) -> None:
        self._copies: dict[tuple[Any, ...], tuple[tuple[Any, ...], Any]] = {}

    def get(self, kind: Any, sources: tuple[Any, ...], upload: Callable[[], Any]) -> Any:
        key = (kind, *map(id, sources))
        if key not in self._copies:
            # Holding the sources keeps their ids from being reused.
            self._copies[key] = (sources, upload())
        return self._copies[key][1]

    def keep_only(self, live: list[Any]) -> None:
        ids = set(map(id, live))
        self._copies = {key: copy for key, copy in self._copies.items() if ids.issuperset(key[1:])}
