"""An image's size from its header, so that an oversized one is refused before Blender allocates it."""

import mmap
import struct

from ..files import FilePath
from ..limits import check_count, check_file_size


def check_image_header(path: FilePath) -> None:
    check_file_size(path)
    width, height = image_size(path)
    check_count(width * height, "pixels")


def image_size(path: FilePath) -> tuple[int, int]:
    with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        try:
            if data[:4] == b"\x89PNG":
                if data.rfind(b"IEND") < 0:
                    raise ValueError("the image is cut off")
                return struct.unpack_from(">II", data, 16)
            if data[:4] == b"v/1\x01" and (found := data.find(b"dataWindow\0box2i\0")) > 0:
                left, top, right, bottom = struct.unpack_from("<4i", data, found + 21)
                return right - left + 1, bottom - top + 1
            if data[:2] in (b"II", b"MM"):
                return _tiff_size(data)
            if data[:2] == b"\xff\xd8":
                return _jpeg_size(data)
        except (struct.error, KeyError, OverflowError):
            raise ValueError("the image's header is cut off or damaged") from None
    raise ValueError("it is not a PNG, TIFF, OpenEXR or JPEG image")


def _tiff_size(data: mmap.mmap) -> tuple[int, int]:
    order = "<" if data[:2] == b"II" else ">"
    is_big = struct.unpack_from(order + "H", data, 2)[0] == 43
    pointer, counter = ("Q", "Q") if is_big else ("I", "H")
    (start,) = struct.unpack_from(order + pointer, data, 8 if is_big else 4)
    (count,) = struct.unpack_from(order + counter, data, start)
    width, size = struct.calcsize(pointer), {}
    for entry in range(min(count, 16)):  # the tags are sorted, and these two come early
        place = start + struct.calcsize(counter) + entry * (4 + 2 * width)
        tag, kind = struct.unpack_from(order + "HH", data, place)
        if tag in (256, 257):
            size[tag] = struct.unpack_from(order + {3: "H", 4: "I", 16: "Q"}[kind], data, place + 4 + width)[0]
    return size[256], size[257]


def _jpeg_size(data: mmap.mmap) -> tuple[int, int]:
    place = 2
    while True:
        marker, length = struct.unpack_from(">xBH", data, place)
        if marker in (0xC0, 0xC1, 0xC2):
            height, width = struct.unpack_from(">HH", data, place + 5)
            return width, height
        place += 2 + length
