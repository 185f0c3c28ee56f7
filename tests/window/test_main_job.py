"""What a user does first, in a real window."""

import zipfile

import numpy as np
import pytest
from PIL import Image
from session import newest_zip

# Below the top of the sidebar, in pixels.
COMPUTE_BUTTON, SHOW_BUTTON, ELEVATION_SLIDER = 503, 79, 295


def test_blender_builds_the_same_zip(blender):
    built = blender.folder / "built.zip"
    blender.command("blender", "--command", "extension", "validate", "/project")
    blender.command(
        "blender", "--command", "extension", "build", "--source-dir", "/project", "--output-filepath", built
    )
    ours, theirs = (zipfile.ZipFile(path) for path in (newest_zip(), built))
    assert {item.filename: item.CRC for item in ours.infolist()} == {
        item.filename: item.CRC for item in theirs.infolist()
    }


@pytest.mark.both_backends
def test_two_clicks_give_snow_that_follows_the_sun(window):
    window.add_terrain(65, show=False)
    window.open_sidebar()
    left, top, right, _ = window.box("UI")
    assert window.snow_share("before") < 0.01

    has_curvature = "'curvature_mean' in C.object.data.attributes"
    window.click((left + right) // 2, top + COMPUTE_BUTTON)
    assert window.value(has_curvature)
    red, _, blue = window.middle("result").T
    assert min((red > blue + 40).mean(), (blue > red + 40).mean()) > 0.02  # convex and concave
    window.key("ctrl+z")
    assert (window.value(has_curvature), window.snow_share()) == (False, 0)
    window.key("ctrl+shift+z")
    assert window.value(has_curvature)

    window.click((left + right) // 2, top + SHOW_BUTTON)
    assert window.snow_share("snow") > 0.6
    low_sun = window.middle()
    uploads = "[id(copy) for _, copy in viewports().renderer.device.batches.uploads._copies.values()]"
    before = window.value(uploads)
    window.click(right - 110, top + ELEVATION_SLIDER)
    window.input("key", "7", "0", "Return")
    assert round(np.degrees(window.value("C.scene.snow_curvature.sun_elevation"))) == 70
    assert window.middle("high-sun").std(axis=(0, 1))[0] < low_sun.std(axis=(0, 1))[0] / 3  # the shadows are gone
    window.key("KP_4")
    assert window.value(uploads) == before


@pytest.mark.both_backends
def test_no_z_fighting_near_far_and_orthographic(window):
    window.add_terrain()
    window.set(sun_strength=0)  # all snow is sky blue
    window.run("C.preferences.system.viewport_aa = '8'")
    for size, kind in ((0.02, "PERSP"), (1, "PERSP"), (50, "PERSP"), (0.02, "ORTHO"), (50, "ORTHO")):
        window.run(f"""
            C.object.scale = [{size}] * 3
            space.region_3d.view_distance, space.region_3d.view_perspective = 5 * {size}, {kind!r}
        """)
        assert window.snow_share() == 1, (size, kind)
    window.run("C.preferences.system.viewport_aa = 'FXAA'")


@pytest.mark.both_backends
def test_other_objects_hiding_and_local_view(window):
    window.add_terrain()
    window.set(sun_strength=0)
    window.run("O.mesh.primitive_cube_add(size=1)")
    assert 0.5 < window.snow_share("cube") < 0.95
    window.run("O.view3d.localview(frame_selected=False)")
    assert window.snow_share() < 0.01
    window.run("O.view3d.localview(frame_selected=False)")
    assert window.snow_share() > 0.5
    window.run("D.objects['Snow Terrain'].hide_set(True)")
    assert window.snow_share() < 0.01


@pytest.mark.both_backends
def test_a_box_hides_the_sky_and_its_shade_follows_it(window):
    window.add_terrain()
    window.set(sun_strength=0)
    open_sky = window.middle(half_width=20, half_height=10).mean()
    window.run("O.mesh.primitive_cube_add(size=1.6, location=(0, 0, 1.4)); C.object.color = (0, 0, 0, 1)")
    assert window.middle("contact", half_width=20, half_height=10).mean() < 0.9 * open_sky
    window.run("C.object.location.z = 30")
    assert window.middle(half_width=20, half_height=10).mean() > 0.98 * open_sky


def test_follows_modifiers_and_edits_and_leaves_the_overlays(window):
    def orange_pixels(name):
        left, top, right, bottom = window.box("WINDOW")
        red, _, blue = np.asarray(window.screenshot(name), int)[top + 60 : bottom, left + 60 : right].T
        return (red > blue + 120).sum()

    window.add_terrain()
    window.set(sun_strength=0)
    window.run("C.object.modifiers.new('Lift', 'DISPLACE').direction = 'Z'")
    assert window.snow_share() == 1
    window.run("O.object.mode_set(mode='EDIT'); O.mesh.select_all(action='SELECT')")
    window.run("O.transform.translate(value=(0, 0, 0.3))")
    assert window.snow_share() == 1
    window.run("space.overlay.show_overlays = True; space.region_3d.view_distance = 18")
    for mode in ("EDIT", "OBJECT"):
        window.run(f"O.object.mode_set(mode={mode!r}); C.object.snow_curvature.show = False")
        without_snow = orange_pixels(None)
        window.run("C.object.snow_curvature.show = True")
        assert orange_pixels(mode.lower()) > 0.5 * without_snow > 100, mode


def test_long_work_can_be_cancelled_or_run_to_its_end(window):
    window.add_terrain(400, show=False)
    window.set(method="QUADRIC", with_directions=True)
    is_running, names = (
        "len(C.window.modal_operators)",
        "[a.name for a in C.object.data.attributes if 'curv' in a.name]",
    )
    window.key()
    window.run("O.snow_curvature.compute('INVOKE_DEFAULT')")
    assert window.value(is_running)
    window.command("xdotool", "key", "Escape")
    while window.value(is_running):
        pass
    assert window.value(names) == []
    window.set(with_directions=False)
    window.run("O.snow_curvature.compute('INVOKE_DEFAULT')")
    while window.value(is_running):
        pass
    assert len(window.value(names)) == 6


@pytest.mark.both_backends
@pytest.mark.parametrize(
    "settings", [{}, {"view": "MEAN", "data_mode": "VERTEX", "directions": "BOTH"}], ids=["snow", "data"]
)
def test_the_viewport_shows_what_a_saved_picture_shows(window, settings):
    window.add_terrain(65)
    window.set(show_legend=False, **settings)
    width, height = window.run("""
        C.scene.camera = camera = D.objects.new("Camera", D.cameras.new("Camera"))
        C.collection.objects.link(camera)
        camera.matrix_world, camera.data.lens = space.region_3d.view_matrix.inverted(), space.lens / 2
        result = region.width, region.height
    """)
    path = window.folder / "saved.png"
    window.run(f"module('drawing.pictures').save_picture({str(path)!r}, ({width}, {height}), samples=1)")
    top, left = height // 2 - 80, width // 2 - 130
    saved = np.asarray(Image.open(path), float)[top : top + 160, left : left + 260]
    assert saved.std() > 15
    saved = 255 * ((saved / 255 + 0.055) / 1.055) ** (2.4 / 2.2)  # Blender shows overlays with a plain gamma, not sRGB
    # On Vulkan, Blender 4.3 shows the upper half of its window, its own buttons too, one row off.
    assert np.abs(window.middle("-".join(["like-saved", *settings])) - saved)[110:].mean() < 1.5


def test_the_operators_run_in_a_background_blender(blender):
    script = f"""
import bpy
snow, folder = bpy.ops.snow_curvature, {str(blender.folder)!r}
bpy.context.scene.render.resolution_percentage = 5
snow.add_terrain(resolution=17), snow.compute(), snow.show_snow(), snow.bake_lighting(), snow.add_material()
snow.export(filepath=folder + "/background.csv"), snow.render_image(filepath=folder + "/background.png")
"""
    blender.command("blender", "-b", "--python-exit-code", 1, "--python-expr", script)
    assert len((blender.folder / "background.csv").read_text().splitlines()) == 17 * 17 + 1
    assert np.asarray(Image.open(blender.folder / "background.png")).std() > 10


@pytest.mark.both_backends
def test_the_default_cube_has_even_faces_and_curved_edges(window):
    window.run("O.mesh.primitive_cube_add(); O.snow_curvature.show_snow(); space.region_3d.view_distance = 7")
    window.set(glitter=False, relief=False, specular=0, wrap=0, translucency=0)
    _, counts = np.unique(window.middle("cube-snow", 60, 60).reshape(-1, 3) // 8, axis=0, return_counts=True)
    assert np.sort(counts)[-3:].sum() > 0.9 * counts.sum()  # three faces, each of one color
    window.set(view="MEAN")
    red, _, blue = window.middle("cube-mean").T
    assert 0.01 < (red > blue + 60).mean() < 0.2


@pytest.mark.parametrize(
    ("call", "name"),
    [("bake_texture('INVOKE_DEFAULT', size=4096, ", "a.png"), ("export('INVOKE_DEFAULT', method='QUADRIC', ", "a.csv")],
    ids=["bake", "export"],
)
def test_a_long_bake_or_export_obeys_esc_or_runs_to_its_end(window, call, name):
    window.add_terrain(400, show=False)
    window.run("C.preferences.view.filebrowser_display_type = 'SCREEN'")
    folder = window.folder / name.replace(".", "-")
    folder.mkdir()
    is_running = "any('SNOW' in item.bl_idname for item in C.window.modal_operators)"
    for cancels in (True, False):
        window.run(f"O.snow_curvature.{call}filepath={str(folder / name)!r})")
        window.settle()
        window.run("O.file.execute()")
        while not window.value(is_running):
            assert not (folder / name).exists()
        if cancels:
            window.command("xdotool", "key", "Escape")
        while window.value(is_running):
            pass
        assert [path.name for path in folder.iterdir()] == [name] * (not cancels)


def test_let_it_snow_obeys_esc_and_can_be_adjusted_and_undone(window):
    window.run("O.mesh.primitive_monkey_add('EXEC_DEFAULT', True); space.region_3d.view_distance = 6")
    window.key()
    for cancels in (True, False):
        window.run(f"O.snow_curvature.snowfall('INVOKE_DEFAULT', True, depth={0.01 if cancels else 0.15})")
        if cancels:
            window.command("xdotool", "key", "Escape")
        while window.value("len(C.window.modal_operators)"):
            pass
        assert window.value("'Suzanne Snow' in D.objects") != cancels
    before = window.middle("let-it-snow")
    window.input("key", "F9")
    assert (window.middle("let-it-snow-redo") != before).any()
    window.input("key", "Escape")
    window.run("O.ed.undo()")
    assert window.value("'Suzanne Snow' not in D.objects")


@pytest.mark.both_backends
def test_instanced_snow_is_drawn_and_follows_hiding(window):
    window.run("""
        O.mesh.primitive_grid_add(x_subdivisions=4, y_subdivisions=4)
        grid = C.object
        O.mesh.primitive_ico_sphere_add(radius=0.3)
        C.object.parent, grid.instance_type = grid, "VERTS"
        space.region_3d.view_distance = 4
    """)
    before = window.middle()
    window.run("D.objects['Grid'].snow_curvature.show = True")
    snowy = window.middle("crowd")
    assert snowy.mean() > before.mean() + 20
    window.run("D.objects['Grid'].hide_set(True)")
    assert window.middle().mean() < snowy.mean() - 20
    window.run("D.objects['Grid'].hide_set(False)")
    assert abs(window.middle().mean() - snowy.mean()) < 1


def test_a_geotiff_is_snow_in_view_after_the_dialog(window):
    path = window.folder / "hill.tif"
    window.run(f"""
        import numpy, tifffile
        tags = [(33550, "d", 3, (900, 900, 0)), (33922, "d", 6, (0, 0, 0, 6e6, 5e6, 0))]
        tifffile.imwrite({str(path)!r}, 1000 + 300 * numpy.eye(30, dtype="u2"), extratags=tags)
        C.preferences.view.filebrowser_display_type = "SCREEN"
        O.snow_curvature.import_surface("INVOKE_DEFAULT", filepath={str(path)!r})
    """)
    window.screenshot("dialog-geotiff")
    assert window.value("space.active_operator.max_vertices") == 1_500_000
    window.run("O.file.execute()")
    window.set(sun_strength=0)
    assert window.value("C.object.dimensions[:]") == [26100, 26100, 300]
    assert window.snow_share("geotiff") > 0.9


def test_a_redraw_at_rest_shades_nothing(window):
    window.add_terrain()
    targets = "viewports().renderer._targets.values()"
    signature = f"[id(one.signature) for kept in {targets} for one in kept.deferred._items.values()]"
    window.settle()
    before, redraws = window.value(signature), window.value("kept['redraws']")
    window.run("area.tag_redraw()")
    window.settle()
    assert (window.value(signature), window.value("kept['redraws']") > redraws) == (before, True)
    window.key("KP_4")
    assert window.value(signature) != before
