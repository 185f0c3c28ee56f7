"""Fallen snow in the hours after the first click: its panel, Auto Update, the sliders, the brush and undo."""

import time

import pytest

SNOW_AT = """
def snow_at(x, y):
    graph = C.evaluated_depsgraph_get()
    is_hit, place, _, _, item, _ = C.scene.ray_cast(graph, (x, y, 9), (0, 0, -1))
    return round(place.z, 3) if is_hit and item.name.endswith("Snow") else 0
"""


@pytest.fixture
def yard(window):
    window.run("""
        O.mesh.primitive_grid_add(size=10)
        C.object.name = "Ground"
        O.mesh.primitive_cube_add(size=1, location=(-3, -3, 0.5))
        O.object.select_all(action="SELECT")
        O.snow_curvature.snowfall("EXEC_DEFAULT", True, depth=0.2, wind=0, max_vertices=8000)
        O.object.select_all(action="DESELECT")
        O.view3d.view_axis(type="TOP")
        space.region_3d.view_distance = 12
    """)
    at_rest(window)
    return window


def at_rest(window):
    deadline = time.monotonic() + 90
    while window.value("bpy.app.timers.is_registered(module('ui.live_snow')._between_events)"):
        assert time.monotonic() < deadline, "the snow is never done being checked"
        time.sleep(0.1)
    window.settle()


def snow_at(window, x, y):
    return window.run(f"{SNOW_AT}\nresult = snow_at({x}, {y})")


def reasons(window):
    at_rest(window)
    return [reason for _, reason in window.value("module('ui.live_snow').status()[0]")]


def test_the_panel_says_why_and_auto_update_mends_it_and_can_be_undone(yard):
    assert reasons(yard) == []
    yard.run("D.objects['Cube'].location.x = 0; O.ed.undo_push(message='Move')")
    assert "Cube" in reasons(yard)[0]
    yard.open_sidebar()
    yard.screenshot("out-of-date")
    yard.set(auto_update=True)
    assert (reasons(yard), snow_at(yard, -3, -3)) == ([], pytest.approx(0.2, abs=0.04))
    yard.assert_current()
    yard.run("O.ed.undo()")
    assert (len(reasons(yard)) > 0, snow_at(yard, -3, -3)) == (True, 0)


def test_the_button_starts_from_the_stored_depth(yard):
    yard.run("for name in ('Ground', 'Cube'): D.objects[name].snow_curvature.snowfall.depth = 0.4")
    yard.run("O.snow_curvature.snowfall('INVOKE_DEFAULT', True)")
    while yard.value("len(C.window.modal_operators)"):
        time.sleep(0.1)
    assert snow_at(yard, 2, 2) == pytest.approx(0.4, rel=0.15)


def test_the_sliders_show_at_once_and_can_be_keyed_later(yard):
    assert yard.snow_share() > 0.9
    yard.run("C.scene['snow_amount'] = 0.0; C.scene.update_tag()")
    assert yard.snow_share() < 0.05
    yard.run("""
        C.scene.keyframe_insert('["snow_amount"]', frame=1)
        C.scene["snow_amount"] = 1.0
        C.scene.keyframe_insert('["snow_amount"]', frame=11)
    """)
    yard.run("C.scene.frame_current = 6")
    yard.settle()
    assert snow_at(yard, 2, 2) == pytest.approx(0.1, rel=0.2)
    yard.assert_current()


def test_moving_the_sun_does_not_evaluate_the_snow(yard):
    yard.run("C.scene['snow_melt'] = 0.2; C.scene.update_tag()")
    at_rest(yard)
    yard.run("""
        kept["updated"] = []
        kept["note"] = lambda _, graph: kept["updated"].extend(
            one.id.name for one in graph.updates if one.is_updated_geometry and one.id.id_type == "OBJECT"
        )
        bpy.app.handlers.depsgraph_update_post.append(kept["note"])
    """)
    yard.set(sun_elevation=0.3)
    at_rest(yard)
    assert yard.run("bpy.app.handlers.depsgraph_update_post.remove(kept['note']); result = kept['updated']") == []


def test_a_stroke_shows_under_the_brush(yard):
    yard.run("""
        C.view_layer.objects.active = D.objects["Ground"]
        O.snow_curvature.paint_snow("EXEC_DEFAULT", True)
    """)
    yard.run("""
        if not C.tool_settings.vertex_paint.brush:  # Debian's Blender comes without the brush assets
            D.brushes.new("Plain", mode="VERTEX_PAINT").asset_mark()
            O.brush.asset_activate(asset_library_type="LOCAL", relative_asset_identifier="Brush/Plain")
        for colors in (C.tool_settings.vertex_paint.brush, C.tool_settings.unified_paint_settings):
            colors.color, colors.secondary_color = (1, 1, 1), (0, 0, 0)
    """)
    yard.open_sidebar()
    left, top, right, bottom = yard.box("WINDOW")
    x, y = (left + right) // 2, (top + bottom) // 2
    yard.input("mousemove", x - 60, y)
    yard.input("keydown", "ctrl", "mousedown", 1)
    for step in (-30, 0, 30, 60, 0, -60, 0):
        yard.input("mousemove", x + step, y)
    yard.screenshot("painting")
    yard.input("mouseup", 1, "keyup", "ctrl")
    assert snow_at(yard, 0, 0) < 0.02
    yard.run("O.snow_curvature.finish_painting('EXEC_DEFAULT', True)")
    yard.screenshot("painted")
    assert (snow_at(yard, 0, 0) < 0.02, snow_at(yard, 3, 3) > 0.15, reasons(yard)) == (True, True, [])


VERTICES = "sum(len(item.data.vertices) for item in D.objects if item.name.endswith('Snow'))"
FINE = "depth=0.2, wind=0, dusting=0, max_vertices=200_000"


def test_the_redo_panel_returns_at_once_and_undo_takes_the_refining_along(window):
    window.run("space.shading.type = 'WIREFRAME'; O.mesh.primitive_grid_add('EXEC_DEFAULT', True, size=10)")
    window.run(f"O.snow_curvature.snowfall('INVOKE_DEFAULT', True, {FINE})")
    while window.value("len(C.window.modal_operators)"):
        time.sleep(0.1)
    at_rest(window)
    right_after = window.run(f"""
        kept["counts"] = []
        def note(*_, D=D, counts=kept["counts"]):
            counts.append({VERTICES})
        bpy.app.handlers.depsgraph_update_post.append(kept.setdefault("count", note))
        C.window_manager.operators[-1].properties.depth = 0.25
        O.ed.undo_redo("EXEC_DEFAULT", True)
        result = {VERTICES}, module("ui.live_snow").reasons()
    """)
    assert right_after == [0, ["The snow is not refined yet"]]
    assert (reasons(window), snow_at(window, 0, 0)) == ([], pytest.approx(0.25, rel=0.15))
    counts = window.run("bpy.app.handlers.depsgraph_update_post.remove(kept['count']); result = kept['counts']")
    coarse, fine = dict.fromkeys(filter(None, counts[counts.index(0) :]))
    assert coarse < fine
    for step, expected in (("undo", 0), ("redo", fine)):
        window.run(f"O.ed.{step}()")
        assert (reasons(window), window.value(VERTICES)) == ([], expected)
    window.run(f"O.snow_curvature.snowfall('EXEC_DEFAULT', True, {FINE.replace('0.2', '0.25')})")
    assert window.value(VERTICES) == fine


def test_a_render_of_coarse_snow_is_warned_of_and_saving_refines_it(window):
    window.run("space.shading.type = 'WIREFRAME'; O.mesh.primitive_grid_add('EXEC_DEFAULT', True, size=10)")
    window.run(f"O.snow_curvature.snowfall('EXEC_DEFAULT', True, {FINE})")
    fine = window.value(VERTICES)
    warnings, count = window.run(f"""
        O.ed.undo_redo("EXEC_DEFAULT", True)
        O.object.camera_add()
        C.scene.camera, C.scene.render.engine, C.scene.render.resolution_percentage = C.object, "BLENDER_WORKBENCH", 1
        O.render.render()
        warnings = module("ui.live_snow").warnings()
        O.wm.save_as_mainfile(filepath={str(window.folder / "saved.blend")!r})
        result = warnings, {VERTICES}
    """)
    assert ("last render" in warnings[0], count, reasons(window)) == (True, fine, [])
    window.key("Escape")


ADD_CUBE_BEFORE_REFINING = """
O.ed.undo_redo("EXEC_DEFAULT", True)
O.mesh.primitive_cube_add("EXEC_DEFAULT", True, location=(30, 0, 0))
"""


@pytest.fixture
def patch(window):
    window.run("space.shading.type = 'WIREFRAME'; O.mesh.primitive_grid_add('EXEC_DEFAULT', True)")
    window.run("O.snow_curvature.snowfall('EXEC_DEFAULT', True, depth=0.2, wind=0, dusting=0, max_vertices=2000)")
    return window


def test_the_redo_panel_of_what_was_done_during_the_refining_is_not_undone(patch):
    patch.run(ADD_CUBE_BEFORE_REFINING)
    at_rest(patch)
    patch.run("C.window_manager.operators[-1].properties.size = 3; O.ed.undo_redo('EXEC_DEFAULT', True)")
    assert (reasons(patch), patch.value("[item.dimensions.x for item in D.objects if item.name == 'Cube']")) == (
        [],
        [3],
    )


def test_refining_goes_on_after_an_undo_once_nothing_can_be_redone(patch):
    patch.run(ADD_CUBE_BEFORE_REFINING + "O.ed.undo()")
    assert reasons(patch) == ["the snow is not refined yet"]
    patch.run("O.object.select_all('EXEC_DEFAULT', True, action='INVERT')")
    assert reasons(patch) == []
