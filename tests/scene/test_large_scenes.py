"""Import, operators and export where the product of two indices passes 2³¹; see --narrow-integers."""

import bpy
import numpy as np
import pytest
import rasterio
import shapes
from helpers import add_mesh, attribute, write_off
from PIL import Image

from snow_curvature import render_image
from snow_curvature.formats.parts import Polygons
from snow_curvature.scene.data.meshes import build_mesh, read_vertices
from snow_curvature.scene.exchange.importing import open_file
from snow_curvature.scene.exchange.writers import WRITERS

TORUS = shapes.torus(360, 144)
SIDE = 230
X, Y = np.meshgrid(np.arange(SIDE), np.arange(SIDE))
HEIGHTS = (X * Y).astype(np.uint16)


def test_a_repeated_corner_in_the_last_face_is_found(snow):
    faces = np.vstack([TORUS.triangles, [[7, 7, 9]]])
    assert len(build_mesh("Mesh", Polygons.regular(TORUS.vertices, faces)).polygons) == len(TORUS.triangles)


def test_off_to_attributes_and_a_material(snow, tmp_path):
    (item,) = open_file(write_off(tmp_path / "torus.off", TORUS))
    bpy.ops.snow_curvature.compute(method="QUADRIC", with_directions=True, with_edge_mean=True)
    assert np.abs(attribute(item, "curvature_mean") - TORUS.mean).max() < 0.01
    assert bpy.ops.snow_curvature.to_vertex_group() == bpy.ops.snow_curvature.add_material() == {"FINISHED"}


def test_a_picture_of_joined_objects(snow, tmp_path):
    for place in (-1.5, 1.5):
        add_mesh(TORUS, show=True).location.x = place
    snow.join_tiles, snow.shadow_resolution = True, 256
    render_image(tmp_path / "out.png", size=(64, 32), samples=1, transparent=True)
    alpha = np.asarray(Image.open(tmp_path / "out.png"))[..., 3]
    assert (alpha[:, :28].max(), alpha[:, 36:].max(), alpha.min()) == (255, 255, 0)


GRIDS = {
    "a.asc": lambda path: np.savetxt(
        path, HEIGHTS[::-1], "%d", header=f"ncols {SIDE}\nnrows {SIDE}\ncellsize 1", comments=""
    ),
    "a.xyz": lambda path: np.savetxt(path, np.column_stack([X.ravel(), Y.ravel(), HEIGHTS.ravel()]), "%d"),
    "a.csv": lambda path: np.savetxt(path, HEIGHTS[::-1], "%d", ","),
    "a.tif": lambda path: Image.fromarray(HEIGHTS[::-1].astype(np.float32)).save(path),
}


@pytest.mark.parametrize("name", GRIDS)
def test_grids(snow, tmp_path, name):
    GRIDS[name](tmp_path / name)
    (item,) = open_file(tmp_path / name)
    x, y, z = read_vertices(item.data).T
    assert len(item.data.polygons) == (SIDE - 1) ** 2
    assert np.array_equal(z, (x - x.min()) * (y - y.min()))


@pytest.mark.parametrize("extension", WRITERS)
def test_exports(snow, tmp_path, extension):
    if WRITERS[extension].takes_raster:
        GRIDS["a.tif"](tmp_path / "a.tif")
        open_file(tmp_path / "a.tif")
    else:
        add_mesh(TORUS)
    path = tmp_path / f"out{extension}"
    bpy.ops.snow_curvature.export(filepath=str(path), with_edge_mean=True)
    if WRITERS[extension].takes_raster:
        with rasterio.open(path) as written:
            assert written.shape == HEIGHTS.shape
            assert np.isfinite(written.read()).all()
    else:
        assert path.stat().st_size > 28 * len(TORUS.mean)  # a position and four values
