"""The NumPy form of the models, against values worked out by hand from the formulas."""

from math import exp, radians

import numpy as np
import pytest
from radiance import radiance

from snow_curvature.geometry.transforms import angles, direction
from snow_curvature.lighting.color import tone_curve
from snow_curvature.lighting.look import Look
from snow_curvature.lighting.models.light import model_curvature
from snow_curvature.lighting.models.model import Point
from snow_curvature.lighting.models.numpy_form import NumpyMath, array_settings, model_terms

UP = np.array([[0.0, 0.0, 1.0]])
PLAIN = {"sun_color": (1, 1, 1), "sun_strength": 1, "specular": 0}


def point(k, to_eye=UP):
    return Point(UP, to_eye, np.array([[k]]))


def test_sun_direction():
    assert direction(0, radians(90)) == pytest.approx([1, 0, 0])
    assert direction(radians(30), 0) == pytest.approx([0, 3**0.5 / 2, 0.5])
    assert angles(direction(0.3, 4.0)) == pytest.approx((0.3, 4.0))


def test_flat_ground_under_an_overhead_sun():
    look = Look(model="LAMBERT", sun_elevation=radians(90), sun_color=(1, 0.5, 0.25), sun_strength=2,
                sky_color=(0.2, 0.4, 1), sky_strength=0.5, albedo=(0.5, 0.5, 0.5))  # fmt: skip
    assert radiance(look, point(0))[0] == pytest.approx([1.05, 0.6, 0.5])


def test_seipel_hast_gain_and_ambient():
    look = Look(model="SEIPEL_HAST")
    assert model_terms(look, point(1)).gain == pytest.approx(1.43)
    assert model_terms(look, point(0.5)).gain == pytest.approx(1 + 0.43 * exp(-0.25 / 0.35))
    assert model_terms(look, point(1)).ambient == pytest.approx(0.64)
    assert model_terms(look, point(2)).ambient == pytest.approx(0)
    assert model_terms(look, point(-1)).ambient == pytest.approx(1)
    assert model_terms(look.replace(literal=True), point(-1)).ambient == pytest.approx(0.64)
    assert model_terms(look.replace(occlusion_power=2), point(1)).ambient == pytest.approx(1 - 0.6**4)


def test_seipel_hast_subsurface():
    look = Look(model="SEIPEL_HAST", sun_elevation=radians(10), sun_azimuth=0, subsurface_tint=(0, 0.5, 1), **PLAIN)
    to_eye = direction(np.arcsin(0.3), np.pi)[None]
    strength = np.cos(radians(10) + np.arcsin(0.3)) ** 20 * exp(-0.25)
    assert model_terms(look, point(-2, to_eye)).subsurface[0] == pytest.approx([-2 * strength, -strength, 0])
    assert model_terms(look, point(2, to_eye)).subsurface == pytest.approx(0)
    assert model_terms(look.replace(literal=True), point(2, to_eye)).subsurface[0, 0] == pytest.approx(2 * strength)


def test_the_tone_curve_keeps_bright_values_apart():
    shown = tone_curve(np.array([[0.0], [1.0], [1.5], [2.0], [3.0]]))[:, 0]
    assert shown[0] == pytest.approx(0, abs=1e-8)
    assert np.diff(shown).min() > 0.04
    assert shown[-1] < 1


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"albedo": 1}, "three numbers"),
        ({"model": "x"}, "one of"),
        ({"sun_elevation": 2}, "90°"),
        ({"x": 1}, "no setting"),
    ],
)
def test_wrong_values_are_named(values, cause):
    with pytest.raises(ValueError, match=cause):
        Look(**values)


def test_liu_in_scattering_and_its_ring():
    look = Look(model="LIU")
    gains = [model_terms(look, point(k)).gain.item() for k in (-1, 0.5, 1, 2)]
    assert gains == pytest.approx([1, 1.4, 1 + 0.5 * exp(-5) - 0.4, 0])
    assert model_terms(look, point(0.70)).gain > 1 > model_terms(look, point(0.72)).gain
    ringless = model_terms(look.replace(remove_rings=True), Point(UP, UP, np.linspace(0, 3, 50)[:, None])).gain[:, 0]
    assert ringless.min() == 1
    assert ringless[9:] == pytest.approx(1.4)  # from k = 0.5 on


def test_liu_subsurface():
    look = Look(model="LIU", sun_elevation=radians(30), sun_azimuth=0, subsurface_tint=(0, 1, 1), **PLAIN)
    to_eye = direction(radians(30), np.pi)[None]  # V·L = −0.5 and V·N = 0.5
    assert model_terms(look, point(-3, to_eye)).subsurface[0] == pytest.approx([-2 * 0.75**6 * 3 * 0.25, 0, 0])
    assert model_terms(look, point(3, to_eye)).subsurface == pytest.approx(0)


def test_natural_loses_no_sky_light_on_white_and_all_that_is_covered_on_black():
    covered = Point(UP, UP, np.zeros((1, 1)), occlusion=np.array([[0.3]]), seen_normal=UP)
    terms = model_terms(Look(albedo=(1, 0, 0)), covered)
    assert terms.ambient[0] == pytest.approx([1, 0.7, 0.7])
    assert terms.bounce[0, 0] > terms.bounce[0, 1] == 0


def test_curvature_scaling():
    look = Look(model="LAMBERT", enhance=True, scaling_amount=2, scaling_power=2, sun_elevation=radians(30), **PLAIN)
    look = look.replace(sky_strength=0, albedo=(1, 1, 1))
    assert radiance(look, point(0))[0, 0] == pytest.approx(0.5)
    assert radiance(look, point(-0.5))[0, 0] == pytest.approx(0.5 / (exp(1) * 0.5 + 0.5))


def test_k_is_concave_positive_and_follows_the_strength():
    constants = array_settings(Look(curvature_strength=3, limit_curvature=False))
    assert model_curvature(NumpyMath, constants, np.array([2.0, -1.0]), 0.5) == pytest.approx([-3, 1.5])


def test_adapting_dims_a_high_sun_and_brightens_a_low_one():
    low, usual, high = (Look(sun_elevation=radians(angle), exposure=1).exposure_factors for angle in (3, 18, 70))
    assert usual == pytest.approx(2)
    assert high.max() < 2 < low.min()
