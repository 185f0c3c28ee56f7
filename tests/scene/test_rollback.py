"""A failed operation leaves properties as they were, also those that Blender hands out as views."""

import bpy
import pytest

from snow_curvature.scene.rollback import all_or_nothing, assign, assign_custom
from snow_curvature.scene.settings import apply_values

VALUES = [None, 1.5, "text", [1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0], {"inner": [1.0, 2.0]}]


def stored(owner):
    value = owner.get("value")
    return value.to_dict() if hasattr(value, "to_dict") else value.to_list() if hasattr(value, "to_list") else value


@pytest.mark.parametrize("old", VALUES, ids=str)
def test_a_custom_property_comes_back(snow, old):
    scene = bpy.context.scene
    for new in VALUES:
        assign_custom(scene, "value", old)
        with pytest.raises(ValueError, match="halfway"), all_or_nothing():
            assign_custom(scene, "value", new)
            assert stored(scene) == new
            raise ValueError("halfway")
        assert stored(scene) == old


def test_colors_and_vectors_come_back(snow):
    scene = bpy.context.scene
    before = snow.albedo[:], scene.gravity[:], scene.render.stamp_foreground[:]
    with pytest.raises(ValueError, match="halfway"), all_or_nothing():
        apply_values(scene, {"albedo": (0.1, 0.2, 0.3)})
        assign(scene, "gravity", (1, 2, 3))
        assign(scene.render, "stamp_foreground", (0.1, 0.2, 0.3, 0.4))
        raise ValueError("halfway")
    assert (snow.albedo[:], scene.gravity[:], scene.render.stamp_foreground[:]) == before
