"""What the viewport shows for the time being: stored curvature, and the light of a mesh that has just deformed."""

import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh

from snow_curvature.lighting.fields.recipe import Recipe
from snow_curvature.lighting.look import Look
from snow_curvature.scene.curvature.preview import can_preview, previewed_attribute, set_preview
from snow_curvature.scene.stage.finished import staged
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


class Deforming:
    """A viewport's stage for a mesh that is large enough to be drafted."""

    def __init__(self, vertices, triangles, **settings):
        self.item, self.look = add_mesh((vertices, triangles), show=True), Look(**settings)
        self.stage = Stage(interactive=True)
        self.at_rest = self.columns()

    def move(self, vertices):
        self.item.data.attributes["position"].data.foreach_set("vector", vertices.astype(np.float32).ravel())
        self.item.data.update()
        return self.columns()

    def columns(self, stage=None):
        return staged(bpy.context.evaluated_depsgraph_get(), self.look, stage or self.stage)[0].fields.columns


GRID = shapes.saddle(190, bend=0)[:2]
X, Y, _ = GRID[0].T


def with_heights(heights):
    return np.column_stack([X, Y, heights])


@pytest.mark.parametrize("size", [0.01, 3000])
def test_the_light_of_a_large_mesh_runs_with_its_waves(snow, size):
    def waves(phase):
        return size * with_heights(0.05 * np.sin(12 * X + phase) * np.cos(5 * Y))

    mesh = Deforming(waves(0), GRID[1])
    moving, true = mesh.move(waves(2)), mesh.columns(Stage())
    for name, part in (("surroundings", 3), ("surroundings", slice(2)), ("normal_curvature", 3)):
        draft, before, wanted = (columns[name][:, part] for columns in (moving, mesh.at_rest, true))
        assert 0.005 < shapes.rms(draft - wanted) / shapes.rms(before - wanted) < 0.2
    assert moving["normal_curvature"][:, :3] == pytest.approx(true["normal_curvature"][:, :3], abs=1e-6)
    mesh.stage.rough_patches[0].refine_after(0)
    assert np.array_equal(mesh.columns()["surroundings"], true["surroundings"])


def test_a_stroke_on_a_large_mesh_leaves_the_far_detail_as_it_was(snow):
    rough = 0.004 * np.sin(90 * X) * np.sin(70 * Y)
    dent = -0.1 * np.maximum(1 - ((X + 0.7) ** 2 + (Y + 0.7) ** 2) / 0.2**2, 0) ** 2
    mesh, is_far = Deforming(with_heights(rough), GRID[1]), np.minimum(X, Y) > 0
    moving = mesh.move(with_heights(rough + dent))
    for name in ("surroundings", "normal_curvature"):
        before = mesh.at_rest[name][is_far, 3]
        assert shapes.rms(moving[name][is_far, 3] - before) < 0.05 * before.std()
    assert moving["surroundings"][dent.argmin(), 3] > mesh.at_rest["surroundings"][:, 3].max() + 0.1


@pytest.mark.parametrize("settings", [{"source": "GAUSSIAN"}, {"auto_scale": False}, {"model": "SEIPEL_HAST"}])
def test_a_source_that_the_user_chose_is_not_drafted(snow, settings):
    bumps = 0.004 * np.sin(40 * X) * np.sin(30 * Y)
    mesh = Deforming(with_heights(bumps), GRID[1], **settings)
    moving, true = (one["normal_curvature"][:, 3] for one in (mesh.move(with_heights(-bumps)), mesh.columns(Stage())))
    assert shapes.rms(moving - true) < 0.01 * shapes.rms(true)
