"""What a file says of its own axes and gaps."""

import numpy as np
import pytest

from snow_curvature.formats.options import TerrainOptions
from snow_curvature.formats.readers.height_text import read_terrain


def esri_points(folder, header, heights):
    (folder / "in.asc").write_text(f"ncols 3\nnrows 2\nxllcenter 0\nyllcenter 0\n{header}\n{heights}\n")
    mesh = read_terrain(folder / "in.asc", TerrainOptions())
    return mesh.vertices + mesh.offset


def test_cells_that_are_not_square(tmp_path):
    assert np.ptp(esri_points(tmp_path, "dx 2\ndy 5", "1 2 3\n4 5 6"), axis=0).tolist() == [4, 5, 5]


@pytest.mark.parametrize("key", ["NODATA_value", "nodata"])
def test_the_headers_own_mark_for_no_data(tmp_path, key):
    assert sorted(esri_points(tmp_path, f"cellsize 2\n{key} 255", "1 2 3\n4 5 255")[:, 2]) == [
        1,
        2,
        4,
        5,
    ]  # one whole cell
