"""A decoder for TIFF's LZW (Lempel–Ziv–Welch) compression, on arrays.

Between two codes that clear the table, a code's width depends only on its position, so all can be read at once. Each
stands for a byte or for a copy of earlier output, and pointer jumping follows the copies back in a few steps.
"""

import numpy as np

from ....geometry.arrays import Array

_CLEAR, _END, _FIRST_ENTRY = 256, 257, 258
_WIDTHS = np.repeat(np.arange(9, 13, dtype=np.intp), [254, 512, 1024, 3400])
_ENDS = np.cumsum(_WIDTHS)
_STARTS, _MASKS = _ENDS - _WIDTHS, (1 << _WIDTHS) - 1


def decode_lzw(data: bytes, most: int) -> bytes:
    """Return the decoded bytes of one strip or tile. Decoding stops once there are more than `most`."""
    if len(data) < 2 or int.from_bytes(data[:2]) >> 7 != _CLEAR:
        raise ValueError("LZW data must begin by clearing its table")
    words: Array = np.ndarray(len(data), ">u4", data + bytes(3), strides=(1,))  # the four bytes from each byte on
    place, parts, size = 9, [], 0
    while size <= most and (count := int(np.searchsorted(_ENDS, 8 * len(data) - place, "right"))):
        bits = place + _STARTS[:count]
        codes = (words[bits >> 3].astype(np.int64) >> (32 - _WIDTHS[:count] - (bits & 7))) & _MASKS[:count]
        stops = np.flatnonzero(codes >> 1 == _CLEAR >> 1)
        if length := stops[0] if len(stops) else count:
            parts.append(_expanded(codes[:length]))
            size += len(parts[-1])
        if not len(stops) or codes[length] == _END:
            break
        place += int(_ENDS[length])
    return b"".join(parts)


def _expanded(codes: Array) -> bytes:
    """Return the bytes of the codes between two clears. Entry n of the table is code n's output and one byte more."""
    own, is_byte = np.arange(len(codes)), codes < _CLEAR
    parent = np.where(is_byte, own, codes - _FIRST_ENTRY)
    if (parent + ~is_byte > own).any():
        raise ValueError("an LZW code is not in the table")
    copied, ancestor = (~is_byte).astype(np.intp), parent
    while (more := copied.take(ancestor)).any():
        copied, ancestor = copied + more, ancestor.take(ancestor)
    starts = np.cumsum(copied) - copied + own
    source = np.repeat(starts.take(parent) - starts, copied + 1)
    source += np.arange(len(source))
    while not np.array_equal(earlier := source.take(source), source):
        source = earlier
    values = np.empty(len(source), np.uint8)
    values[starts] = codes.astype(np.uint8)
    return values.take(source).tobytes()
