"""The numbers in a TIFF's strips or tiles."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....geometry.arrays import Array
from ...scratch import PIECE_CELLS, Piece
from .compression import CHUNK_BYTES, DECODERS, NONE, PACKBITS, Chunks

_ROWS_PER_STRIP = 278  # the tag's number
_SEPARATE_PLANES = 2
_DIFFERENCES, _FLOAT_DIFFERENCES = 2, 3
_LARGEST_RATIO = 50_000  # of a block's size to that of its compressed data
_WRONG_SIZE = "the file is damaged: a block does not have the size that its header gives"


def check_page(page: Any) -> None:
    """Raise ValueError if the image cannot be decoded or is cut off, before anything is allocated for it."""
    if page.compression not in DECODERS:
        name = getattr(page.compression, "name", f"number {page.compression}")
        raise ValueError(f"its compression, {name}, cannot be decoded; save it with DEFLATE, LZW or ZSTD")
    if page.dtype is None or page.dtype.kind not in "biuf" or page.bitspersample not in (1, 8 * page.dtype.itemsize):
        kind = "complex" if page.sampleformat in (5, 6) else f"{page.bitspersample}-bit"
        raise ValueError(f"its {kind} numbers cannot be decoded")
    if page.predictor not in (1, _DIFFERENCES, _FLOAT_DIFFERENCES) or page.fillorder != 1 or page.imagedepth != 1:
        raise ValueError("its predictor, bit order or depth cannot be decoded")
    if len(page.dataoffsets) != _block_count(page) * _planes(page) or not page.dataoffsets:
        raise ValueError("the file is damaged: its blocks do not add up to the size in its header")
    check_length(page)


def check_length(page: Any) -> None:
    ends = [start + length for start, length in zip(page.dataoffsets, page.databytecounts, strict=False)]
    if max(ends, default=0) > page.parent.filehandle.size:
        raise ValueError("the file is cut off: it is shorter than its header says")


def band_pieces(page: Any, band: int, blank: float = 0) -> Iterator[Piece]:
    """Yield one band in pieces, in the file's type, with `blank` where a sparse file has left a block out."""
    (rows, columns), count = _block_shape(page), _block_count(page)
    first, sample = (band * count, 0) if _planes(page) > 1 else (0, band)
    step = max(PIECE_CELLS // (columns * page.samplesperpixel), 1)
    for index in range(count):
        down, across = divmod(index, -(-page.imagewidth // columns))
        top, left = down * rows, across * columns
        height, width = min(rows, page.imagelength - top), min(columns, page.imagewidth - left)
        counts = [min(step, height - row) for row in range(0, height, step)]
        if page.databytecounts[first + index]:
            runs = (run[:, :width, sample] for run in _runs_of_rows(page, first + index, counts))
        else:
            runs = (np.full((count, width), blank, page.dtype) for count in counts)
        for number, run in enumerate(runs):
            yield top + number * step, left, run.astype(page.dtype, copy=False)


def _planes(page: Any) -> int:
    return page.samplesperpixel if page.planarconfig == _SEPARATE_PLANES else 1


def _block_shape(page: Any) -> tuple[int, int]:
    return (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, page.imagewidth)


def _block_count(page: Any) -> int:
    rows, columns = _block_shape(page)
    return -(-page.imagelength // rows) * -(-page.imagewidth // columns)


def _runs_of_rows(page: Any, index: int, counts: list[int]) -> Iterator[Array]:
    """Yield one strip or tile in runs of these numbers of rows, each as [row, column, sample]."""
    (most_rows, columns), samples = _block_shape(page), page.samplesperpixel // _planes(page)
    row_bytes, length = -(-columns * samples * page.bitspersample // 8), page.databytecounts[index]
    # A last strip may be padded to the height of the others, even if that is more than the image has.
    most = min(max(most_rows, page.tags.valueof(_ROWS_PER_STRIP, 0)) * row_bytes, _LARGEST_RATIO * length)
    stored = _stored(page, page.dataoffsets[index], min(length, most) if page.compression == NONE else length)
    waiting, data, total = counts[::-1], bytearray(), 0
    for chunk in _decoded(page, stored):
        if (total := total + len(chunk)) > most:
            raise ValueError(_WRONG_SIZE)
        data += chunk if waiting else b""
        while waiting and len(data) >= (size := waiting[-1] * row_bytes):
            yield _numbers(page, np.frombuffer(data[:size], np.uint8).reshape(waiting.pop(), -1), columns, samples)
            del data[:size]
    if waiting:
        raise ValueError(_WRONG_SIZE)


def _stored(page: Any, start: int, length: int) -> Chunks:
    for done in range(0, length, CHUNK_BYTES):
        page.parent.filehandle.seek(start + done)
        yield page.parent.filehandle.read(min(CHUNK_BYTES, length - done))


def _decoded(page: Any, chunks: Chunks) -> Chunks:
    try:
        yield from DECODERS[page.compression](chunks)
    except ImportError as error:
        raise ValueError(f"its compression needs the Python package {error.name}, which this Blender lacks") from None
    except Exception as error:  # each library has its own
        raise ValueError(f"its compressed data is damaged ({error})") from None


def _numbers(page: Any, block: Array, columns: int, samples: int) -> Array:
    """Return the numbers, [row, column, sample], in rows of decoded bytes."""
    rows, size = len(block), page.dtype.itemsize
    predictor = 1 if page.compression in (NONE, PACKBITS) else page.predictor
    if page.bitspersample == 1:
        block = np.unpackbits(block, axis=1)[:, : columns * samples]
    elif predictor == _FLOAT_DIFFERENCES:
        planes = block.reshape(rows, -1, samples).cumsum(axis=1, dtype=np.uint8).reshape(rows, size, -1)
        block = np.ascontiguousarray(planes.transpose(0, 2, 1)).view(page.dtype.newbyteorder(">"))
    elif predictor == _DIFFERENCES:
        differences = block.view(f"{page.parent.byteorder}u{size}").reshape(rows, columns, samples)
        block = differences.cumsum(axis=1, dtype=f"u{size}").view(page.dtype)
    else:
        block = block.view(page.dtype.newbyteorder(page.parent.byteorder))
    return block.reshape(rows, columns, samples)
