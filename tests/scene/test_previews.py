"""What the viewport shows for the time being: stored curvature."""

import bpy
import pytest
import shapes
from helpers import add_mesh
from sidebar import drawn_controls

from snow_curvature.scene.curvature.preview import can_preview, previewed_attribute, set_preview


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


def test_profile_curvature_shows_where_it_is_stored(snow):
    bpy.ops.snow_curvature.add_terrain(resolution=9)
    item = bpy.context.object
    bpy.ops.snow_curvature.compute(with_terrain_curvatures=True)
    for choice in ("PROFILE", "TANGENTIAL", "PLAN"):
        set_preview(bpy.context, choice)
        assert previewed_attribute(bpy.context) == f"curvature_{choice.lower()}"
        assert can_preview(item, bpy.context.evaluated_depsgraph_get())
    assert not any("not stored" in control.label for control in drawn_controls())
    bpy.ops.snow_curvature.compute(with_terrain_curvatures=False)
    assert not can_preview(item, bpy.context.evaluated_depsgraph_get())
    assert any("not stored" in control.label for control in drawn_controls())
    set_preview(bpy.context, "NONE")
