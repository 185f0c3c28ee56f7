"""The relief of fallen snow, seen from above in the light of the sun alone, which shows the slope towards it."""

from math import radians

import numpy as np
import pytest
from dusted import DEPTH, from_above_in_cycles, piece, sheet
from helpers import add_mesh, configure, pixels, top_view

from snow_curvature.scene.data.attributes import Attribute, write_attributes
from snow_curvature.scene.shader_nodes.snow import WIND, WIND_PROPERTY

MATTE = {
    **dict.fromkeys(("glitter", "haze", "adapt_exposure", "shadows", "object_light"), False),
    **dict.fromkeys(("sheen", "specular", "wrap", "translucency", "micro_shadow", "sky_strength", "sun_size"), 0),
    "sun_elevation": radians(45),
    "grain": 0,
}


def slopes(settings, half_width):
    """Along X and along Y. A face that rises towards the sun is darker, by the tangent of 45° times its slope."""
    found = []
    for azimuth in (90, 0):
        settings.sun_azimuth = radians(azimuth)
        light = pixels(top_view(half_width, 192))[..., 1]
        settings.sun_azimuth = radians(azimuth + 180)
        back = pixels(top_view(half_width, 192))[..., 1]
        found.append((back - light) / (back + light))
    return found


def skewness(values):
    return np.mean((values - values.mean()) ** 3) / values.std() ** 3


def test_calm_is_smooth_ripples_lie_across_the_wind_and_sastrugi_along_it(snow):
    configure(snow, **MATTE)
    item = piece(sheet(20), heading=(0, 1))

    def in_wind(wind, half_width):
        write_attributes(item.data, {WIND: Attribute(np.full(len(item.data.vertices), float(wind)))})
        return slopes(snow, half_width * DEPTH)

    assert np.abs(in_wind(0, 5)).max() < 1e-3
    across, along = in_wind(0.5, 5)
    assert along.std() > 2 * across.std() > 0.01
    assert skewness(along) < -0.5  # the steep side is the lee
    across, along = in_wind(1, 15)
    assert across.std() > 1.3 * along.std()
    assert skewness(along) > 0.5  # the steep side faces the wind


def test_snow_without_a_wind_keeps_the_ripples_of_any_mesh(snow):
    configure(snow, **MATTE | {"grain": 0.4})
    item, view = piece(sheet(2)), top_view(0.3, 64)
    fallen = pixels(view)
    del item[WIND_PROPERTY]
    older = pixels(view)
    item.hide_viewport = True
    add_mesh(sheet(2), show=True)
    assert np.allclose(older, pixels(view), atol=1e-5) and not np.allclose(older, fallen, atol=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("wind", "half_width", "grain"), [(0, 3, 1), (0.5, 1.5, 0), (1, 6, 0)])
def test_cycles_has_the_same_forms(snow, tmp_path, wind, half_width, grain):
    configure(snow, **MATTE | {"grain": grain, "grain_size": 1e-6})
    piece(sheet(5), wind=wind, heading=(0.6, -0.8), has_materials=True).rotation_euler.z = 1.0
    ours = pixels(top_view(half_width * DEPTH, 48))[..., 1]
    theirs = from_above_in_cycles(tmp_path, half_width * DEPTH, samples=4)[..., 1]
    # The grain is another noise in each, and makes up the rest where it is on.
    assert np.corrcoef(ours.ravel(), theirs.ravel())[0, 1] > (0.7 if grain else 0.98)
    assert ours.std() / ours.mean() == pytest.approx(theirs.std() / theirs.mean(), rel=0.1)
