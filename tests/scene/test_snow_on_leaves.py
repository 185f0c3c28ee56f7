"""Let It Snow on alpha-mapped cards."""

import bpy
import numpy as np
import pytest
from cards import Wiring, add_card, image_of, leaf_material
from fallen_snow import DEPTH, fall, ground, heights, lattice, reasons, shown, update
from mathutils.kdtree import KDTree

from snow_curvature.scene.snowfall.snow_scene import SnowScene
from snow_curvature.scene.snowfall.storing import read_blanket

pytestmark = pytest.mark.usefixtures("snow")
V, U = np.mgrid[0:1:64j, 0:1:64j]
BOUGH = np.abs(V - 0.5) < 0.3 * (1 - U) * (0.7 + 0.3 * np.cos(40 * U))  # a ragged wedge, a fifth of the card


def crown(seed, count=14):
    """Cards that lean every way, and a tree of their opaque texels in the world."""
    random, material, cards, texels = np.random.default_rng(seed), leaf_material(BOUGH), [], []
    for _ in range(count):
        cards.append(card := add_card(material, size=2, cuts=2))
        card.location, card.rotation_euler = (
            random.uniform(-1.5, 1.5, 3) + np.array([0, 0, 3]),
            random.uniform(-1, 1, 3) * (0.6, 0.6, 3),
        )
        bpy.context.view_layer.update()
        flat = np.column_stack([2 * U[BOUGH] - 1, 2 * V[BOUGH] - 1, 0 * U[BOUGH], 1 + 0 * U[BOUGH]])
        texels += (flat @ np.array(card.matrix_world)[:3].T).tolist()
    tree = KDTree(len(texels))
    for index, texel in enumerate(texels):
        tree.insert(texel, index)
    tree.balance()
    return cards, tree


@pytest.mark.parametrize(("seed", "wind"), [(0, 0), (1, 0.8)])
def test_snow_lies_only_where_the_cards_are_opaque(seed, wind):
    cards, opaque = crown(seed)
    fall(*cards, depth=0.1, wind=wind, max_vertices=100_000)
    vertices = shown()[0]
    assert len(vertices) > 3000
    assert np.mean([opaque.find(vertex)[2] > 1.5 * 0.1 for vertex in vertices[::5]]) < 0.02


def test_snow_falls_through_the_holes_and_only_thins_under_dense_leaves():
    floor, material = ground(10), leaf_material(U < 0.5)
    for height in (1.0, 1.2, 1.4):
        add_card(material, size=6, height=height)
    fall(floor)
    under_leaves, under_holes = (heights(lattice(0.6, 6, (x, 0))) for x in (-1.5, 1.5))
    assert under_holes == pytest.approx(DEPTH, rel=0.1)
    assert 0 < under_leaves.min() < under_leaves.max() < 0.5 * DEPTH


def test_the_dusting_of_a_card_has_its_holes_also_after_an_update():
    card = add_card(leaf_material(BOUGH), height=1)
    fall(card, dusting=0.5)
    for mask in (BOUGH, BOUGH.T):
        card.active_material.node_tree.nodes["Image Texture"].image = image_of(mask)
        assert reasons() == ["Grid was edited"] * (mask is not BOUGH)
        update()
        mesh = bpy.data.objects["Grid Snow"].data
        snow = read_blanket(mesh)
        assert snow.uv[:2, snow.is_dusting] == pytest.approx((snow.foot[:2, snow.is_dusting] + 1) / 2, abs=1e-4)
        (slot,) = {face.material_index for face in mesh.polygons if snow.is_dusting[face.vertices[0]]}
        image = mesh.materials[slot].node_tree.nodes["Image Texture"].image
        assert np.array_equal(np.reshape(image.pixels, (64, 64, 4))[..., 3] > 0.5, mask)
        assert card.data.materials[:] == [card.active_material]


def test_alpha_that_cannot_be_read_is_named(capfd):
    wiring = Wiring()
    wiring.set_alpha(wiring.node("TexNoise"))
    fall(add_card(wiring.material))
    assert "Snow lies on all of Leaf" in "".join(capfd.readouterr())
    assert heights(lattice(0.6, 4)).min() > 0.8 * DEPTH


def test_an_objects_own_material_counts_on_a_shared_mesh():
    solid = add_card(Wiring().material)
    leafy = solid.copy()
    bpy.context.scene.collection.objects.link(leafy)
    leafy.material_slots[0].link = "OBJECT"
    leafy.material_slots[0].material = leaf_material(BOUGH)
    scene = SnowScene(bpy.context)
    assert [scene.surfaces_of(item)[0].solid.cutouts is None for item in (solid, leafy)] == [True, False]


def test_a_mostly_opaque_card_is_a_roof_in_both_its_triangles():
    fall(add_card(leaf_material(U < 0.8), size=4))
    assert heights(lattice(1, 8, (-0.4, 0))) == pytest.approx(DEPTH, rel=0.1)
