"""NaN and infinity as C runtimes print them, wherever a no-data value or a cell is read from text."""

import numpy as np
import pytest
import rasterio
import tifffile

from snow_curvature.formats.files import FileError
from snow_curvature.formats.options import TerrainOptions
from snow_curvature.formats.readers.geotiff.reading import read_tiff
from snow_curvature.formats.readers.height_pixels import image_grid
from snow_curvature.formats.readers.height_text import read_terrain
from snow_curvature.formats.readers.off import read_off

pytestmark = pytest.mark.filterwarnings("ignore:.*geotransform")
KNOWN_TO_GDAL = ["1.#QNAN", "-1.#QNAN", "1.#SNAN", "-1.#IND", "1.#INF", "-1.#INF", "1.#QNAN0", "-1.#INF00e+000"]
# GDAL takes these for 1 or 0. Some are what printf leaves of the others when it rounds them like digits.
OTHERS = ["1.#IND", "1.#qnan", "-nan(ind)", "nan(snan)", "-1.#J", "1.#IO", "1.#R", "1.#QO", "1.#QNB"]
ESRI = "ncols 3\nnrows 3\nxllcorner 1000\nyllcorner 2000\ncellsize 2\nNODATA_value {marker}\n"
GRASS = "north: 2006\nsouth: 2000\neast: 1006\nwest: 1000\nrows: 3\ncols: 3\nnull: {marker}\n"
CELLS = "{cell} 1 -1\n0 2.5 3\n4 5 {cell}\n"
XYZ = "x y z\n" + "".join(f"{1000 + i % 3} {2000 - i // 3} {word}\n" for i, word in enumerate(CELLS.split()))
HEIGHTS = [-1, 0, 1, 2.5, 3, 4, 5]


def heights(path, text, **options):
    path.write_text(text)
    return sorted(read_terrain(path, TerrainOptions(**options)).vertices[:, 2])


@pytest.mark.parametrize("is_in_sidecar", [False, True])
@pytest.mark.parametrize("kind", ["f4", "i2"])
def test_a_geotiffs_holes_are_gdals(tmp_path, kind, is_in_sidecar):
    values = np.array([[0, 1, -1], [np.nan, np.inf, -np.inf] if kind == "f4" else [2, 3, 4]], kind)
    for number, word in enumerate(KNOWN_TO_GDAL):
        path = tmp_path / f"{number}.tif"
        tifffile.imwrite(path, values, extratags=[(42113, "s", 0, "0" if is_in_sidecar else word, True)])
        if is_in_sidecar:
            band = f'<PAMRasterBand band="1"><NoDataValue>{word}</NoDataValue></PAMRasterBand>'
            path.with_suffix(".tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
        with rasterio.open(path) as file:
            expected = file.read(1, masked=True).astype(float).filled(np.nan)
        assert np.array_equal(read_tiff(path, TerrainOptions()).heights[::-1], expected, True), word


@pytest.mark.parametrize("header", [ESRI, GRASS], ids=["ESRI", "GRASS"])
def test_a_text_grids_holes_are_gdals(tmp_path, header):
    for word in KNOWN_TO_GDAL:
        found = heights(path := tmp_path / "a.asc", (header + CELLS).format(marker=word, cell=word))
        with rasterio.open(path, DATATYPE="Float64") as file:
            values = file.read(1, masked=True).compressed()
        assert found == sorted(values[np.isfinite(values)]) == HEIGHTS, word


@pytest.mark.parametrize(
    "text",
    [
        ESRI + CELLS,
        (ESRI + CELLS).replace("\n", " # 1.#INF is a hole\n"),
        ESRI.format(marker=-9999) + CELLS.replace(".", ","),
        GRASS + CELLS,
        GRASS.format(marker="NA") + CELLS.replace("{cell}", "NA", 1),
        CELLS.replace("\n", " {cell}\n"),
        XYZ,
        XYZ.replace(" ", ","),
        XYZ.replace(" ", ";").replace(".", ","),
    ],
    ids=["ESRI", "remarks", "commas", "GRASS", "two markers", "matrix", "XYZ", "CSV", "semicolons"],
)
def test_every_spelling_is_a_hole_in_every_layout(tmp_path, text):
    for word in KNOWN_TO_GDAL + OTHERS:
        assert heights(tmp_path / "a.txt", text.format(marker=word, cell=word)) == HEIGHTS, word


def test_a_decimal_comma_may_stand_in_the_spelling(tmp_path):
    text = (ESRI + CELLS).format(marker="-1.#INF", cell="1.#QNAN").replace(".", ",")
    assert heights(tmp_path / "a.asc", text) == HEIGHTS


def test_the_option_takes_every_spelling(tmp_path):
    for word in KNOWN_TO_GDAL + OTHERS:
        assert heights(tmp_path / "a.xyz", XYZ.format(cell=word), no_data=word) == HEIGHTS, word
    with pytest.raises(FileError, match=r"no-data value '1\.#X' is not a number"):
        heights(tmp_path / "a.xyz", XYZ.format(cell="nan"), no_data="1.#X")


@pytest.mark.parametrize("word", ["0.5", "+0.5", "5e-1"])
def test_the_option_is_a_share_of_white_in_an_image_however_it_is_written(word):
    grid = image_grid(np.array([[0.5, 1], [0, 0.25]]), TerrainOptions(no_data=word))
    assert np.isnan(grid.heights[::-1]).tolist() == [[True, False], [False, False]]


def test_an_off_coordinate_is_not_cut_to_one(tmp_path):
    (path := tmp_path / "a.off").write_text("OFF\n3 1 0\n0 0 1.#QNAN\n1 0 1.# remark\n0 1 0\n3 0 1 2\n")
    with pytest.raises(FileError, match="line 3: a coordinate is NaN"):
        read_off(path)
