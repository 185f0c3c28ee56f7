"""The GLSL form of the models against the NumPy form, read from a float target."""

from math import radians

import numpy as np
import pytest
from probe import probe
from radiance import radiance

from snow_curvature.lighting.color import tone_curve
from snow_curvature.lighting.look import Look
from snow_curvature.lighting.models import MODELS
from snow_curvature.lighting.models.numpy_form import model_terms

pytestmark = pytest.mark.usefixtures("snow")
BACKLIT = {"sun_elevation": radians(12), "sun_azimuth": 0.0}
TO_EYE = (0.1, -1, 0.05)
VARIANTS = [
    {"model": "LIU", "subsurface_tint": (0.2, 0.6, 1.0)},
    {"model": "LIU", "curvature_strength": 1.7, "crest_focus": 2.0},
    {"model": "LIU", "remove_rings": True, "crest_power": 2.0, "limit_curvature": False},
    {"model": "NATURAL", "albedo": (0.9, 0.6, 0.3)},
    {"model": "NATURAL", "sky_occlusion": 3, "bounce": 2, "translucency": 2, "wrap": 1},
    *({"model": name} for name, model in MODELS.items() if model.is_snow),
    {"model": "SEIPEL_HAST", "literal": True, "limit_curvature": False, "occlusion_power": 2, "gain_center": -0.5},
]


@pytest.mark.parametrize("variant", VARIANTS, ids=lambda variant: f"{variant['model']}-{len(variant)}")
@pytest.mark.parametrize(
    ("view", "term"),
    [("DIFFUSE_GAIN", "gain"), ("AMBIENT", "ambient"), ("SUBSURFACE", "subsurface"), ("BOUNCE", "bounce")],
)
def test_each_term(variant, view, term):
    look = Look(view=view, **BACKLIT, **variant)
    colors, points = probe(look, TO_EYE)
    assert np.abs(colors - getattr(model_terms(look, points), term)).max() < 1e-3
    assert (np.ptp(colors) > 0.02) == (term in MODELS[look.model].term_names)


@pytest.mark.parametrize("variant", [*VARIANTS, {"model": "LAMBERT"}, {"model": "BLINN_PHONG"}], ids=str)
@pytest.mark.parametrize("to_eye", [TO_EYE, (0.3, 0.5, 1)])
def test_whole_model(variant, to_eye):
    look = Look(specular=0.5, **BACKLIT, **variant)
    colors, points = probe(look, to_eye)
    assert np.abs(colors - radiance(look, points)).max() < 1e-3


def test_tone_curve():
    look = Look(exposure=0.7, adapt_exposure=False, **BACKLIT)
    colors, points = probe(look, TO_EYE, linear=False)
    assert np.abs(colors - tone_curve(radiance(look, points) * 2**0.7, look.sun_form)).max() < 1e-3


STYLES = [name for name, model in MODELS.items() if not model.is_snow]


@pytest.mark.parametrize("model", STYLES)
@pytest.mark.parametrize("enhance", [False, True])
def test_styles(model, enhance):
    look = Look(model=model, enhance=enhance, sharpen=1, scaling_power=1.5, specular=0.5)
    colors, points = probe(look, (-0.5, -0.5, 1))
    assert np.abs(colors - radiance(look, points)).max() < 1e-3


@pytest.mark.parametrize("model", STYLES)
def test_enhancement_at_zero_is_the_plain_style(model):
    plain, zero = Look(model=model), Look(model=model, enhance=True, sharpen=0, scaling_amount=0)
    assert np.abs(probe(plain, TO_EYE)[0] - probe(zero, TO_EYE)[0]).max() < 1e-5


@pytest.mark.parametrize(
    ("model", "switch"),
    [("LIU", "use_gain"), ("SEIPEL_HAST", "use_ambient"), ("NATURAL", "use_bounce"), ("NATURAL", "use_subsurface")],
)
def test_a_term_can_be_switched_off(model, switch):
    look = Look(model=model, **BACKLIT, **{switch: False})
    colors, points = probe(look, TO_EYE)
    assert np.abs(colors - radiance(look, points)).max() < 1e-3
    assert np.abs(colors - radiance(look.replace(**{switch: True}), points)).max() > 0.02
