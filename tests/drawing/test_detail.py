"""Glitter, bloom and micro-relief."""

from math import radians

import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh, configure, pixels, top_view, view_from

from snow_curvature.drawing.variant_key import Features
from snow_curvature.lighting.look import Look
from snow_curvature.scene.data.images import read_normal_map

SIZE = (256, 256)


@pytest.fixture
def ground(snow):
    configure(snow, shadows=False, bloom=0, sun_elevation=radians(30), sun_azimuth=radians(90))
    item = add_mesh(shapes.saddle(3, bend=0), show=True)
    item.scale = (2, 2, 2)
    return item


def crystals(image):
    bright = image[..., :3].max(axis=2)
    around = np.max([np.roll(bright, (x, y), (0, 1)) for x in (-1, 0, 1) for y in (-1, 0, 1)], axis=0)
    return (bright == around) & (bright > 0.3)


def test_size_and_density_are_the_same_from_10_cm_to_1_km(snow, ground):
    snow.view, snow.glitter_distance, counts, areas = "GLITTER", 1e6, [], []
    for distance in (0.1, 1.3, 40, 1000):
        ground.scale = [distance * 3] * 3
        image = pixels(view_from((0, -0.6 * distance, 0.8 * distance), size=SIZE))
        counts.append(crystals(image).sum())
        areas.append((image[..., 0] > 0.3).sum() / counts[-1])
    assert min(counts) > 40 and max(counts) < 1.6 * min(counts)
    assert max(areas) < min(1.5 * min(areas), 6)
    snow.property_unset("glitter_distance")
    assert not crystals(pixels(view_from((0, -600, 800), size=SIZE))).any()


def test_crystals_hold_still_and_twinkle_when_the_eye_moves(snow, ground):
    snow.view = "GLITTER"
    first = pixels(view_from((0, -1, 1), size=SIZE))
    assert np.array_equal(first, pixels(view_from((0, -1, 1), size=SIZE)))
    top = top_view(1, 256)
    before = crystals(pixels(top))
    top.camera[:3, :3] = [[1, 0, 0], [0, np.cos(0.07), -np.sin(0.07)], [0, np.sin(0.07), np.cos(0.07)]]
    top.camera[:3, 3] = 10 * top.camera[:3, 2]
    assert (before & crystals(pixels(top))).sum() < 0.4 * before.sum()


def test_detail_is_fixed_to_the_surface(snow, ground):
    before = pixels(top_view(0.5, 128))
    ground.location.x = 16 / 128
    assert shapes.rms(pixels(top_view(0.5, 128))[:, 16:] - before[:, :-16]) < 0.02 * before[..., :3].std()


def test_no_glitter_in_shadow(snow, ground):
    configure(snow, view="GLITTER", shadows=True)
    bpy.ops.mesh.primitive_cube_add(location=(2, 0, 0), scale=(0.1, 5, 2 * np.tan(radians(30))))
    lit = crystals(pixels(top_view(1, 256)))
    assert lit[:, :100].sum() > 10
    assert not lit[:, 128:].any()


def test_prism_colors_only_against_the_sun(snow, ground):
    configure(snow, view="GLITTER", sun_color=(1, 1, 1), sun_elevation=radians(15), prism=1)
    for x, expected in ((-1, True), (1, False)):
        image = pixels(view_from((x, 0, 0.45), size=SIZE))
        assert (np.ptp(image[..., :3], axis=2).max() > 0.5) == expected


def test_bloom_spreads_light_but_not_onto_things_in_front(snow, ground):
    bpy.ops.mesh.primitive_cube_add(size=0.5, location=(0, 0, 1))
    plain = pixels(top_view(1, 256))
    snow.bloom = 2
    halo = (pixels(top_view(1, 256)) - plain)[..., 0]
    assert halo.min() >= 0
    assert (halo > 1e-3).mean() > 0.3
    assert not halo[97:159, 97:159].any()


def test_relief_keeps_the_brightness_and_fades_before_it_aliases(snow, ground):
    configure(snow, glitter=False, ripples=1, relief=False)
    flat = pixels(top_view(1))[..., 0].mean()
    snow.relief = True
    near = pixels(top_view(0.5, 256))[..., 0]
    assert near.std() > 0.02 * flat
    assert near.mean() == pytest.approx(flat, rel=0.03)
    snow.grain = 0
    assert pixels(top_view(1.9, 64))[..., 0].std() < 1e-4  # ripples are about a pixel apart


def test_micro_shadows_darken_a_low_sun(snow, ground):
    configure(snow, glitter=False, sun_elevation=radians(4), grain=1, micro_shadow=0, sky_strength=0)
    unshadowed = pixels(top_view(0.2, 128))[..., 0].mean()
    snow.micro_shadow = 1
    assert pixels(top_view(0.2, 128))[..., 0].mean() < 0.9 * unshadowed


@pytest.mark.parametrize("by_uvs", [False, True])
def test_the_users_normal_map(snow, by_uvs):
    bpy.ops.mesh.primitive_plane_add(size=4)
    bpy.ops.snow_curvature.show_snow()
    configure(snow, model="SEIPEL_HAST", glitter=False, sky_strength=0, specular=0, sun_color=(1, 1, 1), sun_strength=1)
    configure(snow, albedo=(1, 1, 1), sun_elevation=radians(30), sun_azimuth=radians(90), normal_map_uv=by_uvs)
    snow.gain_amount = 0
    image = bpy.data.images.new("Tilt", 6, 10, float_buffer=True, is_data=True)
    image.pixels = [0.8, 0.5, 0.9, 1] * 60  # the normal (0.6, 0, 0.8)
    snow.normal_map = image
    light = pixels(top_view(1), slopes=read_normal_map(image))[..., 0]
    assert light == pytest.approx(0.6 * np.cos(radians(30)) + 0.8 * 0.5, abs=2e-3)


def test_an_effect_that_is_off_is_not_in_the_shaders():
    look = Look(shadows=False, relief=False, object_light=False)
    assert Features.of(look.replace(glitter=False), has_normal_map=True).defines == ()
    assert Features.of(look.replace(bloom=0), has_normal_map=False).defines == ("GLITTER",)
