"""Small array tools that the rest of the geometry shares.

Inside this package, vectors are stored as three rows (x, y, z), which keeps every operation contiguous.
`take` and `compress` keep them so, whereas `rows[:, index]` returns them interleaved, and is several times as slow.
NumPy 1 on Windows counts in 32 bits, so a product of two indices needs an array that was made `np.int64`.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

BLOCK = 8192  # triangles whose temporaries still fit the processor's cache
NEXT = np.array([1, 2, 0])
PREVIOUS = np.array([2, 0, 1])
_FAST_ADD_AT = np.lib.NumpyVersion(np.__version__) >= "1.25.0"


def blocks(count: int, size: int = BLOCK) -> Iterator[slice]:
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def zeros(shape: int | tuple[int, ...], dtype: type = float) -> Array:
    """Return zeros for large totals, which then take a quarter less time.

    NumPy 1 asks for huge memory pages for `np.full`, but not for `np.zeros`.
    """
    return np.full(shape, 0, dtype)


def aligned(shape: tuple[int, ...], dtype: type) -> Array:
    """Return an empty array that starts on a cache line, so that no wide load or store straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.empty(size + 64, np.uint8)
    return memory[-memory.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


def corner_rows(triangles: Array) -> Array:
    """Return triangles, (n, 3), as three contiguous rows of native indices, [corner, triangle]."""
    return np.ascontiguousarray(triangles.T, dtype=np.intp)


def scatter_add(totals: Array, index: Array, values: Array) -> None:
    """Do `totals[index] += values` in place, counting repeated indices."""
    index, values = index.ravel(), values.ravel()
    if not _FAST_ADD_AT and totals.dtype.kind in "fc" and index.size:
        # Some Blender builds ship a NumPy whose add.at is twenty times slower than bincount.
        low, high = index.min(), index.max() + 1
        if high - low < 32 * index.size:
            totals.real[low:high] += np.bincount(index - low, values.real)
            if totals.dtype.kind == "c":
                totals.imag[low:high] += np.bincount(index - low, values.imag)
            return
    np.add.at(totals, index, values)


def scatter_max(highest: Array, index: Array, values: Array) -> None:
    """Raise `highest[index]` to the values in place, counting repeated indices."""
    for _ in range(0 if _FAST_ADD_AT else 4):  # a few plain passes leave little for an older NumPy's slow `maximum.at`
        is_higher = values > highest.take(index)
        index, values = index[is_higher], values[is_higher]
        highest[index] = values
    np.maximum.at(highest, index, values)


def dot(a: Array, b: Array) -> Array:
    return np.einsum("i...,i...->...", a, b)


def product(matrix: Array, rows: Array) -> Array:
    """Return `matrix @ rows` for a few long rows. `@` would wake BLAS's threads, which then spin on the other cores."""
    return np.einsum("...j,jn->...n", matrix, rows)


def cross(a: Array, b: Array) -> Array:
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def length(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def ratio(numerator: Array, denominator: Array) -> Array:
    """Return the quotient, with zero wherever the denominator is not positive."""
    is_positive = np.asarray(denominator > 0)
    return numerator / (denominator if is_positive.all() else np.where(is_positive, denominator, np.inf))


def unit(vectors: Array) -> Array:
    return ratio(vectors, length(vectors))


def tangents(normals: Array) -> tuple[Array, Array]:
    """Return two unit vectors, each [axis, n], that make a right-handed frame with each unit normal."""
    steep = np.abs(normals[2]) > 0.9
    first = unit(cross(np.array([np.zeros(steep.shape), steep, ~steep]), normals))
    return first, cross(normals, first)


def mask_of(index: Array, count: int) -> Array:
    mask = np.zeros(count, bool)
    mask[index] = True
    return mask


def touching(triangles: Array, vertex_mask: Array) -> Array:
    """Return the indices of the triangles, (n, 3), that have a corner in the mask."""
    touches = np.zeros(len(triangles), bool)
    for block in blocks(len(triangles) * bool(vertex_mask.any()), 4 * BLOCK):
        corners = vertex_mask.take(triangles[block])
        touches[block] = corners[:, 0] | corners[:, 1] | corners[:, 2]
    return np.flatnonzero(touches)


def run_starts(sorted_keys: Array) -> Array:
    """Return a mask of the first element in each run of equal keys."""
    starts = np.ones(len(sorted_keys), bool)
    starts[1:] = sorted_keys[1:] != sorted_keys[:-1]
    return starts


def rank_in_run(sorted_keys: Array) -> Array:
    """Return each element's position within its run of equal keys, counted from 0."""
    position = np.arange(len(sorted_keys))
    return position - np.maximum.accumulate(position * run_starts(sorted_keys))


def rising_order(keys: Array) -> Array:
    """Return the stable `argsort` of finite floats, several times as fast where NumPy sorts integers with SIMD."""
    bits = len(keys).bit_length()
    if len(keys) < BLOCK or (low := keys.min()) == (high := keys.max()):
        return np.argsort(keys, kind="stable")
    # Each key's first bits are sorted with its index behind them. Little is left for the exact sort after that.
    order = ((keys - low) * (2.0 ** (62 - bits) / (high - low))).astype(np.int64)
    order <<= bits
    order |= np.arange(len(keys))
    order.sort()
    order &= (1 << bits) - 1
    return order.take(np.argsort(keys.take(order), kind="stable"))


def group(keys: Array) -> tuple[Array, Array]:
    """Number the distinct keys. Returns each element's number and each number's first element."""
    order = np.argsort(keys, kind="stable")
    starts = run_starts(keys[order])
    number = np.empty(len(keys), np.intp)
    number[order] = np.cumsum(starts) - 1
    return number, order[starts]


def edge_keys(first: Array, second: Array, vertex_count: int) -> Array:
    """Return one 64-bit integer for each edge, the same in both directions."""
    return np.minimum(first, second).astype(np.int64) * vertex_count + np.maximum(first, second)


def components(count: int, first: Array, second: Array) -> Array:
    """Return for each node of a graph the lowest node of its connected component.

    This is union-find on whole arrays: every edge hooks its higher root to its lower, then pointer jumping flattens the
    trees.
    """
    root = np.arange(count)
    while len(first):
        np.minimum.at(root, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(jumped := root.take(root), root):
            root = jumped
        first, second = root.take(first), root.take(second)
        apart = first != second
        first, second = first[apart], second[apart]
    return root


def renumber(root: Array) -> tuple[Array, int]:
    """Turn the result of `components` into labels 0, 1, 2, ... and their count."""
    number = np.cumsum(root == np.arange(len(root))) - 1
    return number.take(root), int(number[-1]) + 1


def sums_by(labels: Array, rows: Iterable[Array], count: int = 0) -> Array:
    """Return each row's sums over equal labels, as [row, label], with at least `count` labels."""
    return np.array([np.bincount(labels, row, count) for row in rows])


def expand_runs(starts: Array, counts: Array) -> tuple[Array, Array]:
    """Return for every element of the ranges `start` to `start + count` the number of its range, and its value."""
    ends = np.cumsum(counts, dtype=np.intp)
    run = np.bincount(ends, minlength=1)[:-1]
    np.cumsum(run, out=run)  # for short ranges, this is quicker than `repeat`
    return run, np.arange(len(run), dtype=np.intp) + (starts - ends + counts).take(run)


def matches(sorted_keys: Array, wanted: Array) -> tuple[Array, Array]:
    """Return indices into `wanted` and into `sorted_keys`, for every pair that holds the same key."""
    starts = np.searchsorted(sorted_keys, wanted)
    return expand_runs(starts, np.searchsorted(sorted_keys, wanted, "right") - starts)


def scramble(index: Array) -> Array:
    """Return a 64-bit multiply-xorshift hash of each index."""
    mixed = index * np.int64(-0x61C8864680B583EB)
    mixed ^= mixed >> 29
    mixed *= np.int64(0x2545F4914F6CDD1D)
    return mixed
