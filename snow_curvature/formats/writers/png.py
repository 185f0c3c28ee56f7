"""PNG output. Blender's own writer would apply color management and does not report a full disk."""

import struct
import zlib

import numpy as np

from ...geometry.arrays import Array
from ..files import FilePath, replacing

_COLOR_TYPES = {1: 0, 3: 2, 4: 6}  # by number of channels


def write_png(path: FilePath, pixels: Array, bits: int = 8) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(png_bytes(pixels, bits))


def png_bytes(pixels: Array, bits: int = 8) -> bytes:
    """Encode `pixels`, [row, column, channel] in 0 … 1 with the bottom row first, without any color conversion."""
    height, width, channels = pixels.shape
    levels = np.rint(pixels[::-1].clip(0, 1) * (2**bits - 1)).astype(f">u{bits // 8}", order="C")
    rows = levels.reshape(height, -1).view(np.uint8)
    filtered = np.full((height, rows.shape[1] + 1), 2, np.uint8)  # filter 2: the difference from the row above
    filtered[:, 1:] = rows
    filtered[1:, 1:] -= rows[:-1]
    header = struct.pack(">IIBBBBB", width, height, bits, _COLOR_TYPES[channels], 0, 0, 0)
    chunks = ((b"IHDR", header), (b"IDAT", zlib.compress(filtered.tobytes())), (b"IEND", b""))
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data)) for kind, data in chunks
    )
