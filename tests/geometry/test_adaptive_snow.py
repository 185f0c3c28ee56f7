"""The snow's vertices go where the shape is."""

from functools import cache

import numpy as np
import pytest
from soups import DEPTH, box, open_edges, quad, snow_on, tops

from snow_curvature.geometry.arrays import cross
from snow_curvature.geometry.snowfall.detail import Site
from snow_curvature.geometry.snowfall.faces import Faces
from snow_curvature.geometry.snowfall.layouts import Layout
from snow_curvature.geometry.snowfall.options import Weather
from snow_curvature.geometry.snowfall.refining import Triangles, refined, without_slivers
from snow_curvature.geometry.steps import finish

DEFAULT_BUDGET = Weather().max_vertices
CRATE = box((-0.5, 0.5), (-0.5, 0.5), (0, 1))


@pytest.mark.parametrize("depth", [0.04, 0.2])
def test_one_box_on_wide_ground_takes_few_vertices(depth):
    assert len(snow_on(quad(15), CRATE, depth=depth, dusting=0.5, budget=DEFAULT_BUDGET).owner) < 40_000


@pytest.mark.parametrize(("wind", "tolerance"), [(0, 0.04), (0.6, 0.12)])
def test_the_shape_is_that_of_an_even_grid_of_the_finest_cells(wind, tolerance):
    solids, weather = np.vstack([quad(6), CRATE]), Weather(depth=DEPTH, wind=wind, dusting=0)
    site, even = Site(Faces(solids.T, np.zeros(len(solids), int)), weather), Layout(0, DEPTH / 4, 0, 1e9, 0)
    expected = finish(even.thick_snow(site, even.quadtree(site)))
    made = snow_on(solids, wind=wind, budget=120_000)
    assert len(made.owner) < 0.5 * len(expected.owner)
    x, y = np.random.default_rng(0).uniform(-3, 3, (2, 1500))
    assert np.percentile(np.abs(tops(made, x, y) - tops(expected, x, y)), 99) < tolerance * DEPTH


@pytest.mark.parametrize("seed", range(4))
def test_there_is_no_crack_and_no_fold_where_the_cells_change(seed):
    random = np.random.default_rng(seed)
    turn, rise = random.uniform(0, 3), 0.3 * (seed % 2)
    spin = np.array([[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0], [0, 0, 1]])
    # Stones that the snow buries ask for fine cells, also at the ground's rim, and leave no hole.
    stones = [
        box((x, x + 0.2), (y, y + 0.2), (x * rise - 0.1, x * rise + 0.08)) for x, y in random.uniform(-9, 9, (5, 2))
    ]
    stones.append(box((9.5, 9.7), (0, 0.2), (9.6 * rise - 0.1, 9.6 * rise + 0.05)))
    snow = snow_on(np.vstack([quad(10, rise), *stones]) @ spin, budget=60_000)
    assert len(np.unique(snow.node[0] & -snow.node[0])) >= 3
    x, y, z = spin @ snow.vertices[:, open_edges(snow).ravel()]
    assert np.maximum(abs(x), abs(y)).min() > 9.8
    assert np.abs(z - rise * x).max() < 0.2 * DEPTH  # only the foot of the skirt is open, and no part of the top
    a, b, c = snow.vertices[:, snow.triangles.T].transpose(1, 0, 2)
    is_inland = np.abs(spin @ a)[:2].max(axis=0) < 9
    assert (cross(b - a, c - a)[2, is_inland] > 0).all()


@cache
def yard_in_a_plain():
    table, rail = box((-0.8, 0.8), (-0.5, 0.5), (0.72, 0.77)), box((-3, 3), (2, 2.1), (0.9, 1))
    joined = np.vstack([quad(750), table, rail])
    joined[2:] += [311, -207, 0]
    return snow_on(joined, depth=0.15, dusting=0.5, budget=DEFAULT_BUDGET).shifted(np.array([-311, 207, 0]))


def test_a_table_shelters_and_a_rail_has_its_ridge_on_a_wide_plain():
    snow = yard_in_a_plain()
    assert len(snow.owner) < DEFAULT_BUDGET / 4
    assert np.isnan(tops(snow.thick, np.linspace(-0.4, 0.4, 5), 0, below=0.6)).all()
    assert tops(snow.thick, np.linspace(-2.5, 2.5, 30), 2.05).mean() - 1 == pytest.approx(0.1, rel=0.3)
    far = np.geomspace(4, 400, 60)
    assert tops(snow.thick, far, -0.7 * far) == pytest.approx(0.15, rel=0.1)


def test_a_thing_that_only_shelters_gets_fine_cells_under_it_too():
    snow = snow_on(quad(200), sheltering=[box((-0.6, 0.6), (-0.6, 0.6), (0.7, 0.75))], budget=60_000)
    assert np.isnan(tops(snow, [0, 1.2], 0)).tolist() == [True, False]


@pytest.mark.parametrize("seed", range(5))
def test_refining_keeps_the_surface_and_ends_however_the_wanted_length_jumps(seed):
    random = np.random.default_rng(seed)
    vertices = random.normal(size=(3, 30)) * [[4], [1], [0.05]]
    vertices[:, 1] = vertices[:, 0] + 0.01  # a sliver
    mesh = Triangles(np.arange(30).reshape(10, 3).T, np.vstack([vertices, [1, 2, 3] @ vertices]))

    def area(mesh):
        a, b, c = mesh.values[:3, mesh.corners].transpose(1, 0, 2)
        return cross(b - a, c - a).sum(axis=1)

    made, root = refined(without_slivers(mesh, 0.2), lambda at: np.where(np.sin(3 * at[0]) > 0.5, 0.2, 3.0))
    assert area(made) == pytest.approx(area(mesh))
    assert made.values[3] == pytest.approx([1, 2, 3] @ made.values[:3])
    assert len(root) == made.values.shape[1] > 300
