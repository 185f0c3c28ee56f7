"""A tiled TIFF of 32-bit floats, written a window at a time and in any order."""

import struct
import zlib
from typing import Any, BinaryIO

import numpy as np

from ...geometry.arrays import Array
from ..scratch import windows

TILE = 256  # cells along a side
Tag = tuple[int, str, Any]  # its number, the type of its values in `struct`'s letters, and the values or a text
_LARGEST_CLASSIC_FILE = 2**32 - 1
_HEADER_BYTES = 16  # BigTIFF's, which leaves the choice to the end
_TYPES = {"s": 2, "H": 3, "I": 4, "d": 12, "Q": 16}
_DEFLATE, _BLACK_IS_ZERO, _SEPARATE_PLANES, _FLOATS = 8, 1, 2, 3
_EFFORT = 1  # the last digits of floats are noise, which more effort does not shrink


class TiledTiff:
    """The tiles go to the file as they come, and the directory after them. It becomes a BigTIFF only if it must."""

    def __init__(self, file: BinaryIO, bands: int, rows: int, columns: int) -> None:
        self._file, self._shape = file, (bands, rows, columns)
        self._starts, self._lengths = np.zeros((2, bands, -(-rows // TILE), -(-columns // TILE)), np.int64)
        file.write(bytes(_HEADER_BYTES))

    def write(self, band: int, top: int, left: int, values: Array) -> None:
        """Write a window of one band. It starts at a tile's corner, and ends at one or at the image's edge."""
        for rows, columns in windows(values.shape, TILE, TILE):
            tile, part = np.full((TILE, TILE), np.nan, "<f4"), values[rows, columns]
            tile[: part.shape[0], : part.shape[1]] = part
            place = band, (top + rows.start) // TILE, (left + columns.start) // TILE
            self._starts[place] = self._file.tell()
            self._lengths[place] = self._file.write(zlib.compress(tile.data, _EFFORT))

    def finish(self, tags: list[Tag]) -> None:
        self._file.write(bytes(self._file.tell() % 2))
        start = self._file.tell()
        is_big = start + len(self._directory(tags, start, True)) > _LARGEST_CLASSIC_FILE
        self._file.write(self._directory(tags, start, is_big))
        self._file.seek(0)
        self._file.write(b"II" + (struct.pack("<HHHQ", 43, 8, 0, start) if is_big else struct.pack("<HI", 42, start)))

    def _directory(self, more_tags: list[Tag], start: int, is_big: bool) -> bytes:
        (bands, rows, columns), pointer = self._shape, "Q" if is_big else "I"
        tags: list[Tag] = [
            (256, "I", [columns]),  # ImageWidth
            (257, "I", [rows]),  # ImageLength
            (258, "H", [32] * bands),  # BitsPerSample
            (259, "H", [_DEFLATE]),  # Compression
            (262, "H", [_BLACK_IS_ZERO]),  # PhotometricInterpretation
            (277, "H", [bands]),  # SamplesPerPixel
            (284, "H", [_SEPARATE_PLANES]),  # PlanarConfiguration
            (322, "I", [TILE]),  # TileWidth
            (323, "I", [TILE]),  # TileLength
            (324, pointer, self._starts.ravel()),  # TileOffsets
            (325, "I", self._lengths.ravel()),  # TileByteCounts
            (338, "H", [0] * (bands - 1)),  # ExtraSamples: the other bands are neither colors nor opacity
            (339, "H", [_FLOATS] * bands),  # SampleFormat
        ]
        tags = sorted((tag for tag in tags + more_tags if len(tag[2])), key=lambda tag: tag[0])
        width, entries, long_values = struct.calcsize(pointer), struct.pack("<Q" if is_big else "<H", len(tags)), b""
        end = start + len(entries) + len(tags) * (4 + 2 * width) + width
        for number, kind, values in tags:
            data = values.encode(errors="replace") + b"\0" if kind == "s" else np.array(values, "<" + kind).tobytes()
            entries += struct.pack("<HH" + pointer, number, _TYPES[kind], len(data) // struct.calcsize(kind))
            if len(data) <= width:
                entries += data.ljust(width, b"\0")
            else:
                entries += struct.pack("<" + pointer, end + len(long_values))
                long_values += data + bytes(len(data) % 2)
        return entries + bytes(width) + long_values
