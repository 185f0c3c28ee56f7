"""Alpha-mapped triangles, such as leaf cards: which parts of them are there, and which are holes."""

import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .arrays import Array

SOLID = -1  # in place of a mask's number, on a triangle without holes


@dataclass(frozen=True, eq=False)
class AlphaMask:
    """An image of where a material is opaque. It repeats beyond the UV square."""

    texels: Array  # [row, column] of booleans, the bottom row first

    @cached_property
    def key(self) -> int:
        """A checksum of the texels from 1 to 2²⁴ − 1, which a 32-bit float holds exactly."""
        return zlib.crc32(np.packbits(self.texels).tobytes(), self.texels.shape[1]) % (2**24 - 1) + 1

    def at(self, u: Array, v: Array) -> Array:
        """Return whether the texel at each of these UV coordinates is opaque."""
        rows, columns = self.texels.shape
        u, v = u - np.floor(u), v - np.floor(v)
        row, column = (v * rows).astype(np.intp).clip(0, rows - 1), (u * columns).astype(np.intp).clip(0, columns - 1)
        return self.texels.ravel().take(row * columns + column)


class Cutouts(NamedTuple):
    """The holes in a mesh's triangles. Each array's last axis counts the triangles."""

    masks: tuple[AlphaMask, ...]
    mask: Array  # an index into `masks`, or SOLID
    uv: Array  # [u or v, corner, triangle] in the mask's own coordinates, so after any Mapping node
    opacity: Array  # the share of each triangle that is opaque; 1 on solid ones

    @property
    def keys(self) -> Array:
        """The key of each triangle's mask, or 0 on a solid one."""
        return np.array([*(mask.key for mask in self.masks), 0], np.int32)[self.mask]

    def is_opaque(self, triangle: Array, u: Array, v: Array) -> Array:
        """Return whether each of these triangles is opaque at its UV coordinates."""
        mask, is_opaque = self.mask.take(triangle), np.ones(len(triangle), bool)
        for number, alpha in enumerate(self.masks):
            some = np.flatnonzero(mask == number)
            is_opaque[some] = alpha.at(u.take(some), v.take(some))
        return is_opaque
