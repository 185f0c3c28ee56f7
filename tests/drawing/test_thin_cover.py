from math import radians

import bpy
import numpy as np
import pytest
import shapes
from helpers import ROOT, add_mesh, attribute, configure, pixels, read_csv, top_view

from snow_curvature.formats.readers.averaging import averaged_grid
from snow_curvature.formats.readers.land import Grid
from snow_curvature.geometry.grids import grid_quads, grid_vertices
from snow_curvature.geometry.landscapes import STYLES
from snow_curvature.scene.data.images import read_pixels

operators = bpy.ops.snow_curvature
SIDE = 48
QUAD = ([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], [(0, 1, 2, 3)])


def red(item):
    material = bpy.data.materials.new("Red")
    material.diffuse_color, material.use_nodes = (0.5, 0, 0, 1), True
    material.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = material.diffuse_color
    item.data.materials.append(material)
    return item


def thin(shape):
    item = red(add_mesh(shape, show=True))
    item.snow_curvature.thin_cover = True
    return item


def is_snow(picture):
    return picture[..., 1] > 0.5 * picture[..., 0]


def snow_in_cycles(path, half_width):
    bpy.ops.object.camera_add(location=(0, 0, 10), rotation=(0, 0, 0))
    scene, camera = bpy.context.scene, bpy.context.object
    scene.camera, camera.data.type, camera.data.ortho_scale = camera, "ORTHO", 2 * half_width
    configure(scene.render, resolution_x=SIDE, resolution_y=SIDE, engine="CYCLES", filepath=str(path))
    configure(scene.cycles, samples=4, use_denoising=False, filter_width=0.01)
    scene.render.image_settings.file_format = "OPEN_EXR"
    bpy.ops.render.render(write_still=True)
    return is_snow(read_pixels(bpy.data.images.load(str(path))).reshape(SIDE, SIDE, -1))


def test_one_quad_has_the_same_ragged_edge_everywhere(snow, tmp_path):
    item = thin(QUAD)
    item.rotation_euler.z, item.location.x, item.scale = 0.4, 0.1, (2, 2, 2)
    configure(snow, cover_melt=0, cover_roughness=snow.cover_depth, cover_patch_size=0.15, sun_elevation=1.2)
    view = top_view(1.2, SIDE)
    saved = is_snow(pixels(view))
    assert saved.mean() == pytest.approx(0.5, abs=0.1)  # that depth hides half of the ground
    assert np.array_equal(pixels(view, over_scene=True)[..., 3] > 0, saved)
    operators.set_up_render()
    assert np.array_equal(is_snow(pixels(view)), saved)
    assert (snow_in_cycles(tmp_path / "out.exr", 1.2) != saved).mean() < 0.02

    item.snow_curvature.thin_cover = False
    operators.set_up_render()
    assert item.active_material.name == "Snow"
    operators.take_back_render()
    assert (item.active_material.name, "snow_bareness" in item.data.attributes) == ("Red", False)


def test_only_objects_that_ask_shed_their_snow_when_tilted(snow):
    for item, x in ((thin(QUAD), -0.5), (red(add_mesh(QUAD, show=True)), 0.5)):
        item.rotation_euler.y, item.location.x = radians(-75), x
    configure(snow, shadows=False, glitter=False, relief=False)
    shown = is_snow(pixels(top_view(1, 8)))
    assert (shown[:, 1:3].any(), shown[:, 5:7].all()) == (False, True)
    snow.thin_cover = True
    assert not is_snow(pixels(top_view(1, 8))).any()


def test_the_depth_is_stored_and_exported_on_request(snow, tmp_path):
    item = add_mesh(shapes.hills(5)[:2])
    item.scale.z, item.rotation_euler.x = 1e-4, radians(20)
    configure(snow, cover_melt=0, cover_snow_line=0, cover_hollows=0, cover_wind=0)
    operators.compute(), operators.export(filepath=str(tmp_path / "without.csv"))
    assert "snow_depth" not in (*item.data.attributes.keys(), *read_csv(tmp_path / "without.csv").dtype.names)
    snow.with_snow_depth = True
    operators.compute(), operators.export(filepath=str(tmp_path / "with.csv"))
    for depth in (attribute(item, "snow_depth"), read_csv(tmp_path / "with.csv")["snow_depth"]):
        assert depth == pytest.approx(2 * np.cos(radians(20)), abs=1e-3)
    for extension in ("npz", "ply", "vtp", "glb", "blend"):
        operators.export(filepath=str(path := tmp_path / f"with.{extension}"))
        assert b"snow_depth" in path.read_bytes().lower(), extension


def test_the_materials_coverage_holds_on_a_roof(snow, tmp_path):
    x, y = np.meshgrid(*[np.linspace(-1, 1, 41)] * 2)
    corrugated = np.tan(radians(30)) * y + 0.004 * np.cos(15 * x)
    red(add_mesh((grid_vertices(corrugated, 0.05, 0.05), grid_quads(41, 41))))
    operators.add_material(coverage=True)
    bpy.ops.object.light_add(type="SUN")
    assert snow_in_cycles(tmp_path / "out.exr", 0.95).all()


def rock_share(heights, width=2.0):
    """Of a square terrain seen from above. `heights` are in widths."""
    step = width / (len(heights) - 1)
    item = thin((grid_vertices(heights * width, step, step), grid_quads(*heights.shape)))
    settings = bpy.context.scene.snow_curvature
    configure(settings, cover_snow_line=0, shadows=False, glitter=False, relief=False, haze=False, object_light=False)
    share = 1 - is_snow(pixels(top_view(0.49 * width, 128, height=5 * width))).mean()
    bpy.data.objects.remove(item)
    return share


def test_coarse_cells_show_as_much_rock_as_fine_ones(snow):
    fine, axis = STYLES["MOUNTAINS"](3, 193, 0.5), np.linspace(0, 1, 193)
    coarse = averaged_grid(Grid(x=axis, y=axis, heights=fine), 49**2).heights
    assert rock_share(coarse) == pytest.approx(rock_share(fine), rel=0.35)
    snow.cover_crags = 0
    assert rock_share(coarse) < 0.25 * rock_share(fine)


def test_coarse_rolling_ground_and_smooth_slopes_grow_no_rock(snow):
    x, y = np.meshgrid(*[np.linspace(0, 1, 25)] * 2)
    rolling = np.tan(radians(10)) / 30 * np.sin(30 * x) * np.cos(23 * y)
    assert [rock_share(heights, 6000) for heights in (0 * x, rolling, np.tan(radians(30)) * y)] == [0, 0, 0]


@pytest.mark.usefixtures("snow")
@pytest.mark.parametrize("name", ["format-2.blend", "winter-2.blend"])
def test_a_released_scene_shows_no_hidden_crags(name):
    assert bpy.context.scene.snow_curvature.cover_crags == 1
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "tests" / "fixtures" / name))
    assert {scene.snow_curvature.cover_crags for scene in bpy.data.scenes} == {0}
