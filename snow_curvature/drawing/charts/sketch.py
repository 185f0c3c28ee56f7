"""Flat drawings in pixels from the bottom left, in sRGB: collected once, then drawn at every redraw."""

from typing import NamedTuple

import blf
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix
from numpy.typing import ArrayLike

from ...geometry.arrays import Array
from ..gpu.resources import draw_state

Color = tuple[float, float, float, float]
INK: Color = (0.93, 0.93, 0.93, 1.0)


class _Text(NamedTuple):
    text: str
    x: float
    y: float
    align: float  # 0: it starts at x; 1: it ends there
    color: Color


class Sketch:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.texts: list[_Text] = []
        self._quads: list[Array] = []
        self._colors: list[Array] = []

    def boxes(self, left: ArrayLike, bottom: ArrayLike, right: ArrayLike, top: ArrayLike, colors: ArrayLike) -> None:
        left, bottom, right, top = np.broadcast_arrays(*map(np.atleast_1d, (left, bottom, right, top)))
        self._add(np.array([[left, bottom], [right, bottom], [right, top], [left, top]]).transpose(2, 0, 1), colors)

    def line(self, x: Array, y: Array, color: Color) -> None:
        points = np.column_stack([x, y])
        along = np.diff(points, axis=0)
        side = along[:, ::-1] * [-1, 1] / np.linalg.norm(along, axis=1, keepdims=True)
        self._add(np.stack([points[:-1] - side, points[1:] - side, points[1:] + side, points[:-1] + side], 1), color)

    def text(self, text: str, x: float, y: float, align: float = 0.0, color: Color = INK) -> None:
        self.texts.append(_Text(text, x, y, align, color))

    def draw(self, left: float, bottom: float, scale: float, target_size: tuple[int, int]) -> None:
        """Draw into the bound framebuffer of `target_size` pixels, with the sketch's origin at `left` and `bottom`."""
        to_clip = np.diag([2 / target_size[0], 2 / target_size[1], 1, 1])
        to_clip[:2, 3] = -1
        with gpu.matrix.push_pop(), gpu.matrix.push_pop_projection(), draw_state(blend="ALPHA"):
            gpu.matrix.load_identity()
            gpu.matrix.load_projection_matrix(Matrix(to_clip))
            corners = np.concatenate(self._quads)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 2) * scale + [left, bottom]
            positions = np.pad(corners, ((0, 0), (0, 1))).astype(np.float32)
            colors = np.concatenate(self._colors).repeat(6, axis=0).astype(np.float32)
            shader = gpu.shader.from_builtin("SMOOTH_COLOR")
            batch_for_shader(shader, "TRIS", {"pos": positions, "color": colors}).draw(shader)
            blf.size(0, 11 * scale)
            for text, x, y, align, color in self.texts:
                blf.color(0, *color)
                blf.position(
                    0, round(left + x * scale - align * blf.dimensions(0, text)[0]), round(bottom + y * scale), 0
                )
                blf.draw(0, text)

    def _add(self, quads: Array, colors: ArrayLike) -> None:
        self._quads.append(quads)
        self._colors.append(np.broadcast_to(colors, (len(quads), 4)))
