from math import radians

import numpy as np
import pytest
import shapes

from snow_curvature.geometry.curvature import pointwise
from snow_curvature.geometry.grids import grid_quads, grid_vertices
from snow_curvature.geometry.gullies import with_gullies
from snow_curvature.geometry.steps import finish
from snow_curvature.geometry.surface import prepare_surface
from snow_curvature.geometry.thin_cover.depth import FITTED, ThinCoverWeather, snow_depth
from snow_curvature.geometry.thin_cover.ground import Ground

CALM = ThinCoverWeather(2.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, np.pi)
X, Y = np.meshgrid(*[np.linspace(-1, 1, 41)] * 2)


def lying_on(heights, scale=1.0, winding=1, **weather):
    mesh = grid_vertices(heights, 0.05, 0.05) * scale, shapes.split_quads(grid_quads(*heights.shape))[:, ::winding]
    surface = finish(prepare_surface(*mesh))
    ground = finish(Ground.of(surface, finish(pointwise(surface, "MEYER"))[0]))
    return finish(snow_depth(ground, CALM._replace(**weather))).reshape(heights.shape), ground.area


def test_a_cliff_keeps_what_it_holds_and_the_rest_lies_at_its_foot():
    cliff = np.tan(radians(60)) * np.maximum(X, 0)
    (depth, area), fallen = lying_on(cliff, sliding=1), lying_on(cliff)[0]
    assert depth[X > 0.1] == pytest.approx(FITTED.holding * 0.05, abs=2e-4)
    assert depth[X < -0.1] == pytest.approx(2)
    assert depth.ravel() @ area == pytest.approx(fallen.ravel() @ area, rel=1e-9)


def test_wind_moves_snow_into_the_lee():
    depth, _ = lying_on(-np.tan(radians(30)) * np.abs(X), wind=1, wind_direction=radians(90))
    assert depth[20, 30] / depth[20, 10] == pytest.approx(np.exp(2 * FITTED.lee * np.sin(radians(30))))


def test_hollows_gain_what_ridges_lose():
    waves = 0.02 * np.cos(2 * np.pi * X)
    (depth, area), fallen = lying_on(waves, hollows=1), lying_on(waves)[0]
    assert depth[20, 20] < 1.8 < 2.2 < depth[20, 10]
    assert depth.ravel() @ area == pytest.approx(fallen.ravel() @ area)


def test_only_the_sunny_side_melts():
    depth, _ = lying_on(-np.abs(Y), melt=1)  # the south face is square to the noon sun, which grazes the north face
    assert (depth[10, 20], depth[30, 20]) == pytest.approx((np.sqrt(2) - 0.4, np.sqrt(2)))


def test_snow_ends_at_the_snow_line():
    depth, _ = lying_on(0.05 * X, snow_line=0.5)
    assert not depth[X <= 0].any()
    assert depth[X > 0.01].all()
    assert lying_on(0 * X, snow_line=0.5)[0] == pytest.approx(2)


@pytest.mark.parametrize(("scale", "winding"), [(1024, 1), (1, -1)])
def test_neither_scale_nor_flipped_faces_matter(scale, winding):
    heights, weather = 0.3 * np.sin(5 * X) * np.cos(3 * Y + 1), ThinCoverWeather(2, 0.2, 1, 1, 1, 1, 1, 3)._asdict()
    assert lying_on(heights, scale, winding, **weather)[0] == pytest.approx(lying_on(heights, **weather)[0], abs=1e-4)


def test_gullies_run_down_the_slope():
    ramp = np.tile(np.linspace(0, 1, 65), (65, 1))
    across, along = np.gradient(with_gullies(ramp, 0, 0.2) - ramp)
    assert across.std() > 1.5 * along.std() > 0
