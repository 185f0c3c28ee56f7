"""Without `import bpy`: Hypothesis keeps a test's module alive, and bpy 4.2 may then crash at exit."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from snow_curvature.formats.options import TerrainOptions
from snow_curvature.formats.readers.land import matrix_grid
from snow_curvature.formats.readers.land_mesh import land_polygons


@given(rows=st.integers(2, 200), columns=st.integers(2, 200), budget=st.integers(4, 3000))
def test_averaging_keeps_a_plane_and_its_outline(rows, columns, budget):
    options = TerrainOptions(max_vertices=budget)
    y, x = np.indices((rows, columns)) - np.reshape([rows - 1, columns - 1], (2, 1, 1)) / 2
    vertices = land_polygons(matrix_grid(3 * x + 2 * y, options), options).vertices
    assert 0.5 * min(budget, rows * columns) <= len(vertices) <= budget
    assert vertices[:, 2] == pytest.approx(vertices[:, :2] @ (3, -2), abs=1e-6)
    assert np.ptp(vertices[:, :2], axis=0) == pytest.approx((columns - 1, rows - 1))
