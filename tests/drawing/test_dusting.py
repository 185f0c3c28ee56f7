"""The dusting in our renderer, against its cover and against Cycles. With no carrier, alpha is its share."""

import bpy
import numpy as np
import pytest
from dusted import DEPTH, carrier, from_above_in_cycles, piece, sheet
from helpers import configure, pixels, top_view

from snow_curvature.drawing.views import aimed_view
from snow_curvature.geometry.cutouts import AlphaMask
from snow_curvature.lighting.fields.recipe import Recipe
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.scene_cache import SceneCache
from snow_curvature.scene.data.attributes import Attribute, write_attributes
from snow_curvature.scene.data.buffers import read_array
from snow_curvature.scene.shader_nodes.dusting import DUSTING

LIFT = 0.015 * DEPTH
PLAIN = dict.fromkeys(("shadows", "glitter", "relief", "object_light", "haze"), False)
CHECKS = AlphaMask(np.array([[True, False], [False, True]]))


def set_cover(item, cover):
    values = read_array(item.data.attributes[DUSTING].data, "vector", np.float32, 3)
    values[:, 0] = cover * values[:, 2]
    write_attributes(item.data, {DUSTING: Attribute(values)})


def test_the_covered_share_is_the_cover_from_near_and_far(snow):
    configure(snow, **PLAIN)
    item = piece(dusting=sheet(200))
    for cover in (0.1, 0.5, 0.85, 1.0):
        set_cover(item, cover)
        near, middle, far = (pixels(top_view(width * DEPTH, 384))[..., 3] for width in (3, 30, 900))
        assert [near.mean(), middle.mean(), far.mean()] == pytest.approx([cover] * 3, abs=0.025)
        assert far.std() < 1e-4  # a pixel is wider than the widest patch, so any pattern would be aliasing
        assert near.std() > 0.4 * cover * (1 - cover)


@pytest.mark.parametrize("distance", [2, 2000])
def test_it_wins_over_its_carrier_and_loses_to_what_lies_on_it(snow, distance):
    configure(snow, **PLAIN | {"relief": True})
    carrier(sheet(10 * distance))
    piece(dusting=sheet(10 * distance, LIFT), cover=1)
    view = aimed_view(np.array([0.0, -distance, distance]), np.zeros(3), 48, 48, distance / 2000, 100 * distance)
    assert pixels(view)[..., 1].min() > 0.3
    carrier(sheet(10 * distance, 0.002 * distance + LIFT))
    assert pixels(view)[..., 1].max() < 0.05


def test_it_shows_on_the_opaque_texels_and_neither_shades_nor_is_measured(snow):
    configure(snow, glitter=False, relief=False, sun_elevation=1.0)
    view, thick = top_view(1, 32), sheet(3, count=9)
    item = piece(thick, sheet(1, 0.5), cover=0, mask=CHECKS)
    alone = pixels(view)
    set_cover(item, 1)
    x, y = np.meshgrid(*[(np.arange(32) + 0.5) / 16 - 1] * 2)
    is_hole = ~CHECKS.at(x, y)
    assert np.array_equal(pixels(view)[is_hole], alone[is_hole])

    bpy.data.objects.remove(item)
    piece(dusting=sheet(1), cover=1, mask=CHECKS)
    assert np.array_equal(pixels(view)[..., 3] > 0.5, ~is_hole)


def test_a_new_cover_is_all_that_is_read_anew(snow):
    item, cache = piece(sheet(1, 0.2), sheet(2, LIFT)), SceneCache()

    def shapes():
        cache.invalidate()
        cache.update(bpy.context.evaluated_depsgraph_get(), Recipe.of(Look()), join=False, with_others=True)
        return [placement.shape for placement in cache.placements]

    thick, dusting = shapes()
    assert (len(thick.triangles), thick.vertices[:, 2].min()) == (32, pytest.approx(0.2))
    set_cover(item, 0.25)
    same, thinner = shapes()
    assert same is thick and thinner.triangles is dusting.triangles and thinner.places is dusting.places
    assert (thinner.values[:, 0] == 0.25).all()
    set_cover(item, 0)
    assert shapes() == [thick]


@pytest.mark.slow
@pytest.mark.parametrize("half_width", [0.05, 1.0])
def test_cycles_has_the_same_pattern(snow, tmp_path, half_width):
    configure(snow, **PLAIN)
    piece(dusting=sheet(1), cover=0.4, mask=CHECKS)
    ours = pixels(top_view(half_width, 48))[..., 3]
    theirs = from_above_in_cycles(tmp_path, half_width, samples=32)[..., 3]
    assert ours.mean() == pytest.approx(theirs.mean(), abs=0.005)
    assert np.abs(ours - theirs).mean() < 0.02 < ours[ours > 0].std() / 3


@pytest.mark.slow
def test_in_cycles_it_takes_no_light_from_its_carrier(snow, tmp_path):
    """Black snow only hides the carrier, which must then be as bright as its uncovered share."""
    configure(snow, **PLAIN, albedo=(0, 0, 0), specular=0, sheen=0)
    carrier(sheet(3), (0.5, 0.5, 0.5))
    item = piece(dusting=sheet(3, LIFT), cover=0, has_materials=True)
    bare = from_above_in_cycles(tmp_path, 2, samples=8)[..., :3].mean(axis=(0, 1))
    set_cover(item, 0.5)
    assert from_above_in_cycles(tmp_path, 2, samples=8)[..., :3].mean(axis=(0, 1)) == pytest.approx(bare / 2, rel=0.04)
