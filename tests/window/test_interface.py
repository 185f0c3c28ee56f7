"""Every panel, menu and dialog is drawn at least once. The screenshots land beside the built zip."""

import pytest

WATCH = """
    kept["drawn"] = set()

    def watched(cls):
        def draw(self, context):
            cls.unwatched_draw(self, context)
            kept["drawn"].add(cls.__name__)

        return draw

    classes = [cls for part in module("ui")._MODULES for cls in part.CLASSES]
    for cls in classes:
        if hasattr(cls, "draw") and not hasattr(cls, "unwatched_draw"):
            cls.unwatched_draw, cls.draw = cls.draw, watched(cls)
    kept["panels"] = [cls for cls in classes if issubclass(cls, bpy.types.Panel)]
    result = [cls.__name__ for cls in kept["panels"]]
"""
# Python cannot open a sub-panel, so register it anew: open, and alone in a tab of its own.
SHOW_ALONE = """
    panel = getattr(bpy.types, {name!r})
    members = {{"bl_label": panel.bl_label, "bl_space_type": "VIEW_3D", "bl_region_type": "UI", "bl_category": "Alone"}}
    if "alone" in kept:
        bpy.utils.unregister_class(kept["alone"])
    kept["alone"] = type("TEST_PT_alone", (bpy.types.Panel,), members | {{"draw": panel.draw}})
    bpy.utils.register_class(kept["alone"])
    area.tag_redraw()
"""
VARIANTS = {
    "SNOW_CURVATURE_PT_model": [{"model": name} for name in ("SEIPEL_HAST", "LIU", "GOOCH", "TOON", "NATURAL")],
    "SNOW_CURVATURE_PT_inspect": [{"view": "NORMAL_SHARPENED"}, {"view": "MEAN", "show_plots": True}],
    "SNOW_CURVATURE_PT_compare": [{"view": "DIFFERENCE"}],
}


def test_every_panel(window):
    window.add_terrain(17)
    window.set(shadows=False, glitter=False, relief=False)
    names = window.run(WATCH)
    window.open_sidebar()
    for name in names:
        window.run(SHOW_ALONE.format(name=name))
        window.open_sidebar("Alone")
        for index, settings in enumerate(VARIANTS.get(name, [{}])):
            window.set(**settings)
            window.screenshot(f"panel-{name.removeprefix('SNOW_CURVATURE_PT_')}-{index}")
    window.run("bpy.utils.unregister_class(kept.pop('alone'))")
    assert set(window.value("list(kept['drawn'])")) >= set(names)


@pytest.mark.parametrize(
    "menu",
    [
        "SNOW_CURVATURE_MT_presets",
        "SNOW_CURVATURE_MT_object",
        "VIEW3D_MT_mesh_add",
        "TOPBAR_MT_file_import",
        "TOPBAR_MT_file_export",
    ],
)
def test_menus(window, menu):
    window.key()
    before = window.middle()
    window.run(f"O.wm.call_menu(name={menu!r})")
    assert (window.middle(menu) != before).any()
    window.input("key", "Escape")


@pytest.mark.parametrize(
    "name", ["add_terrain", "compute", "snowfall", "bake_lighting", "add_material", "to_vertex_group"]
)
def test_adjust_last_operation(window, name):
    window.add_terrain(17, show=False)
    window.key()
    window.run(f"O.snow_curvature.{name}('INVOKE_DEFAULT', True)")
    while window.value("len(C.window.modal_operators)"):  # a running operator would swallow the key
        pass
    before = window.middle()
    window.input("key", "F9")
    assert (window.middle(f"redo-{name}") != before).any()
    window.input("key", "Escape")


@pytest.mark.parametrize(
    "name", ["export", "render_image", "save_plots", "bake_texture", "import_surface", "load_reference"]
)
def test_file_dialogs(window, name):
    window.add_terrain(17)
    window.run(f"C.preferences.view.filebrowser_display_type = 'SCREEN'; O.snow_curvature.{name}('INVOKE_DEFAULT')")
    window.screenshot(f"dialog-{name}")
    assert window.value("space.active_operator.bl_idname") == f"SNOW_CURVATURE_OT_{name}"
    window.run("O.file.cancel()")


def test_saving_a_preset_asks_for_its_name(window):
    window.key()
    window.run("O.snow_curvature.save_preset('INVOKE_DEFAULT', name='my')")
    window.screenshot("dialog-save_preset")
    window.input("key", "Return")
    assert window.value("bpy.utils.preset_find('my', 'snow_curvature')")


def test_the_export_dialogs_format_sets_the_extension(window):
    window.add_terrain(17)
    window.run("C.preferences.view.filebrowser_display_type = 'SCREEN'")
    window.run(f"O.snow_curvature.export('INVOKE_DEFAULT', filepath={str(window.folder / 'out.csv')!r})")
    window.settle()
    _, top, right, _ = window.box("TOOL_PROPS")
    window.input("mousemove", right - 60, top + 22)
    window.input("keydown", "ctrl", "click", 5, "click", 5, "keyup", "ctrl")  # two entries down the list
    window.screenshot("dialog-export-format")
    assert window.value("space.params.filename") == "out.ply"
    window.run("O.file.execute()")
    window.settle()
    assert (window.folder / "out.ply").read_bytes().startswith(b"ply")


def test_set_up_render_asks_first_and_can_be_undone(window):
    window.add_terrain(17)
    window.key()
    before = window.middle()
    window.run("O.snow_curvature.set_up_render('INVOKE_DEFAULT', True)")
    assert (window.middle("set-up-render") != before).any()
    window.run("assert 'Snow Sun' not in D.objects")
    window.input("key", "Return")
    window.run("assert 'Snow Sun' in D.objects; O.ed.undo()")
    window.run("assert 'Snow Sun' not in D.objects and not C.object.modifiers")


def test_compute_is_found_by_search_and_says_if_a_modifier_drops_its_result(window):
    for modifier in ("SUBSURF", "REMESH"):
        window.run(
            f"O.mesh.primitive_cube_add(); C.object.name = {modifier!r}; C.object.modifiers.new('', {modifier!r})"
        )
        window.key("F3")
        window.input("type", "Compute Curvature")
        window.input("key", "Return")
    reports = window.run("""
        C.window_manager.snow_curvature_result = "NONE"
        other = next(one for one in C.screen.areas if one.type == "OUTLINER")
        other.type = "INFO"
        with C.temp_override(area=other, region=other.regions[-1]):
            O.info.select_all(action="SELECT")
            O.info.report_copy()
        other.type, result = "OUTLINER", C.window_manager.clipboard
    """)
    assert ["of SUBSURF drop the result" in reports, "of REMESH drop the result" in reports] == [False, True]


def test_no_progress_shows_while_the_shading_hides_the_snow(window):
    """The light is measured only while the snow is drawn, so its bar would stand still for good."""
    shows_bar = """
        from types import SimpleNamespace
        bars = []
        header = SimpleNamespace(row=lambda: SimpleNamespace(progress=lambda **bar: bars.append(bar)))
        O.snow_curvature.add_terrain(resolution=500)
        C.object.snow_curvature.show = True
        O.wm.redraw_timer(type="DRAW", iterations=1)
        result = []
        for space.shading.type in ("SOLID", "WIREFRAME"):
            module("ui.panels.notices").draw_measuring(header, C)
            result.append(bool(bars))
            bars.clear()
    """
    assert window.run(shows_bar) == [True, False]
