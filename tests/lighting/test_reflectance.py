"""Against the package snowoptics, which needs NumPy 2, and against figures from the same papers."""

import numpy as np
import pytest

from snow_curvature.geometry.transforms import direction
from snow_curvature.lighting.models.numpy_form import NumpyMath
from snow_curvature.lighting.models.reflectance import reflectance, snow_colors

UP, WAVELENGTHS = np.array([0.0, 0, 1]), np.array([650e-9, 550e-9, 450e-9])


@pytest.mark.parametrize(("off_normal", "expected"), [(0, 0.81), (70, 1.80), (80, 3.31)])
def test_white_snow_shines_towards_a_low_sun(off_normal, expected):
    to_sun, to_eye = direction(np.radians(10), 0), direction(np.radians(90 - off_normal), np.pi)
    assert reflectance(NumpyMath, 1.0, to_sun, to_eye, UP) == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize(
    ("snow", "albedo"),
    [((60,), (0.977, 0.989, 0.994)), ((5,), (0.922, 0.963, 0.980)), ((20, 100), (0.941, 0.949, 0.947))],
)
def test_the_color_follows_from_the_grains(snow, albedo):
    assert snow_colors(*snow)["albedo"] == pytest.approx(albedo, abs=0.004)


@pytest.mark.parametrize("surface_area", [60, 20, 5])
def test_it_agrees_with_snowoptics(surface_area):
    optics = pytest.importorskip("snowoptics")
    albedo = np.array(snow_colors(surface_area)["albedo"])
    assert albedo == pytest.approx(optics.albedo_diffuse_KZ04(WAVELENGTHS, surface_area), rel=0.002)
    for sun, eye, between in np.random.default_rng(0).uniform(0, (1.45, 1.45, np.pi), (50, 3)):
        ours = reflectance(NumpyMath, albedo, direction(np.pi / 2 - sun, 0), direction(np.pi / 2 - eye, between), UP)
        assert ours == pytest.approx(optics.brf_KB12(WAVELENGTHS, sun, eye, between, surface_area), rel=0.02)
