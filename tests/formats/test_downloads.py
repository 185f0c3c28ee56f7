"""SRTM tiles, raw height maps, GRASS grids and encoded images."""

import numpy as np
import pytest
import rasterio
from PIL import Image
from surveys import gdal_points, imported, map_points, notes, write_tiff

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
