"""What the viewport shows for the time being: stored curvature, and the light of a mesh that has just deformed."""

import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh

from snow_curvature.lighting.fields.recipe import Recipe
from snow_curvature.lighting.look import Look
from snow_curvature.scene.curvature.preview import can_preview, previewed_attribute, set_preview
from snow_curvature.scene.stage.stage import Stage


@pytest.mark.parametrize(
    ("name", "value", "shown"),
    [("view", "MEAN", ""), ("sun_azimuth", 1.0, ""), ("range_percent", 70, "curvature_mean")],
)
def test_a_change_that_the_result_would_hide_ends_it(snow, name, value, shown):
    set_preview(bpy.context, "MEAN")
    setattr(snow, name, value)
    assert previewed_attribute(bpy.context) == shown
    set_preview(bpy.context, "NONE")


@pytest.mark.parametrize("change", [lambda item: item.hide_set(True), lambda item: item.modifiers.new("", "REMESH")])
def test_a_result_that_cannot_be_seen_leaves_the_snow_alone(snow, change):
    item = add_mesh(shapes.torus(12, 8))
    bpy.ops.snow_curvature.compute()
    assert can_preview(item, bpy.context.evaluated_depsgraph_get())
    change(item)
    assert not can_preview(item, bpy.context.evaluated_depsgraph_get())


def test_a_sculpted_bump_gets_its_true_light_at_rest(snow):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=60, y_subdivisions=60)
    mesh, bpy.context.object.snow_curvature.show = bpy.context.object.data, True

    def cover(stage):
        stage.invalidate()
        stage.update(bpy.context.evaluated_depsgraph_get(), Recipe.of(Look(creases="NONE")), False, False)
        stage.work()
        return stage.placements[0].fields.columns["surroundings"][:, 3]

    cover(stage := Stage(interactive=True))
    for vertex in mesh.vertices:
        vertex.co.z = 0.24 * np.exp(-vertex.co.length_squared / 0.08**2)
    afresh = cover(Stage(interactive=True))
    assert np.abs(cover(stage) - afresh).max() > 0.03
    (patch,) = stage.rough_patches
    patch.refine_after(1000)
    assert not patch.busy
    patch.refine_after(0)
    assert np.array_equal(cover(stage), afresh)
    assert not stage.rough_patches
