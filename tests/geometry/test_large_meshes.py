"""Meshes on which the product of two indices passes 2³¹. They matter most under --narrow-integers."""

import numpy as np
import pytest
import shapes

from snow_curvature import compare, compute_curvature
from snow_curvature.geometry.comparison import rows_at
from snow_curvature.geometry.creases.hard_surface import harden
from snow_curvature.geometry.creases.shading import Shading
from snow_curvature.geometry.options import OPTIONS
from snow_curvature.geometry.steps import finish
from snow_curvature.geometry.surface import prepare_surface

TORUS = shapes.torus(420, 168)  # 70,560 vertices: beyond 2¹⁶, so that products also pass 2³²
COUNT = len(TORUS.mean)
TRIANGLES = TORUS.triangles.astype(np.int32)  # as Blender gives them
METHODS = [choice.flag for choice in OPTIONS["method"].choices]


def assert_exact(result, index=slice(None)):
    assert np.abs(result.mean - TORUS.mean[index]).max() < 0.01
    assert np.abs(result.gaussian - TORUS.gaussian[index]).max() < 0.03


@pytest.mark.parametrize("radius", [0, 0.06])
@pytest.mark.parametrize("method", METHODS)
def test_every_method(method, radius):
    assert_exact(compute_curvature(TORUS.vertices, TRIANGLES, method, radius))


def test_a_radius_that_needs_coarser_levels():
    result = compute_curvature(TORUS.vertices, TRIANGLES, radius=50)
    # Over the whole torus, H averages to 1/(2·tube) and K to zero.
    assert np.abs(result.mean - 1.25).max() < 0.01
    assert np.abs(result.gaussian).max() < 0.03


def test_directions():
    x, y, _ = TORUS.vertices.T
    around = np.column_stack([-y, x, 0 * x]) / np.hypot(x, y)[:, None]
    _, least = compute_curvature(TORUS.vertices, TRIANGLES, radius=0.03).directions
    assert np.abs((least * around).sum(axis=1)).min() > 0.999


def test_edge_mean():
    edges = np.concatenate([TRIANGLES[:, :2], TRIANGLES[:, 1:], TRIANGLES[:, ::-2]])
    per_triangle = compute_curvature(TORUS.vertices, TRIANGLES).edge_mean(edges).reshape(3, -1).mean(axis=0)
    assert np.abs(per_triangle - TORUS.mean[TRIANGLES].mean(axis=1)).max() < 0.03


def test_repair_of_a_soup_with_flipped_doubled_and_empty_faces():
    index = TRIANGLES.ravel()
    faces = np.arange(len(index), dtype=np.int32).reshape(-1, 3)
    faces[-1000:] = faces[-1000:, ::-1]
    faces = np.vstack([faces, faces[-2000:-1500], faces[-10:, [0, 0, 1]]])
    result = compute_curvature(TORUS.vertices[index], faces, "quadric")
    assert_exact(result, index)
    report = result.report
    assert (report.welded_vertices, report.flipped_faces) == (len(index) - COUNT, 1000)
    assert (report.doubled_faces, report.zero_area_faces) == (500, 10)


def test_an_open_mesh():
    saddle = shapes.saddle(270)
    result = compute_curvature(saddle.vertices, saddle.triangles.astype(np.int32), "quadric")
    assert compare(result.gaussian, saddle.gaussian).largest < 0.01


def test_matching_by_position():
    assert np.array_equal(rows_at(TORUS.vertices, TORUS.vertices[::-1], 1e-6), np.arange(COUNT)[::-1])


@pytest.mark.parametrize("is_broken", [False, True])
def test_the_order_of_the_vertices_does_not_matter(is_broken):
    vertices, triangles = shapes.torus(840, 300)[:2]
    if is_broken:  # a loose vertex, a flipped face and a doubled one
        vertices, triangles = np.vstack([vertices, [9, 9, 9]]), np.vstack([triangles, triangles[:1]])
        triangles[7] = triangles[7, ::-1]
    order = np.random.default_rng(0).permutation(len(vertices))
    plain, shuffled = (
        compute_curvature(vertices, triangles),
        compute_curvature(vertices[order], np.argsort(order)[triangles]),
    )
    assert np.abs(np.diff(shuffled.surface.points[:, :1000])).mean() < 0.02  # it was put in order
    assert (shuffled.report, np.abs(shuffled.mean - plain.mean[order]).max()) == (
        plain.report,
        pytest.approx(0, abs=1e-7),
    )
    assert np.allclose(shuffled.area, plain.area[order], rtol=1e-9, atol=0)


def test_a_dense_mesh_is_averaged_smoothly_on_clusters():
    shape, radius = shapes.saddle(700, bend=0, jitter=0.2), 0.04
    surface = finish(prepare_surface(*shape[:2]))
    wave = np.sin(shape.vertices[:, 0] * 2 / radius)
    averaged = finish(surface.smoother.quick_averages(wave[None], [radius]))[0][0]
    inside = np.abs(shape.vertices).max(axis=1) < 0.9
    assert shapes.rms((averaged - np.exp(-0.5) * wave)[inside]) < 0.04  # flat clusters would leave 0.08


@pytest.mark.parametrize("corners", ["as made", "turned", "sorted"])
def test_shuffled_vertices_are_put_in_order_whichever_corners_they_stand_at(corners):
    random = np.random.default_rng(0)
    order = random.permutation(COUNT)
    faces = np.argsort(order)[TRIANGLES]
    if corners != "as made":  # with the lowest number first, many a vertex is never a first corner
        first = faces.argmin(axis=1) if corners == "sorted" else random.integers(3, size=len(faces))
        faces = np.take_along_axis(faces, (first[:, None] + np.arange(3)) % 3, axis=1)
    result = compute_curvature(TORUS.vertices[order], faces)
    assert_exact(result, order)
    assert np.mean(np.ptp(result.surface.connectivity.triangles, axis=1) > 2000) < 0.1


def test_a_shuffled_mesh_that_only_its_creases_make_large_keeps_its_order():
    vertices, triangles = shapes.saddle(200, bend=0)[:2]
    vertices[:, 2] = np.abs(vertices[:, 0] - vertices[np.abs(vertices[:, 0]).argmin(), 0])
    used, faces = np.unique(triangles[(triangles > 0).all(axis=1)], return_inverse=True)  # one vertex fewer
    order = np.random.default_rng(0).permutation(len(used))
    surface = finish(prepare_surface(vertices[used][order], np.argsort(order)[faces.reshape(-1, 3)]))
    hard = finish(harden(surface, Shading(np.ones(faces.size // 3, bool)), False))
    assert surface.points.shape[1] < 40_000 < len(hard.origin)
    assert np.array_equal(hard.sheets.points, surface.points[:, hard.origin])
