"""With the snow on, whatever the user does: no crash, traceback, stale picture, leftover or growth."""

import random
import subprocess
import time

import numpy as np
import pytest

BLUE = {"sun_strength": 0.3, "glitter": False, "shadow_resolution": 256}  # never grey, and quick to draw
PUSH = "; O.ed.undo_push(message='Step')"


@pytest.fixture
def snow(window):
    window.add_terrain()
    window.set(**BLUE)
    window.run("O.ed.undo_push(message='Start')")
    return window


def test_undo_and_redo(snow):
    before = snow.middle()
    snow.run("O.object.mode_set(mode='EDIT'); O.mesh.select_all(action='SELECT')" + PUSH)
    snow.run("O.transform.resize(value=(1, 1, 4)); O.object.mode_set(mode='OBJECT')" + PUSH)
    after = snow.middle()
    assert np.abs(after - before).mean() > 2
    snow.key("ctrl+z", "ctrl+z")
    assert np.abs(snow.middle() - before).mean() < 0.1
    snow.key("ctrl+shift+z", "ctrl+shift+z")
    assert np.abs(snow.middle() - after).mean() < 0.1


def test_new_open_revert_and_append(snow):
    path, before = str(snow.folder / "snow.blend"), snow.middle()
    snow.run(f"O.wm.save_as_mainfile(filepath={path!r}); C.object.snow_curvature.show = False")
    assert snow.snow_share() == 0
    snow.run("O.wm.revert_mainfile()")
    assert np.abs(snow.middle() - before).mean() < 0.1
    snow.new_file()
    assert snow.snow_share() == 0
    snow.run(f"O.wm.append(directory={path + '/Object'!r}, filename='Snow Terrain')")
    assert snow.snow_share() > 0.6
    snow.run(f"O.wm.open_mainfile(filepath={path!r})")
    assert np.abs(snow.middle() - before).mean() < 0.1


def test_a_file_of_the_first_release_keeps_its_look_if_the_add_on_comes_later(window):
    window.run("O.preferences.addon_disable(module=PACKAGE)")
    window.run("O.wm.open_mainfile(filepath='/project/tests/fixtures/format-1.blend', load_ui=False)")
    window.run("O.preferences.addon_enable(module=PACKAGE)")
    window.settle()
    effects = "[C.scene.snow_curvature.sheen, C.scene.snow_curvature.object_light]"
    assert window.value(effects) == [0, False]
    window.run("D.objects['Snow Terrain'].location.x = 1" + PUSH)
    window.run("O.ed.undo()")
    assert window.value("D.objects['Snow Terrain'].location.x") == 0
    assert window.value(effects) == [0, False]


def test_so_does_its_scene_when_appended(window):
    window.run("""
        with D.libraries.load("/project/tests/fixtures/format-1.blend") as (offered, taken):
            taken.scenes = offered.scenes[:1]
        C.window.scene = taken.scenes[0]
    """)
    window.settle()
    assert window.value("['Snow Terrain' in C.scene.objects, C.scene.snow_curvature.object_light]") == [True, False]


@pytest.mark.parametrize(
    "work",
    [
        "bpy.ops.snow_curvature.save_plots(filepath=OUT + '.png')",
        "importlib.import_module(PACKAGE + '.snow_curvature').render_image(OUT + '.png', size=(8, 8), samples=1)",
        "bpy.ops.mesh.primitive_cube_add(); bpy.context.object.snow_curvature.show = True",
        "bpy.ops.wm.save_as_mainfile(filepath=OUT + '.blend')",
    ],
    ids=["operator", "function", "more snow", "saving"],
)
def test_so_it_does_without_a_window_where_no_timer_runs(blender, work):
    script = f"""
import bpy, importlib
PACKAGE, OUT = {blender.value("PACKAGE")!r}, {str(blender.folder / "late")!r}
bpy.context.preferences.use_preferences_save = False
bpy.ops.preferences.addon_disable(module=PACKAGE)
bpy.ops.wm.open_mainfile(filepath="/project/tests/fixtures/format-1.blend")
bpy.context.view_layer.update()
bpy.ops.preferences.addon_enable(module=PACKAGE)
{work}
assert not bpy.context.scene.snow_curvature.object_light
"""
    blender.command("blender", "-b", "--python-exit-code", 1, "--python-expr", script)


def test_a_background_blender_exits_quietly_after_a_script_registers_the_checkout(blender):
    script = "import sys; sys.path.append('/project'); import snow_curvature; snow_curvature.register()"
    command = ["blender", "-b", "--factory-startup", "--python-exit-code", "1", "--python-expr", script]
    done = subprocess.run(command, env=blender.environment, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr


def test_renaming_duplicating_emptying_and_deleting(snow):
    snow.run("C.object.name = 'Renamed'; O.object.duplicate(); D.objects.remove(D.objects['Renamed'])")
    assert snow.snow_share() == 1
    snow.run("O.object.mode_set(mode='EDIT'); O.mesh.select_all(action='SELECT'); O.mesh.delete()")
    assert snow.snow_share() == 0
    snow.run("O.mesh.primitive_plane_add(size=20); O.object.mode_set(mode='OBJECT')")
    assert snow.snow_share() == 1
    snow.run("O.object.delete()")
    assert snow.snow_share() == 0


def test_every_mode(snow):
    for mode in ("EDIT", "SCULPT", "VERTEX_PAINT", "WEIGHT_PAINT", "TEXTURE_PAINT", "OBJECT"):
        snow.run(f"O.object.mode_set(mode={mode!r})")
        assert snow.snow_share() > 0.99, mode


def stroke(window):
    left, top, right, bottom = window.box("WINDOW")
    x, y = (left + right) // 2, (top + bottom) // 2
    window.input("mousemove", x - 60, y)
    window.input("mousedown", 1)
    for step in (-20, 20, 60):
        window.input("mousemove", x + step, y)
    window.input("mouseup", 1)
    window.input("mousemove", 5, 5)


def test_sculpting_with_undo_and_dynamic_topology(snow):
    snow.run("O.object.mode_set(mode='SCULPT'); D.brushes.new('Draw', mode='SCULPT').asset_mark()")  # Debian ships none
    snow.run("O.brush.asset_activate(asset_library_type='LOCAL', relative_asset_identifier='Brush/Draw')" + PUSH)
    before = snow.middle()
    stroke(snow)
    assert np.abs(snow.middle("sculpted") - before).mean() > 0.3
    snow.assert_current()
    has_curvature = "'curvature_mean' in C.object.data.attributes"
    snow.run("O.snow_curvature.compute('INVOKE_DEFAULT', True)")
    assert snow.value(f"{has_curvature}, C.mode") == [True, "SCULPT"]
    snow.key("ctrl+z")
    assert not snow.value(has_curvature)
    snow.run("O.sculpt.dynamic_topology_toggle()")
    stroke(snow)
    assert snow.snow_share() < 0.01  # the mesh being sculpted, and no stale snow over it
    snow.run("O.snow_curvature.compute()")
    snow.run("O.object.mode_set(mode='OBJECT'); C.window_manager.snow_curvature_result = 'NONE'")
    assert snow.snow_share("remeshed") == 1
    assert snow.value("len(C.object.data.attributes['curvature_mean'].data) == len(C.object.data.vertices) != 33 * 33")
    snow.assert_current()


def test_scenes_workspaces_and_quad_view(snow):
    snow.run("kept['scene'] = C.scene.name; C.window.scene = D.scenes.new('Other')")
    assert snow.snow_share() == 0
    snow.run("C.window.scene = D.scenes[kept['scene']]")
    assert snow.snow_share() == 1
    snow.run("C.window.workspace = D.workspaces['Modeling']")
    snow.settle()
    assert snow.snow_share() > 0.3
    snow.run("O.screen.region_quadview()")
    blue = np.diff(np.asarray(snow.screenshot("quad"), int)[..., ::2])[..., 0] > 25
    boxes = snow.value("[(r.x, r.y, r.width, r.height) for r in area.regions if r.type == 'WINDOW']")
    assert len(boxes) == 4
    assert all(blue[::-1][y + 60 : y + height - 60, x + 60 : x + width].sum() > 100 for x, y, width, height in boxes)


def test_instances_and_geometry_nodes(snow):
    snow.run("""
        group = D.node_groups.new("Balls", "GeometryNodeTree")
        group.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
        kinds = ("GeometryNodeMeshGrid", "GeometryNodeMeshIcoSphere", "GeometryNodeInstanceOnPoints", "NodeGroupOutput")
        grid, ball, scatter, output = map(group.nodes.new, kinds)
        ball.inputs["Radius"].default_value = 0.1
        group.links.new(grid.outputs[0], scatter.inputs["Points"])
        group.links.new(ball.outputs[0], scatter.inputs["Instance"])
        group.links.new(scatter.outputs[0], output.inputs[0])
        C.object.modifiers.new("Balls", "NODES").node_group = group
    """)
    small = snow.snow_share("instances")
    snow.run("D.node_groups['Balls'].nodes['Ico Sphere'].inputs['Radius'].default_value = 0.2")
    assert snow.snow_share() > 2 * small > 0.02
    snow.assert_current()


@pytest.mark.parametrize("resolution", [33, 200], ids=["measured-in-full", "drafted"])
def test_playback(window, resolution):
    window.add_terrain(resolution)
    window.set(**BLUE)
    window.run("wave = C.object.modifiers.new('Wave', 'WAVE'); wave.height = 0.2; wave.speed = 0.1")
    before = window.middle()
    window.run("O.screen.animation_play()")
    while window.value("C.scene.frame_current") < 6:
        time.sleep(0.05)
    window.run("O.screen.animation_cancel(restore_frame=False)")
    assert np.abs(window.middle() - before).mean() > 1
    assert window.snow_share() == 1
    window.assert_current()


@pytest.mark.both_backends
def test_the_light_from_objects_follows_an_animation_that_never_rests(window):
    window.set(sun_strength=0.0, shadows=False, glitter=False, relief=False, exposure=2.0)
    window.run("""
        O.mesh.primitive_plane_add(size=30); C.object.snow_curvature.show = True
        O.mesh.primitive_cube_add(size=2, location=(-2, 0, 1.2))
        C.object.active_material = D.materials.new("Dark"); C.object.active_material.diffuse_color = (0, 0, 0, 1)
        C.object.shape_key_add(); key = C.object.shape_key_add()
        for point in key.data: point.co.x += 4
        for frame, key.value in ((250, 1), (3, 0.99), (1, 0)): key.keyframe_insert("value", frame=frame)
        space.region_3d.view_distance = 10; space.region_3d.view_rotation = (1, 0, 0, 0)
    """)
    box = window.box("WINDOW")

    def pixels(picture):
        return np.asarray(picture.crop(box), float)[40:]

    window.run("C.scene.frame_set(100)")
    rested = pixels(window.screenshot())
    window.run("C.scene.frame_set(1)")
    before = pixels(window.screenshot())
    is_snow = (before[..., 2] > before[..., 0] + 10) & (rested[..., 2] > rested[..., 0] + 10)
    stale = (np.abs(before - rested)[is_snow] > 12).mean()
    assert stale > 0.02
    window.run("O.screen.animation_play()")
    while stale >= 0.002 and window.value("C.scene.frame_current") < 200:  # a slow machine needs more frames
        time.sleep(0.2)
        stale = (np.abs(pixels(window.grab()) - rested)[is_snow] > 12).mean()
    window.run("O.screen.animation_cancel(restore_frame=False)")
    assert stale < 0.002
    window.assert_current()


def test_viewports_that_show_different_objects_come_to_rest(snow):
    snow.run("for x in (-1, 0, 1): O.mesh.primitive_cube_add(size=0.5, location=(x, 0, 0.5))")
    for direction in ("VERTICAL", "HORIZONTAL"):
        snow.run(f"O.screen.area_split(direction={direction!r}, factor=0.4)")
        snow.settle()
    local_views = snow.run("""
        views = [one for one in C.screen.areas if one.type == "VIEW_3D"]
        for view, left_out in zip(views, ("Cube", "Cube.001")):
            for item in C.view_layer.objects: item.select_set(item.name != left_out)
            with C.temp_override(area=view, region=view.regions[-1]): O.view3d.localview(frame_selected=False)
        D.objects["Cube.002"].location.y = 1
        result = [bool(view.spaces[0].local_view) for view in views]
    """)
    assert local_views == [True, True, False]
    snow.settle()  # which fails if they never do
    assert not snow.value("viewports().problems(C)")


def test_disabling_and_enabling_twenty_times(snow):
    census = """
        import gc
        gc.collect()
        lists = [getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers) if name.endswith(("_pre", "_post"))]
        menus = [getattr(bpy.types, name).draw._draw_funcs for name in ("VIEW3D_MT_mesh_add", "TOPBAR_MT_file_export")]
        ours = sum(PACKAGE in function.__module__ for functions in lists + menus for function in functions)
        renderers = sum(type(item).__name__ == "Renderer" for item in gc.get_objects())
        result = ours, renderers, int(open("/proc/self/statm").read().split()[1]) * 4096 / 2**20
    """
    megabytes = []
    for _ in range(20):
        snow.run("O.preferences.addon_disable(module=PACKAGE); area.tag_redraw()")
        *leftovers, memory = snow.run(census)
        assert leftovers == [0, 0]
        megabytes.append(memory)
        snow.run("O.preferences.addon_enable(module=PACKAGE); area.tag_redraw()")
        snow.settle()
    assert snow.snow_share() == 1
    assert min(megabytes[-4:]) - max(megabytes[:4]) < 30  # one leaked renderer alone holds more than 15
    snow.run("O.preferences.addon_disable(module=PACKAGE); area.tag_redraw()")
    assert snow.snow_share() == 0
    snow.run("O.preferences.addon_enable(module=PACKAGE)")


def test_a_shader_that_fails_gives_one_message(blender):
    blender.new_file()
    blender.add_terrain()
    start = len(blender.console)
    blender.run("""
        programs = module("drawing.gpu.programs")
        kept["text"] = (programs.SHADER_FOLDER / "models/styles.glsl").read_text()
        (programs.SHADER_FOLDER / "models/styles.glsl").write_text("not GLSL")
        programs.source.cache_clear()
        C.scene.snow_curvature.model, C.scene.snow_curvature.shading = "TOON", "VERTEX_FLAT"
    """)
    try:
        blender.open_sidebar()
        blender.screenshot("shader-failure")
        printed = len(blender.console)
        blender.key("KP_4", "KP_4")
        (problem,) = blender.value("viewports().problems(C)")
        assert "did not compile" in problem
        assert len(blender.console) == printed > start
        assert "Traceback" not in blender.console[start:]
        assert blender.value("list(O.snow_curvature.compute())") == ["FINISHED"]
    finally:
        blender.run("""
            programs = module("drawing.gpu.programs")
            (programs.SHADER_FOLDER / "models/styles.glsl").write_text(kept["text"])
            programs.source.cache_clear()
            O.preferences.addon_disable(module=PACKAGE), O.preferences.addon_enable(module=PACKAGE)
        """)


STEPS = [
    "O.snow_curvature.add_terrain(resolution=17, seed=len(D.objects)); O.snow_curvature.show_snow()",
    "O.snow_curvature.show_snow()",
    "O.snow_curvature.compute()",
    "O.snow_curvature.compute('INVOKE_DEFAULT')",
    "open(name := bpy.app.tempdir + 'a.xyz', 'w').write('0 0 0\\n4 0 1\\n0 4 0\\n4 4 2\\n'); "
    "O.snow_curvature.import_surface(filepath=name, show=True)",
    "O.snow_curvature.add_modifier()",
    "O.snow_curvature.remove_modifier()",
    "O.snow_curvature.snowfall(max_vertices=1000)",
    "O.snow_curvature.update_snowfall(use_all=True)",
    "O.snow_curvature.remove_snowfall()",
    "O.snow_curvature.set_up_render()",
    "O.snow_curvature.take_back_render()",
    "O.snow_curvature.add_material(use_copy=True)",
    "O.object.duplicate(linked=True); O.transform.translate(value=(1, 0, 0.3))",
    "O.object.delete(); C.view_layer.objects.active = next(iter(C.visible_objects), None)",
    "O.object.select_all(action='SELECT')",
    "O.object.editmode_toggle()",
    "O.sculpt.sculptmode_toggle()",
    "O.transform.resize(value=(1, -1, 1.5))",
    "O.mesh.select_random(); O.mesh.delete(type='FACE')",
    "O.object.modifier_add(type='SUBSURF')",
    "O.object.modifier_add(type='WAVE'); C.scene.frame_set(C.scene.frame_current + 5)",
    "O.view3d.localview(frame_selected=False)",
    "C.scene.snow_curvature.join_tiles ^= True",
    "C.scene.snow_curvature.view = 'MEAN' if C.scene.snow_curvature.view == 'SHADED' else 'SHADED'",
    "O.wm.save_as_mainfile(filepath=bpy.app.tempdir + 'random.blend', copy=True)",
]


@pytest.mark.parametrize("seed", [1, 2])
def test_a_random_sequence(snow, seed):
    choose = random.Random(seed)
    for count in range(1, 25):
        step = choose.choice([*(step + PUSH for step in STEPS), *["O.ed.undo()"] * 4, "O.ed.redo()"])
        # A step that does not fit the mode is refused by Blender, as it would be for a user.
        snow.run(f"try:\n    {step}\nexcept RuntimeError as error:\n    assert 'poll()' in str(error), error")
        snow.settle()
        if count % 4 == 0:
            snow.assert_current()
