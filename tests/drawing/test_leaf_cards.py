"""The camera, the sun and the sky all see through the holes of alpha-mapped cards."""

from math import radians

import bpy
import numpy as np
import pytest
import shapes
from cards import Wiring, add_card, image_of, leaf_material
from courtyards import under_the_sky
from helpers import add_mesh, attribute, configure, pixels, scatter, top_view, view_from
from mathutils import Matrix

from snow_curvature.lighting.fields.recipe import Recipe
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.scene_cache import SceneCache

BLOTS = np.random.default_rng(5).random((4, 4)) > 0.5


@pytest.fixture
def ground(snow):
    """Flat snow over [−1, 1]²."""
    return add_mesh(shapes.saddle(9, bend=0), "Ground", show=True)


def at_texels(picture):
    return picture[4::8, 4::8]


@pytest.mark.parametrize("is_instanced", [False, True])
def test_the_shadow_of_a_card_is_its_mask(snow, ground, is_instanced):
    configure(snow, view="SHADOWS", sun_azimuth=radians(270), sun_elevation=radians(45), sun_size=radians(0.5))
    card = add_card(leaf_material(BLOTS), height=3, cuts=2)
    card.location.x = -3
    card.data.materials.append(None)
    card.data.polygons[0].material_index = 1
    if is_instanced:
        source = bpy.data.collections.new("Source")
        source.objects.link(card)
        bpy.context.collection.objects.unlink(card)
        scatter(source, [Matrix.Translation((0, 2 * step, 0)) for step in range(8)])
    expected = ~BLOTS
    expected[:2, :2] = False  # under the solid face
    assert np.array_equal(at_texels(pixels(top_view(1, 32)))[..., 0], expected)


def test_baked_light_has_the_same_shadow(snow, ground):
    configure(snow, sun_azimuth=radians(270), sun_elevation=radians(45), sun_size=radians(0.5))
    configure(snow, sky_strength=0, object_light=False)
    card = add_card(leaf_material(BLOTS), height=3)
    card.location.x = -3
    card.select_set(False)
    bpy.context.view_layer.objects.active = ground
    bpy.ops.snow_curvature.bake_lighting()
    light = attribute(ground, "snow_lighting")[:, 1]
    x, y = ((attribute(ground, "position")[:, :2] + 1) * 2).T
    is_centre = (x % 1 == 0.5) & (y % 1 == 0.5)
    expected = ~BLOTS[y[is_centre].astype(int), x[is_centre].astype(int)]
    assert light[is_centre] / light.max() == pytest.approx(expected.astype(float), abs=0.01)


@pytest.mark.parametrize("is_deferred", [False, True])
def test_the_camera_sees_through_the_holes(snow, ground, is_deferred):
    configure(snow, shadows=is_deferred, glitter=False, relief=False, object_light=False)
    ground.location.x = 5
    add_card(leaf_material(BLOTS))
    assert np.array_equal(at_texels(pixels(top_view(1, 32)))[..., 3], BLOTS)


def test_a_new_threshold_is_noticed_without_a_change_of_geometry(snow, ground):
    wiring, cache = Wiring(), SceneCache()
    ramp = np.array([[0.1, 0.3, 0.6, 0.9]])
    wiring.set_alpha(cut := wiring.node("Math", wiring.alpha_of(image_of(ramp)), 0.5, operation="GREATER_THAN"))
    add_card(wiring.material)

    def shape():
        cache.invalidate(())
        cache.update(bpy.context.evaluated_depsgraph_get(), Recipe.of(Look()), False, with_others=True)
        return next(item.shape for item in cache.placements if not item.is_snow)

    first = shape()
    cache.invalidate()
    assert shape() is first
    cut.inputs[1].default_value = 0.2
    assert shape().cutouts.masks[0].texels.tolist() == [[False, True, True, True]]


def test_the_color_of_holes_does_not_tint_the_light(snow, ground):
    wiring, cache = Wiring(), SceneCache(with_submeshes=True)
    wiring.set_alpha(alpha := wiring.alpha_of(image_of(~BLOTS, np.where(BLOTS[..., None], (1, 0, 1), (0, 1, 0)))))
    wiring.feed(wiring.shader.inputs["Base Color"], alpha.node)
    add_card(wiring.material)
    cache.update(bpy.context.evaluated_depsgraph_get(), Recipe.of(Look()), False, with_others=True)
    assert next(item.mean_color for item in cache.placements if not item.is_snow) == pytest.approx((0, 1, 0), abs=1e-4)


def colored(material, color):
    material.diffuse_color = material.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (
        *color,
        1,
    )
    return material


def light_at(spot):
    return pixels(view_from(np.add(spot, (0, 0.1, 0.2)), spot, (9, 9)))[4, 4, :3]


def test_a_card_hides_the_form_factor_of_its_opaque_texels():
    under_the_sky(5)
    texels = np.zeros((8, 8), bool)
    texels[:3, 2:], texels[5:, :1] = True, True
    add_card(colored(leaf_material(texels), (0, 0, 0)), height=0.7)
    x, y = np.meshgrid(*[(np.arange(64) + 0.5) / 32 - 1] * 2)
    for spot in ((0.6, -0.6, 0), (-0.6, 0.6, 0), (0.6, 0.6, 0), (-0.6, -0.6, 0)):
        shares = 0.7**2 / np.pi / ((x - spot[0]) ** 2 + (y - spot[1]) ** 2 + 0.7**2) ** 2 / 32**2
        assert 1 - light_at(spot)[0] == pytest.approx(shares[texels.repeat(8, 0).repeat(8, 1)].sum(), abs=0.02)


def test_snow_in_a_closed_lattice_is_not_buried():
    under_the_sky(5)
    bpy.ops.mesh.primitive_cube_add()
    lattice = np.random.default_rng(1).random((256, 256)) < 0.6
    bpy.context.object.data.materials.append(colored(leaf_material(lattice), (1, 0, 0)))
    red, green, _ = light_at((0, 0, 0))
    assert green == pytest.approx(0.4, abs=0.06)  # 64 rays sample the lattice
    assert red - green > 0.6 * 0.4 / 2  # at least half of what its inner sides see is lit through holes
