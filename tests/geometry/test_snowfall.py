"""How snow lies. Depths are read by casting rays at the result."""

from functools import cache
from itertools import product
from math import radians

import bpy  # noqa: F401  (it makes mathutils available)
import numpy as np
import pytest
import shapes
from mathutils.bvhtree import BVHTree
from soups import DEPTH, box, open_edges, quad, snow_on, tops, triangles

from snow_curvature import compute_curvature
from snow_curvature.geometry.scanlines import rasterized_points
from snow_curvature.geometry.snowfall.blankets import Blanket
from snow_curvature.geometry.snowfall.faces import Faces
from snow_curvature.geometry.snowfall.options import Weather
from snow_curvature.geometry.snowfall.planning import let_it_snow
from snow_curvature.geometry.steps import finish


@pytest.mark.parametrize("seed", range(3))
def test_a_lattice_point_in_a_mesh_is_hit_once(seed):
    vertices, faces = shapes.hills(9)[:2]
    places = 20 * vertices[:, :2] + np.random.default_rng(seed).integers(-1, 2, (81, 2)) * (np.abs(vertices[:, :2]) < 1)
    hits = list(rasterized_points(places[faces].T, np.array([-30, -30]), np.array([30, 5])))
    points = [point for _, x, y in hits for point in zip(x, y, strict=True)]
    assert sorted(points) == list(product(range(-20, 20), range(-20, 5)))


@pytest.mark.parametrize("seed", range(4))
def test_open_level_ground_gets_the_depth_whichever_way_its_faces_point(seed):
    random = np.random.default_rng(seed)
    ground = np.array([face[:: random.choice([-1, 1])] for face in quad()])
    depths = tops(snow_on(ground, seed=seed), *random.uniform(-1.5, 1.5, (2, 200)))
    assert depths == pytest.approx(DEPTH, rel=0.1)
    assert depths.std() > 0.01 * DEPTH


def test_slopes_get_less_and_steep_ones_none():
    x = np.linspace(-0.5, 0.5, 30)
    rises = np.tan(np.radians([0, 30, 45, 53]))
    depths = [np.mean(tops(snow_on(quad(1, rise), budget=4000), x, x) - rise * x) for rise in rises]
    assert (np.diff(depths) < -0.03 * DEPTH).all()
    assert depths[1] > 0.8 * DEPTH  # an ordinary roof is snowed in
    assert 0 < depths[3] < DEPTH / 3
    assert snow_on(quad(1, np.tan(radians(61)))) is None


@pytest.mark.parametrize("is_selected", [True, False])
def test_nothing_lies_under_a_table_and_the_shelter_fades(is_selected):
    table = box((-0.8, 0.8), (-0.8, 0.8), (1.2, 1.25))
    snow = snow_on(quad(), table) if is_selected else snow_on(quad(), sheltering=[table])
    x, y, z = snow.vertices
    assert not ((np.maximum(abs(x), abs(y)) < 0.5) & (z < 1.2)).any()
    assert not ((z > 2 * DEPTH) & (z < 1.25 - 0.02 * DEPTH)).any()
    assert (z > 1).any() == is_selected
    depths = np.nan_to_num(tops(snow, np.linspace(0.4, 1.4, 101), 0, below=1))
    assert depths[-1] == pytest.approx(DEPTH, rel=0.1)
    assert ((depths > 0.1 * DEPTH) & (depths < 0.85 * DEPTH)).sum() >= 15  # centimetres


@pytest.mark.parametrize("turn", [0, 0.2, 0.8])
def test_a_rail_has_a_ridge_about_as_high_as_it_is_wide(turn):
    spin = np.array([[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0], [0, 0, 1]])
    snow = snow_on(box((-1, 1), (-0.04, 0.04), (0.7, 1)) @ spin, quad())
    along = np.linspace(-0.7, 0.7, 30)
    heights = tops(snow, along * np.cos(turn), along * np.sin(turn)) - 1
    assert heights.mean() == pytest.approx(0.08, rel=0.3)
    assert heights.min() > 0.04
    assert not ((snow.vertices[2] > 0.4) & (snow.vertices[2] < 0.99)).any()


def test_a_post_gets_a_round_cap_with_a_lip():
    snow = snow_on(box((-0.1, 0.1), (-0.1, 0.1), (0, 1)), quad())
    middle, shoulder = tops(snow, [0, 0.085], 0) - 1
    assert 0.5 * DEPTH < middle > 1.15 * shoulder
    assert 0.105 < np.abs(snow.vertices[:2, snow.vertices[2] > 0.9]).max() < 0.1 + 0.3 * DEPTH


def test_snow_banks_against_a_wall_and_stays_out_of_the_house():
    snow = snow_on(quad(), box((0.5, 1.9), (-1.5, 1.5), (0, 1.5)))
    near, far = (tops(snow, x, np.linspace(-1, 1, 40), below=1) for x in (0.495, -1))
    assert near.mean() > 1.15 * far.mean()
    x, y, z = snow.vertices
    assert not ((x > 0.6) & (x < 1.8) & (abs(y) < 1.4) & (z < 1.4)).any()


@pytest.mark.parametrize(("gap", "is_bridged"), [(0.16, True), (0.35, False)])
def test_gaps_narrower_than_the_depth_are_bridged(gap, is_bridged):
    planks = (box(x, (-1, 1), (1, 1.05)) for x in ((-1, -gap / 2), (gap / 2, 1)))
    assert (tops(snow_on(*planks), 0, np.linspace(-0.5, 0.5, 9)) > 1.05 + 0.8 * DEPTH).tolist() == [is_bridged] * 9


@pytest.mark.parametrize("depth", [0.1, 0.2])
def test_waves_flatten_as_under_mean_curvature_flow(depth):
    x, y = np.linspace(-2, 2, 161), (-1, 1)
    first = 2 * np.arange(160)[:, None]
    ground = triangles([(a, b, 0.03 * np.cos(2 * np.pi * a)) for a in x for b in y], first + np.array([0, 2, 3, 1]))
    x = np.linspace(-1, 1, 80, endpoint=False)
    left = 2 * np.mean(tops(snow_on(ground, depth=depth, budget=40_000), x, 0) * np.cos(2 * np.pi * x)) / 0.03
    assert left == pytest.approx(np.exp(-((2 * np.pi * 0.95 * depth) ** 2) / 2), abs=0.1)


@cache
def windy():
    return snow_on(quad(3), box((-0.3, 0.3), (-0.6, 0.6), (0, 1.5)), wind=0.8, wind_from=radians(270))


def test_wind_drifts_in_the_lee_and_scours_in_front():
    lee, front, upwind = (np.nanmean(tops(windy(), x, np.linspace(-0.2, 0.2, 9), 0.9)) for x in (1.0, -0.6, -2.2))
    assert lee > 1.6 * upwind > 1.6 * 1.2 * front


def facing(bearing):
    """Rows of the directions downwind, across and up, for a wind from that many degrees clockwise from +Y."""
    east, north = np.sin(radians(bearing)), np.cos(radians(bearing))
    return np.array([[-east, -north, 0], [north, -east, 0], [0, 0, 1]])


@pytest.mark.parametrize("bearing", [0, 130, 215])
def test_drifts_and_the_dusting_of_walls_follow_the_winds_bearing(bearing):
    frame = facing(bearing)
    tower = box((-0.3, 0.3), (-0.3, 0.3), (0, 1.5)) @ frame
    snow = snow_on(quad(1.5) @ frame, tower, wind=0.8, wind_from=radians(bearing), budget=6000, dusting=0.5)
    around = np.array([(1, 0, 0), (0, 1, 0), (0, -1, 0), (-1, 0, 0)]) @ frame
    lee, *others = tops(snow.thick, *around.T[:2], below=0.9)
    assert lee > 1.6 * max(others)
    downwind, across, z = frame @ snow.vertices
    on_walls = (z > 0.6) & (z < 1.3) & (snow.cover > 0.3)
    assert downwind[on_walls].max() < -0.25
    assert across[on_walls].mean() == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("bearing", [0, 130, 215])
def test_the_bare_ground_under_a_roof_lies_downwind_of_it(bearing):
    roof = quad(0.9) + np.array([0, 0, 3])
    snow = snow_on(quad(), sheltering=[roof], wind=1, wind_from=radians(bearing), budget=3000)
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-1.8, 1.8, 37)] * 2))
    is_bare = np.isnan(tops(snow, x, y))
    downwind, across, _ = facing(bearing) @ (x[is_bare].mean(), y[is_bare].mean(), 0)
    assert downwind > 0.25
    assert abs(across) < downwind * np.tan(radians(20))


def test_wind_moves_snow_from_windward_slopes_to_lee_slopes_in_proportion_to_its_strength():
    x, y = np.random.default_rng(0).uniform(-3, 3, (2, 400))

    def mean_depth(wind, bearing):
        snow = snow_on(quad(4, 0.4), wind=wind, wind_from=radians(bearing), budget=3000)
        return np.mean(tops(snow, x, y) - 0.4 * x)

    calm = mean_depth(1e-6, 270)  # any wind at all has the same cells
    half, full = (calm - mean_depth(wind, 270) for wind in (0.12, 0.24))
    assert half > 0
    assert full == pytest.approx(2 * half, rel=0.05)
    assert mean_depth(0.24, 90) > calm


def test_a_seed_repeats_its_snowfall_and_another_gives_another():
    x = np.linspace(-0.7, 0.7, 20)
    first, again, other = (tops(snow_on(quad(1), seed=seed, budget=1000), x, x) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert np.abs(first - other).max() > 0.01 * DEPTH


def test_keep_clear_thins_the_snow_and_leaves_none_from_a_weight_of_three_quarters():
    corners = quad().T
    faces = Faces(corners, np.zeros(2, int), clear=(corners[0] + 2) / 4)
    snow = Blanket.joined(finish(let_it_snow(faces, Weather(depth=DEPTH, dusting=0), 3000)).blankets)
    untouched, trodden, cleared = tops(snow, 4 * np.array([0.1, 0.5, 0.85]) - 2, 0)
    assert 0 < trodden < 0.6 * untouched
    assert np.isnan(cleared)


def test_the_snows_edge_is_closed_down_to_what_carries_it():
    snow = snow_on(quad(0.5), budget=1500)
    x, y, z = snow.vertices[:, open_edges(snow).ravel()]
    assert z == pytest.approx(0, abs=1e-6)
    assert np.maximum(abs(x), abs(y)).max() < 0.5 + DEPTH / 4 / 5  # an edge is known to a sample, a fifth of a cell


@pytest.mark.parametrize("wide", [0, 1])
def test_one_piece_of_snow_goes_to_the_object_that_carries_most_of_it(wide):
    planks = [box((-0.3, 0), (0, 1), (0, 0.1))]
    planks.insert(wide, box((0, 1), (0, 1), (0, 0.1)))
    snow = snow_on(*planks, budget=1500)
    assert (snow.owner == wide).all()
    assert (snow.carrier[snow.vertices[0] < -0.1] == 1 - wide).all()


def test_a_slope_has_no_terraces():
    snow = snow_on(quad(2, 0.13) @ np.array([[0.8, 0.6, 0], [-0.6, 0.8, 0], [0, 0, 1]]))
    faces = snow.quads.T[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    mean = compute_curvature(snow.vertices.T, faces).mean[np.hypot(*snow.vertices[:2]) < 1.2]
    assert np.abs(mean).max() < 0.15 / DEPTH


@pytest.mark.parametrize("scale", [100, 0.01])
def test_the_scenes_scale_does_not_matter(scale):
    solids = (quad(3) * scale, box((-0.3, 0.3), (-0.6, 0.6), (0, 1.5)) * scale)
    scaled = snow_on(*solids, wind=0.8, wind_from=radians(270), depth=DEPTH * scale)
    assert scaled.vertices / scale == pytest.approx(windy().vertices, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_on_any_soup_the_snow_stays_near_and_within_its_budget(seed):
    random = np.random.default_rng(seed)
    soup = random.uniform(-1, 1, (60, 1, 3)) + random.normal(0, 0.3, (60, 3, 3))
    soup[:3, 1] = soup[:3, 0]
    depth = random.choice([0.01, 0.1, 0.3])
    snow = snow_on(soup, depth=depth, wind=seed % 2, budget=6000, dusting=0.5)
    tree = BVHTree.FromPolygons(soup.reshape(-1, 3).tolist(), np.arange(180).reshape(-1, 3).tolist())
    assert 500 < len(snow.owner) <= 6000
    assert max(tree.find_nearest(vertex)[3] for vertex in snow.vertices.T) < 3.5 * depth + 0.12


def test_things_far_apart_each_get_fine_snow():
    snow = snow_on(quad(1), quad(1) + np.array([3000, 4000, 0]))
    assert tops(snow, [0, 3000], [0, 4000]) == pytest.approx(DEPTH, rel=0.1)


def test_a_roof_shelters_also_where_the_cells_are_wider_than_it_is_high():
    snow = snow_on(quad(100), sheltering=[quad(8) + np.array([0, 0, 2.5])], budget=10_000)
    assert np.isnan(tops(snow, 0, 0)).all()


def test_sticky_snow_stays_on_steeper_slopes_and_powder_slides_off_sooner():
    def has_snow(degrees, stickiness):
        return snow_on(quad(0.5, np.tan(radians(degrees))), stickiness=stickiness, budget=1500) is not None

    assert [has_snow(64, 0.5), has_snow(64, 1), has_snow(53, 0.5), has_snow(53, 0)] == [False, True, True, False]
