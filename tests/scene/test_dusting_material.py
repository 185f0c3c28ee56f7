"""The dusting's materials are shared, follow the panel, and leave nothing behind."""

import bpy
import numpy as np
import pytest
from dusted import piece, sheet
from fallen_snow import ground

from snow_curvature.geometry.cutouts import AlphaMask
from snow_curvature.scene.data.images import read_pixels
from snow_curvature.scene.material.dusting import dusting_material
from snow_curvature.scene.material.overrides import MaterialOverrides, remove_overrides
from snow_curvature.scene.ownership.materials import NODE, is_dusting_material, is_snow_material
from snow_curvature.scene.rollback import all_or_nothing
from snow_curvature.scene.shader_nodes.snow import SIZE_PROPERTY
from snow_curvature.scene.sync.scheduling import sync_now

MASK = AlphaMask(np.random.default_rng(0).random((6, 10)) < 0.5)


def test_one_material_for_each_mask_until_the_snow_goes(snow):
    thick = MaterialOverrides(bpy.context, "LIT", coverage=False).snow_for(None, None, is_thin=False)
    with pytest.raises(ZeroDivisionError), all_or_nothing():
        dusting_material(thick, MASK.key, MASK)
        raise ZeroDivisionError
    assert bpy.data.materials[:] == [thick] and not bpy.data.images
    with pytest.raises(LookupError):
        dusting_material(thick, MASK.key, None)

    solid, leaf = dusting_material(thick, 0, None), dusting_material(thick, MASK.key, MASK)
    assert (dusting_material(thick, 0, None), dusting_material(thick, MASK.key, None)) == (solid, leaf)
    assert [is_dusting_material(one) for one in (None, thick, solid, leaf)] == [False, False, True, True]
    (image,) = bpy.data.images
    assert image.packed_file and np.array_equal(read_pixels(image)[..., 3], MASK.texels)

    item = ground()
    for material in (thick, solid, leaf):
        item.data.materials.append(material)
    snow.grain = 0.875
    sync_now(bpy.context.evaluated_depsgraph_get())
    assert leaf.node_tree.nodes[NODE].inputs["Grain"].default_value == 0.875
    with all_or_nothing():
        assert remove_overrides([item]) == []
    assert not bpy.data.materials and not bpy.data.images


def test_the_material_operators_leave_the_dusting_and_its_depth_alone(snow):
    item, scene = piece(sheet(1, 0.2), sheet(2), has_materials=True), bpy.context.scene
    dusting, size, bounces = item.material_slots[1].material, item[SIZE_PROPERTY], scene.cycles.transparent_max_bounces
    operators = bpy.ops.snow_curvature
    for operator, has_snow in (
        (lambda: operators.add_material(coverage=True), True),
        (operators.remove_material, False),
        (operators.set_up_render, True),
        (operators.take_back_render, False),
    ):
        operator()
        assert is_snow_material(item.material_slots[0].material) == has_snow
        assert (item.material_slots[1].material, item[SIZE_PROPERTY]) == (dusting, size)
        assert scene.cycles.transparent_max_bounces == bounces  # as it has no leaves
