import numpy as np
import pytest
import shapes

from snow_curvature import compute_curvature
from snow_curvature.geometry.steps import finish
from snow_curvature.geometry.surface import deform_surface, prepare_surface


def bumpy(side):
    vertices, triangles = shapes.saddle(side, bend=0)[:2]
    x, y, _ = vertices.T
    vertices[:, 2] = 0.15 * np.sin(4 * x) * np.cos(3 * y) + 0.01 * np.sin(17 * x + 9 * y)
    return vertices, triangles


@pytest.mark.parametrize("method", ["meyer", "quadric", "corrected"])
@pytest.mark.parametrize("radius", [0.2, 0.4])
def test_sixteen_times_the_vertices_give_the_same(method, radius):
    coarse = compute_curvature(*bumpy(81), method, radius)
    fine = compute_curvature(*bumpy(321), method, radius)
    for name in ("mean", "gaussian"):
        matched = getattr(fine, name).reshape(321, 321)[::4, ::4].ravel()
        assert shapes.rms(getattr(coarse, name) - matched) < 0.05 * shapes.rms(matched), name


@pytest.mark.parametrize("exact", [True, False])
def test_the_kernel_is_a_gaussian_of_half_the_radius(exact):
    shape, radius = shapes.saddle(161, bend=0, jitter=0.2), 0.2
    surface = finish(prepare_surface(*shape[:2]))
    wave = np.sin(shape.vertices[:, 0] * 2 / radius)
    if exact:
        (averaged,) = finish(surface.smoother.average(wave[None], surface.measures.area, radius))
    else:
        averaged = finish(surface.smoother.quick_averages(wave[None], [radius / 4, radius]))[1][0]
    inside = np.abs(shape.vertices).max(axis=1) < 0.6
    assert averaged[inside] @ wave[inside] / (wave[inside] @ wave[inside]) == pytest.approx(np.exp(-0.5), rel=0.03)


def test_noise_averages_out():
    shape = shapes.torus(192, 64)
    noisy = shape.vertices + np.random.default_rng(0).normal(0, 6e-4, shape.vertices.shape)
    errors = [shapes.rms(compute_curvature(noisy, shape.triangles, radius=r).mean - shape.mean) for r in (0, 0.15)]
    assert errors[0] > 0.5
    assert errors[1] < 0.03


def test_nothing_leaks_through_a_thin_wall():
    outer, inner = shapes.sphere(1, 5), shapes.sphere(0.99, 5)
    triangles = np.vstack([outer.triangles, inner.triangles[:, ::-1] + len(outer.vertices)])
    surface = finish(prepare_surface(np.vstack([outer.vertices, inner.vertices]), triangles))
    sides = np.repeat([1.0, -1.0], len(outer.vertices))
    assert finish(surface.smoother.quick_averages(sides[None], [0.8]))[0][0] == pytest.approx(sides, 1e-4)


@pytest.mark.parametrize("radius", [1e-9, 1e9])
def test_extreme_radii(radius):
    shape = shapes.torus(48, 16)
    plain, c = compute_curvature(*shape[:2]), compute_curvature(*shape[:2], radius=radius)
    assert c.mean == pytest.approx(plain.mean if radius < 1 else np.average(plain.mean, weights=plain.area), rel=1e-3)


def test_a_deformation_reuses_the_connectivity_until_a_seam_opens():
    shape = shapes.sphere(1, 2)
    soup, faces = shape.vertices[shape.triangles].reshape(-1, 3), np.arange(shape.triangles.size).reshape(-1, 3)
    surface = finish(prepare_surface(soup, faces))
    grown = finish(deform_surface(surface, 2 * soup, faces))
    assert grown.connectivity is surface.connectivity
    assert grown.size == pytest.approx(2 * surface.size)
    soup[:3] *= 1.5
    assert finish(deform_surface(surface, soup, faces)).connectivity.is_open.sum() == 6
