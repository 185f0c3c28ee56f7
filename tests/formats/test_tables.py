"""What follows from the tables of readers and writers."""

import bpy
import pytest
from helpers import ROOT, python
from sample_files import sample_file

from snow_curvature.formats.files import FileError
from snow_curvature.scene.exchange.importing import open_file
from snow_curvature.scene.exchange.readers import READERS, SURFACE_READERS
from snow_curvature.scene.exchange.writers import WRITERS


@pytest.mark.parametrize("extension", SURFACE_READERS)
def test_every_surface_format_imports(snow, tmp_path, extension):
    path = sample_file(tmp_path, extension)
    bpy.ops.snow_curvature.import_surface(filepath=str(path.rename(path.with_suffix(extension.upper()))))
    mesh = bpy.context.object.data
    assert len(mesh.polygons) >= 2
    assert bool(mesh.uv_layers) == (extension != ".off")
    assert "taken for" not in mesh.get("snow_curvature_notes", "")


def test_a_text_grid_imports_under_any_name_with_a_note(snow, tmp_path):
    path = sample_file(tmp_path, ".asc").rename(tmp_path / "a.grd")
    bpy.ops.snow_curvature.import_surface(filepath=str(path))
    mesh = bpy.context.object.data
    assert (len(mesh.vertices), mesh["snow_curvature_notes"]) == (6, ".grd was taken for a text grid")
    with pytest.raises(FileError, match=r"cannot read \.grd; use .*\.asc"):
        open_file(path)
    path.write_bytes(b"DSBB\0\1\2\3 binary")
    with pytest.raises(RuntimeError, match=r"binary data, not text \(\.grd was taken for a text grid\)"):
        bpy.ops.snow_curvature.import_surface(filepath=str(path))


def test_the_tables_load_without_numpy_or_blender():
    tables = "snow_curvature.scene.exchange.readers, snow_curvature.scene.exchange.writers"
    assert python("-c", f"import sys, {tables}; print({{'numpy', 'bpy'}} & set(sys.modules))").stdout == "set()\n"


def test_the_docs_name_every_extension():
    page = (ROOT / "docs" / "files.md").read_text(encoding="utf-8")
    assert [extension for extension in READERS | WRITERS if f"`{extension}`" not in page] == []
