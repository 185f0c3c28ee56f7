"""What a worker does for `compute` from a raster to a GeoTIFF: it works in windows, without a mesh or Blender."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..formats.files import FileError, naming, replacing
from ..formats.limits import check_file_size, check_memory
from ..formats.metadata import export_metadata, notes_metadata
from ..formats.readers.archives import unpacked
from ..formats.readers.land import Grid
from ..formats.readers.land_mesh import NO_SURFACE, lone_cells_note
from ..formats.readers.land_tile import is_to_be_averaged, land_tile
from ..formats.readers.mosaics import Mosaic, Tile, window_in
from ..formats.scratch import Window, value_range, windows
from ..formats.writers.geotiff import geo_tags
from ..formats.writers.tiff import TILE, TiledTiff
from ..geometry.arrays import Array
from ..geometry.options import GRID_METHOD, Options
from ..geometry.raster_curvature import window_curvature, window_overlap
from ..geometry.repair.repairing import Report
from ..geometry.slope_curvature import SLOPE_NAMES
from ..scene.exchange.readers import SURFACE_READERS
from .tasks import Outcome, Task, object_facts

_SIDE, _SIDE_WITH_RADIUS = 2 * TILE, 4 * TILE  # of a window; a larger one spends less on a wide overlap
_WIDE_OVERLAP = 32  # cells, above which the larger window is used
_BYTES_PER_CELL = 300  # of a window with its overlap
_TOO_NARROW = "the land is under three cells wide"
ReportShare = Callable[[float], None]


def read_tile(task: Task, report: ReportShare) -> Outcome:
    """Put the task's heights in its scratch folder. The outcome has no tile if only a mesh can hold them."""
    start, options = time.perf_counter(), task.terrain_options
    options.scratch_folder, options.report_progress = task.scratch_folder, report
    with naming(task.source), unpacked(task.source) as path, naming(path):
        check_file_size(path, is_streamed=True)
        read = SURFACE_READERS[path.suffix.lower()].read_land
        land = read(path, options) if read else None
        tile = land_tile(Path(task.source).name, land, options)
    if tile and path != Path(task.source):
        tile.notes.insert(0, f"{path.name} was read from the archive")
    if isinstance(land, Grid) and not tile:
        obstacle = "--max-vertices" if is_to_be_averaged(land, options) else "its slanted or uneven cells"
    else:
        obstacle = "" if tile and tile.raster.to_map else "its lack of a place on a map"
    return Outcome(task, tile=tile, facts={"seconds": time.perf_counter() - start, "obstacle": obstacle})


class _Tally:
    """What the report says of all windows together."""

    def __init__(self) -> None:
        self.cells = self.lone = self.narrow = 0
        self.ranges = {"mean": [np.nan] * 2, "gaussian": [np.nan] * 2}

    def add(self, values: dict[str, Array], is_known: Array, has_face: Array) -> None:
        self.cells += int(np.count_nonzero(has_face))
        self.lone += int(np.count_nonzero(is_known & ~has_face))
        self.narrow += int(np.count_nonzero(has_face & np.isnan(values["mean"])))
        for name, ends in self.ranges.items():
            self.ranges[name] = value_range(np.append(value_range(values[name]), ends)).tolist()

    @property
    def notes(self) -> list[str]:
        cells = "1 cell has" if self.narrow == 1 else f"{self.narrow:,} cells have"
        narrow = f"{cells} no value, as there {_TOO_NARROW}"
        return lone_cells_note(self.lone) + [narrow] * bool(self.narrow)


def compute_tile(task: Task, report: ReportShare) -> Outcome:
    """Measure the task's tile, continued by its neighbours, and write the GeoTIFF a window at a time."""
    start, tile, options = time.perf_counter(), task.tile, task.options
    assert tile
    name, tally = Path(task.source).stem, _Tally()
    bands = [*options.curvature_names, *SLOPE_NAMES * options.with_terrain_curvatures]
    overlap = window_overlap(np.minimum(*tile.cell_sizes(range(tile.heights.shape[0]))), options)
    mosaic = Mosaic(tile, task.tiles, 2 * overlap)  # the neighbours' cells may be narrower
    stretch = 1.0 if options.local_units else task.terrain_options.exaggeration
    side = _SIDE_WITH_RADIUS if overlap > _WIDE_OVERLAP else _SIDE
    all_windows = windows(tile.heights.shape, side, side)
    with replacing(task.output) as temporary, temporary.open("wb") as file:
        tiff = TiledTiff(file, len(bands), *tile.heights.shape)
        for number, window in enumerate(all_windows):
            report(number / len(all_windows))
            with naming(task.source):
                values = _window_values(tile, mosaic, window, stretch, options, tally)
            for band, value_name in enumerate(bands):
                tiff.write(band, window[0].start, window[1].start, values[value_name])
        if tally.cells == tally.narrow:
            raise FileError(task.source, f"{_TOO_NARROW}; name a --method" if tally.cells else NO_SURFACE)
        notes = "; ".join([*tile.notes, *tally.notes, *tile.conversion.notes, *mosaic.notes, *task.alone_notes])
        metadata = export_metadata(options, GRID_METHOD, 1.0) | notes_metadata({name: notes})
        tiff.finish(geo_tags(tile.raster, bands, metadata))
    facts = {"outputs": [task.output], "objects": [object_facts(name, tally.cells, Report(), tally.ranges)]}
    outcome = Outcome(task, message=f"{task.output}: {tally.cells:,} vertices, {Report()}", facts=facts)
    return outcome.finished(notes, time.perf_counter() - start + task.seconds_spent)


def _window_values(
    tile: Tile, mosaic: Mosaic, window: Window, stretch: float, options: Options, tally: _Tally
) -> dict[str, Array]:
    down = window_overlap(tile.cell_sizes(mosaic.around(window, 0, 0)[0])[1], options)
    cell_sizes = tile.cell_sizes(mosaic.around(window, down, 0)[0])
    rows, columns = mosaic.around(window, down, window_overlap(cell_sizes[0], options))
    cells = len(rows) * len(columns)
    check_memory(cells * _BYTES_PER_CELL, f"a window of {cells:,} cells", "give a smaller --radius, or coarser cells")
    heights, own = mosaic.read(rows, columns) * stretch, window_in(window, rows, columns)
    size = float(np.sqrt(abs(np.linalg.det(np.array(tile.raster.to_mesh)[:, :2])) * tile.heights.size))
    values, has_face = window_curvature(heights, own, cell_sizes, options, size)
    is_hole = np.isnan(np.asarray(tile.heights[window]))  # even where a neighbour has a height
    for band in values.values():
        band[is_hole] = np.nan
    tally.add(values, ~is_hole, has_face & ~is_hole)
    return values
