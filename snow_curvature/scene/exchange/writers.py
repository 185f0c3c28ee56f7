"""The files that curvature can be written to, a record each. Loads neither NumPy nor Blender."""

from dataclasses import dataclass
from pathlib import Path

from ...formats.files import FileError, FilePath
from ...lazy import Lazy
from ...setting import Choice, Setting


@dataclass(frozen=True)
class Writer:
    choice: Choice
    extension: str
    write: Lazy  # (path, parts, metadata); a slow one returns its steps
    takes_objects: bool = False  # then (path, objects, results, options, metadata)
    takes_raster: bool = False  # the parts then know the grid that they were imported from


# fmt: off
_RECORDS = (
    Writer(Choice(0, "CSV", "CSV", "A table with a row for each vertex"),
           ".csv", Lazy("formats.writers.csv_table:write_csv")),
    Writer(Choice(1, "NPZ", "NPZ", "Arrays for NumPy"),
           ".npz", Lazy("formats.writers.npz:write_npz")),
    Writer(Choice(2, "PLY", "PLY", "A mesh with float properties and colors, for MeshLab and CloudCompare"),
           ".ply", Lazy("formats.writers.ply:write_ply")),
    Writer(Choice(3, "VTP", "VTP", "A mesh with point data, for ParaView"),
           ".vtp", Lazy("formats.writers.vtp:write_vtp")),
    Writer(Choice(4, "GLB", "GLB", "glTF with custom attributes and colors, for game engines"),
           ".glb", Lazy("scene.exchange.native_formats:write_glb"), takes_objects=True),
    Writer(Choice(5, "BLEND", "Blend", "Copies of the objects with the attributes"),
           ".blend", Lazy("scene.exchange.native_formats:write_blend"), takes_objects=True),
    Writer(Choice(6, "GEOTIFF", "GeoTIFF", "A band for each value, on the grid that the terrain was imported from"),
           ".tif", Lazy("formats.writers.geotiff:write_geotiff"), takes_raster=True),
)
# fmt: on

WRITERS = {writer.extension: writer for writer in _RECORDS}
WRITERS[".tiff"] = WRITERS[".tif"]
EXTENSION_OF_FORMAT = {writer.choice.name: writer.extension for writer in _RECORDS}
EXPORT_FORMAT = Setting(
    "format", "Format", "choice", "CSV", "The kind of file to write", choices=tuple(item.choice for item in _RECORDS)
)
assert len(set(WRITERS.values())) == len(_RECORDS), "an extension has two writers"


def writer_for(path: FilePath) -> Writer:
    extension = Path(path).suffix.lower()
    if extension not in WRITERS:
        raise FileError(path, f"cannot write {extension or 'a file without an extension'}; use {', '.join(WRITERS)}")
    return WRITERS[extension]
