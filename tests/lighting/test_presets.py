import bpy
import pytest

from snow_curvature.lighting.look import Look
from snow_curvature.lighting.presets import PRESETS


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_sets_the_whole_look(snow, name):
    snow.gain_amount = 3
    bpy.ops.snow_curvature.apply_preset(preset=name)
    stored = Look.read(snow).values
    for setting, value in Look(**PRESETS[name].changes).values.items():
        assert stored[setting] == pytest.approx(value), setting


def test_the_users_own_preset(snow):
    snow.gain_amount, snow.albedo, snow.model = 1.25, (0.25, 0.5, 0.75), "LAMBERT"
    bpy.ops.snow_curvature.save_preset(name="Mine")
    bpy.ops.snow_curvature.apply_preset(preset="FRESH_POWDER")
    path = bpy.utils.preset_find("Mine", "snow_curvature")
    bpy.ops.script.execute_preset(filepath=path, menu_idname="SNOW_CURVATURE_MT_presets")
    assert (snow.gain_amount, tuple(snow.albedo), snow.model) == (1.25, (0.25, 0.5, 0.75), "LAMBERT")


def test_another_file_does_not_show_the_name_of_the_last_preset(snow):
    bpy.ops.snow_curvature.apply_preset(preset="LOW_SUN")
    assert bpy.types.SNOW_CURVATURE_MT_presets.bl_label == "Low Sun"
    bpy.ops.wm.read_homefile(use_empty=True)
    assert bpy.types.SNOW_CURVATURE_MT_presets.bl_label == "Presets"
