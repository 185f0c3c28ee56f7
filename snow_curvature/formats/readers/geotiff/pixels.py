"""The numbers in a TIFF's strips or tiles."""

import io
import lzma
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
import tifffile

from ....geometry.arrays import Array
from .lzw import decode_lzw

_NONE, _PACKBITS, _SEPARATE_PLANES = 1, 32773, 2
_DIFFERENCES, _FLOAT_DIFFERENCES = 2, 3
_LARGEST_RATIO = 50_000  # of a block's size to that of its compressed data


def _whole_stream(decoder: Any, data: bytes, most: int) -> bytes:
    decoded = decoder.decompress(data, most + 1)
    if not decoder.eof and len(decoded) <= most:
        raise ValueError("the data ends early")
    return decoded


def _zstd(data: bytes, most: int) -> bytes:
    import zstandard

    return zstandard.ZstdDecompressor().stream_reader(io.BytesIO(data), read_across_frames=True).read(most + 1)


_DECODERS: dict[int, Callable[[bytes, int], bytes]] = {
    _NONE: lambda data, most: data[:most],
    5: decode_lzw,
    **dict.fromkeys((8, 32946), lambda data, most: _whole_stream(zlib.decompressobj(), data, most)),
    _PACKBITS: lambda data, most: bytes(tifffile.TIFF.DECOMPRESSORS[_PACKBITS](data)),
    34925: lambda data, most: _whole_stream(lzma.LZMADecompressor(), data, most),
    50000: _zstd,
}


def check_page(page: Any) -> None:
    """Raise ValueError if the image cannot be decoded or is cut off, before anything is allocated for it."""
    if page.compression not in _DECODERS:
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


def read_band(page: Any, band: int, blank: float = 0) -> Array:
    """Return one band as [row, column] in the file's type, with `blank` where a sparse file has left a block out."""
    values = np.empty((page.imagelength, page.imagewidth), page.dtype)
    (rows, columns), count, file = _block_shape(page), _block_count(page), page.parent.filehandle
    first, sample = (band * count, 0) if _planes(page) > 1 else (0, band)
    for index in range(count):
        down, across = divmod(index, -(-page.imagewidth // columns))
        target = values[down * rows : (down + 1) * rows, across * columns : (across + 1) * columns]
        if length := page.databytecounts[first + index]:
            file.seek(page.dataoffsets[first + index])
            target[:] = _block(page, file.read(length), len(target))[:, : target.shape[1], sample]
        else:
            target[:] = blank
    return values


def _planes(page: Any) -> int:
    return page.samplesperpixel if page.planarconfig == _SEPARATE_PLANES else 1


def _block_shape(page: Any) -> tuple[int, int]:
    return (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, page.imagewidth)


def _block_count(page: Any) -> int:
    rows, columns = _block_shape(page)
    return -(-page.imagelength // rows) * -(-page.imagewidth // columns)


def _block(page: Any, data: bytes, rows: int) -> Array:
    """Return the first `rows` rows of one strip or tile, decoded, as [row, column, sample]."""
    (most_rows, columns), samples = _block_shape(page), page.samplesperpixel // _planes(page)
    row_bytes, size = -(-columns * samples * page.bitspersample // 8), page.dtype.itemsize
    # A last strip may be padded to the height of the others, even if that is more than the image has.
    most = min(max(most_rows, page.tags.valueof(278, 0)) * row_bytes, _LARGEST_RATIO * len(data))
    try:
        data = _DECODERS[page.compression](data, most)
    except ImportError as error:
        raise ValueError(f"its compression needs the Python package {error.name}, which this Blender lacks") from None
    except Exception as error:  # each library has its own
        raise ValueError(f"its compressed data is damaged ({error})") from None
    if not rows * row_bytes <= len(data) <= most:
        raise ValueError("the file is damaged: a block does not have the size that its header gives")
    block = np.frombuffer(data, np.uint8, rows * row_bytes).reshape(rows, -1)
    predictor = 1 if page.compression in (_NONE, _PACKBITS) else page.predictor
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
