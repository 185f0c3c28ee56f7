"""The sidebar as a newcomer meets it: how much it shows, that nothing moves, and that nothing is clipped."""

import numpy as np
import pytest
from session import Session

# Python cannot open a sub-panel, so register them all anew. Each then also notes what it has drawn.
OPEN_ALL = """
    def noting(cls, draw):
        def noted(self, context):
            draw(self, context)
            kept["buttons"][cls.__name__] = self.layout.introspect()

        return noted

    kept["buttons"], panels = {}, module("ui.panels").CLASSES
    for cls in reversed(panels):
        bpy.utils.unregister_class(cls)
    for cls in panels:
        cls.bl_options, cls.draw = set(), noting(cls, cls.draw)
        bpy.utils.register_class(cls)
"""
SCENE = """
    O.mesh.primitive_plane_add(size=4)
    C.object.name = "Street"
    O.snow_curvature.snowfall(depth=0.2, wind=0.3, max_vertices=1000, dusting=0)
    O.mesh.primitive_cube_add(location=(9, 0, 0))
    C.object.name = "Crate"
    O.snow_curvature.add_terrain(resolution=9)
    C.object.name, C.object.location.x = "Hill", -19
    C.object.snow_curvature.show = C.object.snow_curvature.thin_cover = True
    O.snow_curvature.compute()
    C.window_manager.snow_curvature_result = "NONE"
    O.object.light_add(location=(0, 9, 0))
    C.object.name = "Lamp"
    space.shading.type = "WIREFRAME"  # drawing the snow would take long on this tall screen
    space.region_3d.view_location.z = 1000  # or a selection's color would show between the panels
"""
DEPTH_FIELD = 129  # pixels below the top of the sidebar
SELECTIONS = ("Street", "Street Snow", "Crate", "Hill", "Lamp", None)


@pytest.fixture(scope="module")
def sidebar():
    session = Session(size=(640, 2100))
    try:
        session.new_file()
        session.run(SCENE)
        session.run(OPEN_ALL)
        session.open_sidebar()
        yield session
        assert "Traceback" not in session.console
    finally:
        session.close()


def select(window, name):
    window.run(f"""
        O.object.select_all(action="DESELECT")
        C.view_layer.objects.active = D.objects.get({name or ""!r})
        C.object and C.object.select_set(True)
        kept["buttons"].clear()
        area.tag_redraw()
    """)
    window.settle()


LABEL = 10240  # Blender's number for this kind of button
# Pixels for a text at the sidebar's default width: left of a control, in a menu beside its label, and on a whole row.
BESIDE, IN_MENU, WHOLE_ROW = 87, 104, 195


def walk(items, room=WHOLE_ROW):
    """Each button, with the width that its text has."""
    for item in items:
        if item["type"] == "LAYOUT_SPLIT":
            yield from walk(item["items"][:1], BESIDE)
            yield from walk(item["items"][1:], IN_MENU)
        elif "items" in item:
            yield from walk(item["items"], room)
        else:
            yield item, room


def drawn(window):
    return [found for panel in window.value("kept['buttons']").values() for found in walk(panel)]


def controls(window):
    return [
        item.get("operator") or item.get("rna") or item["draw_string"]
        for item, _ in drawn(window)
        if item["type"] != LABEL
    ]


def picture(window, name=None):
    left, top, right, bottom = window.box("UI")
    return np.asarray(window.screenshot(name), int)[top:bottom, left:right]


def test_no_button_moves_when_the_selection_changes(sidebar):
    margins, operators = [], []
    for name in SELECTIONS:
        select(sidebar, name)
        margins.append(picture(sidebar, f"sidebar-{name}")[:, 11])  # here the panels' backgrounds show
        operators.append([one for one in controls(sidebar) if one.startswith("bpy.ops.")])
    assert np.count_nonzero(np.diff(margins[0][:, 0])) > 20
    assert all((margin == margins[0]).all() for margin in margins)
    assert all(listed == operators[0] for listed in operators)


@pytest.mark.parametrize("model", ["LIU", "SEIPEL_HAST", "NATURAL"])
def test_a_newcomer_sees_at_most_70_controls_and_the_models_constants(sidebar, model):
    sidebar.set(model=model)
    select(sidebar, "Street")
    constant = {"LIU": "scatter_amount", "SEIPEL_HAST": "gain_amount", "NATURAL": "bounce"}[model]
    assert f"SnowCurvatureSettings.{constant}[0]" in controls(sidebar)
    assert 40 < len(controls(sidebar)) + 1 <= 70  # with Advanced, which is in a header


def test_advanced_reaches_every_setting_and_no_label_is_clipped(sidebar):
    reached, texts = set(), set()
    sidebar.set(show_advanced=True)
    for name, values in (
        ("Street", {"model": "LIU", "view": "ATTRIBUTE", "compare_with": "ATTRIBUTE"}),
        ("Hill", {"model": "SEIPEL_HAST", "view": "DIFFERENCE", "compare_with": "METHOD"}),
        ("Crate", {"model": "TOON", "view": "SHADED"}),
        ("Lamp", {"model": "GOOCH"}),
        ("Street", {"model": "NATURAL"}),
    ):
        sidebar.run(f"C.scene.snow_curvature.normal_map = D.images.new('N', 4, 4) if {name == 'Lamp'} else None")
        sidebar.set(**values)
        select(sidebar, name)
        reached |= {control.split(".")[-1].split("[")[0] for control in controls(sidebar)}
        texts |= {(item["draw_string"], room) for item, room in drawn(sidebar)}
    picture(sidebar, "sidebar-advanced")
    sidebar.set(show_advanced=False)
    declared = sidebar.run("""
        groups = module("lighting.settings").GROUPS
        settings = [one for title, group in groups.items() for one in group if "old files" not in title]
        settings += [*module("geometry.options").OPTIONS.values(), *module("geometry.snowfall.options").SNOWFALL]
        result = {one.name: [choice.label for choice in one.choices] for one in settings}
    """)
    assert set(declared) - reached == set()
    texts |= {
        (label, WHOLE_ROW if name == "view" else IN_MENU) for name, labels in declared.items() for label in labels
    }
    clipped = sidebar.run(f"""
        import blf
        blf.size(0, C.preferences.ui_styles[0].widget.points)
        result = [text for text, room in {sorted(texts)!r} if blf.dimensions(0, text)[0] > room]
    """)
    assert clipped == []


@pytest.mark.parametrize(("selected", "changed"), [("Street", ["Street"]), (None, ["Street", "Shed"])])
def test_depth_is_that_of_the_selected_snow_or_else_of_all(window, selected, changed):
    window.run("""
        for x, name in ((0, "Street"), (5, "Shed")):
            O.mesh.primitive_plane_add(location=(x, 0, 0))
            C.object.name = name
            O.snow_curvature.snowfall(depth=0.2, max_vertices=1000, dusting=0)
        O.object.select_all(action="DESELECT")
        space.shading.type = "WIREFRAME"
    """)
    if selected:
        window.run(f"C.view_layer.objects.active = D.objects[{selected!r}]; C.object.select_set(True)")
    window.open_sidebar()
    _, top, right, _ = window.box("UI")
    window.click(right - 110, top + DEPTH_FIELD)
    window.input("key", "1", "Return")
    assert (
        window.value("[one for one in ('Street', 'Shed') if D.objects[one].snow_curvature.snowfall.depth == 1]")
        == changed
    )
