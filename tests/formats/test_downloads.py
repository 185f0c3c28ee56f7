"""SRTM tiles, raw height maps, GRASS grids and encoded images."""

import bpy
import numpy as np
import pytest
import rasterio
from PIL import Image
from surveys import gdal_points, imported, map_points, notes, write_tiff

from snow_curvature.scene.exchange.importing import open_file

pytestmark = pytest.mark.usefixtures("snow")
SLOPE = 300 * np.arange(5)[:, None] + 7 * np.arange(5)


def test_an_srtm_tile_lies_where_gdal_has_it(tmp_path):
    heights = (np.arange(1201)[:, None] - 2 * np.arange(1201)).astype(">i2")
    heights[:300, :600] = -32768
    heights.tofile(path := tmp_path / "S34W071.hgt")
    item = imported(path, max_vertices=10_000)
    x, y, z = map_points(item).T
    assert "longitude -70.500000, latitude -33.500000" in notes(item)
    with rasterio.open(path) as file:  # a degree there is 92.92 by 110.91 km
        expected = np.ravel(list(file.sample(np.column_stack([x / 92_925 - 70.5, y / 110_920 - 33.5]), masked=False)))
    assert np.percentile(np.abs(z - expected), 98) < 2
    assert not ((x < -2000) & (y > 30_000)).any()


@pytest.mark.parametrize(("name", "size", "cause"), [("tile.hgt", 50, "N44W072"), ("N44W072.hgt", 48, "cut off")])
def test_a_bad_srtm_tile(tmp_path, name, size, cause):
    (tmp_path / name).write_bytes(bytes(size))
    with pytest.raises(RuntimeError, match=cause):
        imported(tmp_path / name)


@pytest.mark.parametrize("order", "<>")
def test_raw_heights_in_either_byte_order(tmp_path, order):
    SLOPE[:3].astype(order + "u2").tofile(path := tmp_path / "a.r16")
    with pytest.raises(RuntimeError, match="--raw-width"):
        imported(path)
    assert map_points(imported(path, raw_width=5, height_scale=65535))[:, 2] == pytest.approx(SLOPE[2::-1].ravel())


def test_grass_as_gdal_reads_it(tmp_path):
    header = "north: 5200100\nsouth: 5200000\neast: 600150\nwest: 600000\nrows: 5\ncols: 5\nnull: 7\n"
    np.savetxt(path := tmp_path / "a.asc", SLOPE[:, [1, 0, 2, 3, 4]], "%d", header=header.strip(), comments="")
    assert map_points(imported(path)) == pytest.approx(gdal_points(path), rel=0, abs=1e-3)


def test_grass_with_angles_stars_and_a_multiplier(tmp_path):
    header = "north: 60:00:07.2N\nsouth: 60N\neast: 9W\nwest: 9:00:10.8W\nrows: 2\ncols: 3\nmultiplier: 0.5\n"
    (tmp_path / "a.asc").write_text(header + "2 4 *\n6 8 9\n")
    assert imported(tmp_path / "a.asc").dimensions[:] == pytest.approx((55.80, 111.41, 3), rel=1e-3)


def test_a_comma_in_an_esri_grid_is_decimal(tmp_path):
    (tmp_path / "a.asc").write_text("ncols 2\nnrows 2\ncellsize 1\n94,001 95,002\n96,003 97,004\n")
    assert map_points(imported(tmp_path / "a.asc"))[:, 2] == pytest.approx([96.003, 97.004, 94.001, 95.002])


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
@pytest.mark.parametrize(
    ("encoding", "color", "height"), [("TERRAIN_RGB", (1, 150, 136), 407.2), ("TERRARIUM", (137, 219, 68), 2523.266)]
)
def test_encoded_heights_on_request(tmp_path, name, encoding, color, height):
    Image.new("RGB", (3, 3), color).save(tmp_path / "a.png")
    write_tiff(tmp_path / "a.tif", np.array(color, "u1").repeat(9).reshape(3, 3, 3))
    assert map_points(imported(tmp_path / name, height_encoding=encoding))[:, 2] == pytest.approx(height)


def test_a_text_grid_cut_inside_its_last_number(tmp_path):
    (tmp_path / "a.asc").write_text("ncols 4\nnrows 3\ncellsize 1\n" + ("1001 1002 1003 1004\n" * 3)[:-3])
    with pytest.raises(RuntimeError, match="cut off after 10;"):
        imported(tmp_path / "a.asc")


@pytest.mark.parametrize(
    ("name", "text", "size"),
    [
        ("a.prj", "Projection STATEPLANE\nZunits NO\nUnits FEET\n", (1200 / 3937,) * 3),
        ("a.prj", rasterio.CRS.from_epsg(2227).to_wkt(version="WKT2_2019"), (1200 / 3937,) * 3),
        ("a.asc.aux.xml", "<PAMDataset><PAMRasterBand><Scale>0.1</Scale></PAMRasterBand></PAMDataset>", (1, 1, 0.1)),
    ],
    ids=["arcinfo", "wkt2", "scale"],
)
def test_files_beside_a_text_grid_give_its_units(tmp_path, name, text, size):
    (tmp_path / "a.asc").write_text("ncols 2\nnrows 2\ncellsize 1\n1 2\n1 2\n")
    (tmp_path / name).write_text(text)
    assert imported(tmp_path / "a.asc").dimensions[:] == pytest.approx(size)


def test_usd_in_centimeters(tmp_path):
    mesh = "int[] faceVertexCounts = [3]\nint[] faceVertexIndices = [0, 1, 2]\n"
    mesh += "point3f[] points = [(0, 0, 0), (100, 0, 0), (0, 100, 0)]\n"
    (tmp_path / "a.usda").write_text(
        f'#usda 1.0\n(\nmetersPerUnit = 0.01\nupAxis = "Z"\n)\ndef Mesh "A"\n{{\n{mesh}}}\n'
    )
    assert open_file(tmp_path / "a.usda")[0].dimensions.x == pytest.approx(1)


@pytest.mark.parametrize("name", ["tile.hgt", "grass.asc"])
def test_heights_stay_meters_under_a_given_cell_size(tmp_path, name):
    bpy.context.scene.unit_settings.scale_length = 0.01
    heights = np.array([[1, 2], [3, 5]], ">i2")
    grass = b"north: 2\nsouth: 0\neast: 2\nwest: 0\nrows: 2\ncols: 2\n1 2\n3 5\n"
    (tmp_path / name).write_bytes(heights.tobytes() if name == "tile.hgt" else grass)
    item = imported(tmp_path / name, cell_size=300)
    bpy.context.view_layer.update()
    assert item.dimensions[:] == pytest.approx((300, 300, 400))
