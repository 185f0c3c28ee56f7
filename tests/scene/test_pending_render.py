"""The panel says when a render needs Set Up Render."""

import bpy
from prebuilt import add_snow_group

from snow_curvature.scene.migration import legacy_keys, migrate
from snow_curvature.scene.render.pending import missing_from_render


def test_it_is_asked_for_after_each_change_that_a_render_would_miss(snow):
    add_snow_group()
    bpy.ops.snow_curvature.add_terrain(resolution=9)
    scene, terrain = bpy.context.scene, bpy.context.object
    for holder, name, value in (
        (terrain.snow_curvature, "show", True),
        (terrain.snow_curvature, "thin_cover", True),
        (scene.snow_curvature, "cover_depth", 0.5),
        (scene.snow_curvature, "wind_from", 1),
        (scene.snow_curvature, "cover_wind_direction", 1),
        (terrain, "scale", (1, 1, 3)),
        (terrain, "rotation_euler", (0.3, 0, 0)),
    ):
        setattr(holder, name, value)
        bpy.context.view_layer.update()
        assert terrain.name in missing_from_render(scene), name
        bpy.ops.snow_curvature.set_up_render()
        assert not missing_from_render(scene), name
    scene.snow_curvature.cover_patch_size, terrain.location.x = 0.05, 3
    bpy.context.view_layer.update()
    assert not missing_from_render(scene)


def test_the_cover_of_a_released_file_is_watched_too(snow):
    add_snow_group()
    bpy.ops.snow_curvature.add_terrain(resolution=9)
    scene, terrain = bpy.context.scene, bpy.context.object
    terrain.snow_curvature.show = terrain.snow_curvature.thin_cover = True
    bpy.ops.snow_curvature.set_up_render()
    terrain.snow_curvature_record.cover_key, scene[legacy_keys.FORMAT] = "", 2
    migrate()
    assert not missing_from_render(scene)
    scene.snow_curvature.cover_depth += 1
    assert "has changed" in missing_from_render(scene)


def test_it_names_the_button_that_swaps_a_material_from_add_snow_material(snow):
    add_snow_group()
    bpy.ops.snow_curvature.add_terrain(resolution=9)
    scene, terrain = bpy.context.scene, bpy.context.object
    terrain.snow_curvature.show = True
    bpy.ops.snow_curvature.add_material()
    terrain.snow_curvature.thin_cover = True
    assert "Add Snow Material" in missing_from_render(scene)
    bpy.ops.snow_curvature.add_material()
    assert not missing_from_render(scene)
