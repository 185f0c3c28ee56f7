"""Opacity micromaps: one bit for each of the 64 equal parts of a triangle whose sides are cut in eight."""

from collections.abc import Iterator

import numpy as np

from .arrays import Array, blocks
from .cutouts import AlphaMask, Cutouts

SIDE = 8
_WORD_BITS = 24  # as many as a 32-bit float holds exactly
_BLOCK = 1024  # triangles whose samples still fit the processor's cache


def _centres() -> Array:
    """Return the barycentric weights of the parts' centres, as [part, corner].

    The weights of corners 1 and 2 span a square grid. A cell's lower half has the cell's number, and its upper half
    that of the opposite cell, which lies outside the triangle.
    """
    row, column = np.divmod(np.arange(SIDE**2), SIDE)
    cells = np.column_stack([column, row])
    weights = np.where((row + column < SIDE)[:, None], cells + 1 / 3, SIDE - 1 - cells + 2 / 3) / SIDE
    return np.column_stack([1 - weights.sum(axis=1), weights]).astype(np.float32)


CENTRES = _centres()


def _sampled(masks: tuple[AlphaMask, ...], number: Array, uv: Array) -> Iterator[tuple[Array, Array]]:
    """Yield blocks of the triangles that have a mask, each with whether its parts are opaque, as [part, triangle]."""
    for index, mask in enumerate(masks):
        own = np.flatnonzero(number == index)
        for block in blocks(len(own), _BLOCK):
            yield own[block], mask.at(*(CENTRES @ uv[:, :, own[block]]))


def opaque_shares(masks: tuple[AlphaMask, ...], number: Array, uv: Array) -> Array:
    """Return the share of each triangle that is opaque. The arguments are the first three fields of `Cutouts`."""
    shares = np.ones(len(number), np.float32)
    for triangles, is_opaque in _sampled(masks, number, uv):
        shares[triangles] = is_opaque.mean(axis=0)
    return shares


def hole_words(cutouts: Cutouts) -> Array:
    """Return the micromaps as whole numbers in [triangle, 3] floats, which `shaders/rays/micromap.glsl` reads.

    Bit n is set if part n is a hole, and bit 64 if the triangle has a mask at all. So solid triangles have zeros.
    """
    bit = np.arange(SIDE**2 + 1)
    values = np.zeros((len(bit), 3), np.float32)
    values[bit, bit // _WORD_BITS] = 2.0 ** (bit % _WORD_BITS)
    words = np.zeros((len(cutouts.mask), 3), np.float32)
    for triangles, is_opaque in _sampled(cutouts.masks, cutouts.mask, cutouts.uv):
        words[triangles] = (~is_opaque).T @ values[:-1] + values[-1]
    return words
