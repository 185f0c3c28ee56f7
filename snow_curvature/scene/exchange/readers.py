"""The files that can be read, a record each. Loads neither NumPy nor Blender."""

from dataclasses import dataclass
from pathlib import Path

from ...formats.files import FileError, FilePath
from ...lazy import Lazy


@dataclass(frozen=True, kw_only=True)
class Reader:
    label: str
    extensions: tuple[str, ...]  # the menu names the first
    check: Lazy | None = None  # (path): refuses what Blender would read in part, or allocate for without asking
    is_y_up: bool = False  # as it arrives in the scene
    is_whole_scene: bool = False  # takes the open scene's place, with a resolution of its own


@dataclass(frozen=True, kw_only=True)
class SurfaceReader(Reader):
    """Our own, for what Blender has no importer for."""

    read: Lazy  # (path) → Polygons; for terrain (path, TerrainOptions)
    is_terrain: bool = True  # takes the terrain options, and gets UVs from above


@dataclass(frozen=True, kw_only=True)
class BlenderReader(Reader):
    load: Lazy  # (absolute path), into the open scene


_TEXT = Lazy("formats.readers.height_text:read_terrain")  # tells the layout from the content
_TABLE = SurfaceReader(label="height table", extensions=(".csv", ".tsv", ".txt", ".dat"), read=_TEXT)

# fmt: off
_RECORDS = (
    SurfaceReader(label="ESRI ASCII grid", extensions=(".asc",), read=_TEXT),
    SurfaceReader(label="XYZ rows", extensions=(".xyz",), read=_TEXT),
    _TABLE,
    SurfaceReader(label="greyscale image", extensions=(".png", ".tif", ".tiff", ".exr", ".jpg", ".jpeg"),
                  read=Lazy("scene.data.images:read_height_image"),
                  check=Lazy("formats.readers.image_header:check_image_header")),
    SurfaceReader(label="OFF mesh", extensions=(".off",), read=Lazy("formats.readers.off:read_off"), is_terrain=False),
    BlenderReader(label="OBJ", extensions=(".obj",), load=Lazy("scene.exchange.blender_importers:import_obj"),
                  check=Lazy("formats.readers.claims:check_obj_indices"), is_y_up=True),
    BlenderReader(label="PLY", extensions=(".ply",), load=Lazy("scene.exchange.blender_importers:import_ply"),
                  check=Lazy("formats.readers.claims:check_ply_size")),
    BlenderReader(label="STL", extensions=(".stl",), load=Lazy("scene.exchange.blender_importers:import_stl"),
                  check=Lazy("formats.readers.claims:check_stl_size")),
    BlenderReader(label="glTF", extensions=(".glb", ".gltf"),
                  load=Lazy("scene.exchange.blender_importers:import_gltf")),
    BlenderReader(label="FBX", extensions=(".fbx",), load=Lazy("scene.exchange.blender_importers:import_fbx")),
    BlenderReader(label="Blend", extensions=(".blend",), load=Lazy("scene.exchange.blender_importers:open_blend"),
                  is_whole_scene=True),
)
# fmt: on

READERS = {extension: reader for reader in _RECORDS for extension in reader.extensions}
SURFACE_READERS = {extension: reader for extension, reader in READERS.items() if isinstance(reader, SurfaceReader)}
assert len(READERS) == sum(len(reader.extensions) for reader in _RECORDS), "an extension has two readers"


def reader_for(path: FilePath) -> SurfaceReader | BlenderReader:
    extension = Path(path).suffix.lower()
    if extension not in READERS:
        raise FileError(path, f"cannot read {extension or 'a file without an extension'}; use {', '.join(READERS)}")
    return READERS[extension]


def surface_reader_for(path: FilePath) -> tuple[SurfaceReader, str]:
    """Text grids go by many names (.grd, .dem, none), so any other counts as one, with a note that says so."""
    extension = Path(path).suffix.lower()
    if extension in SURFACE_READERS:
        return SURFACE_READERS[extension], ""
    return _TABLE, f"{extension or 'a file without an extension'} was taken for a text grid"
