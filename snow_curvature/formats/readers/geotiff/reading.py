"""The heights in a TIFF."""

import logging
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from ....geometry.arrays import Array
from ...files import FilePath, naming
from ...options import TerrainOptions
from ...rasters import PROJECTED_SYSTEM
from ...text.numbers import parse_float
from ..height_pixels import COLOR_ADVICE, decoded_heights, image_grid
from ..land import Grid, as_floats, matrix_grid, resized_grid
from ..land_mesh import check_room
from ..sidecars import beside
from .georeference import Georeference, read_georeference
from .pixels import check_length, check_page, read_band

_BLENDER_DECODES = (1, 2, 3, 4, 5, 7, 8, 32773, 32946)  # it gives zeros for the other compressions
_GREY, _MASK, _ALPHAS = (0, 1), 4, (1, 2)
_MOST_PAGES = 64  # overviews and their masks
_WEB_MERCATOR = (3857, 3785)


def read_tiff(path: FilePath, options: TerrainOptions) -> Grid | None:
    """Return the TIFF's heights as a grid, or None for a plain image that Blender can read."""
    with _opened(path) as tiff:
        page = tiff.pages.first
        reference = read_georeference(page, path)
        check_length(page)
        if reference.is_plain and page.compression in _BLENDER_DECODES:
            return None
        check_page(page)
        masks = [
            other
            for other in tiff.pages[1:_MOST_PAGES]
            if other.subfiletype == _MASK and other.shape == page.shaped[2:4]
        ]
        cells = page.imagewidth * page.imagelength
        check_room(cells, 0 if masks or reference.no_data is not None else cells, options)
        heights, notes = _heights(page, reference, options)
        for mask in masks:
            check_page(mask)
            heights[read_band(mask, 0) == 0] = np.nan
        white = np.iinfo(page.dtype).max if page.dtype.kind in "iu" and options.height_encoding == "GREY" else 1
    if mask_file := beside(path, Path(path).suffix + ".msk"):
        with naming(mask_file), _opened(mask_file) as tiff:
            check_page(mask := tiff.pages.first)
            if mask.shaped[2:4] != heights.shape:
                raise ValueError("this mask has another size than its image")
            heights[read_band(mask, 0) == 0] = np.nan
    if reference.is_plain:
        return image_grid(heights / white, options)
    if options.height_scale == white > 1:  # the way to real heights while integers were read as shares of white
        heights = heights / np.float64(white)
        notes.append(f"the heights are real already, so the height scale of {white} was not applied")
    grid = matrix_grid(heights, options) if reference.to_map is None else _placed(heights, reference, options)
    grid.notes += notes
    grid.guesses_holes = False
    return grid


@contextmanager
def _opened(path: FilePath) -> Iterator[Any]:
    """Yield the open TIFF, and raise ValueError if its tags are damaged.

    The library passes over a damaged tag with a line in its log, which would leave the heights misplaced.
    """

    def refuse_errors(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            faults.append(record.getMessage())
        return False

    faults: list[str] = []
    logging.getLogger("tifffile").addFilter(refuse_errors)
    try:
        with tifffile.TiffFile(path) as tiff, np.errstate(all="ignore"):
            if faults:
                raise tifffile.TiffFileError(faults[0])
            yield tiff
    except (tifffile.TiffFileError, LookupError, TypeError, AttributeError, ArithmeticError, struct.error) as error:
        faults.append(str(error))
    finally:
        logging.getLogger("tifffile").removeFilter(refuse_errors)
    if faults:
        raise ValueError("the TIFF's header is cut off or damaged")


def _heights(page: Any, reference: Georeference, options: TerrainOptions) -> tuple[Array, list[str]]:
    bands, notes = page.samplesperpixel, []
    has_alpha = bands in (2, 4) and page.extrasamples[-1:] in [(kind,) for kind in _ALPHAS]
    if options.height_encoding != "GREY":
        if bands < 3 or page.dtype != np.uint8:
            raise ValueError("this encoding needs three channels of 8 bits")
        heights = decoded_heights([read_band(page, band) for band in range(3)], options)
    elif page.photometric not in _GREY:
        raise ValueError(COLOR_ADVICE)
    else:
        marker = _marker(reference.no_data, page.dtype)
        stored = read_band(page, 0, marker or 0)
        heights = as_floats(stored)
        if marker is not None:
            heights[stored == marker] = np.nan
        if (reference.scale, reference.offset) != (1, 0):
            heights = heights.astype(float) * reference.scale + reference.offset
        notes += [f"the first of its {bands} bands was used"] * (bands - has_alpha > 1)
    if has_alpha:
        heights[read_band(page, bands - 1) == 0] = np.nan
    return heights, notes


def _marker(text: str | None, kind: np.dtype) -> Any:
    """Return the no-data value in the file's own type, or None if there is none or that type cannot hold it."""
    if text is None or not str(text).strip():
        return None
    try:
        value = int(text) if text.strip().lstrip("-").isdigit() else parse_float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"its no-data value {text[:30]!r} is not a number") from None
    if kind.kind == "f":
        return kind.type(value)
    fits = kind.kind != "b" and value % 1 == 0 and np.iinfo(kind).min <= value <= np.iinfo(kind).max
    return kind.type(value) if fits else None


def _placed(heights: Array, reference: Georeference, options: TerrainOptions) -> Grid:
    assert reference.to_map is not None
    steps, first, frame = reference.to_map[:, :2], reference.to_map[:, 2], reference.frame
    sizes = np.hypot(*steps)
    is_sound = np.abs(reference.to_map).max() < 1e12 * sizes.min() < 1e40
    if not (is_sound and abs(np.linalg.det(steps / sizes)) > 1e-3):
        raise ValueError("its cell size or its origin is not a usable number")
    if options.cell_size:
        return resized_grid(heights if steps[1, 1] <= 0 else heights[::-1], frame, options)
    signs = np.array([np.sign(steps[0, 0]) or 1, 1])
    signs[1] = signs[0] * np.sign(np.linalg.det(steps / sizes))
    turn = steps / sizes * signs
    x, y = (
        (start + step * np.arange(count))[:: int(np.sign(step))]
        for start, step, count in zip(np.linalg.solve(turn, first), sizes * signs, heights.shape[::-1], strict=True)
    )
    grid = Grid(x=x, y=y, heights=heights[:: int(signs[1]), :: int(signs[0])], turn=turn, frame=frame)
    if (
        frame.keys.get(PROJECTED_SYSTEM) in _WEB_MERCATOR
        and (stretch := np.cosh(first[1].clip(-3e7, 3e7) / 6378137)) > 1.02
    ):
        grid.notes.append(f"Web Mercator stretches distances {stretch:.2f} times here, which lowers the curvature")
    return grid
