import ast
import math
import re
import shlex
from types import SimpleNamespace

import bpy
import fallen_snow
import pytest
from helpers import ROOT, command, python
from settings_table import PATH, settings_page
from sidebar import drawn_controls, operator_type

import snow_curvature
from snow_curvature.lighting.look import Look
from snow_curvature.scene.flakes.objects import flakes_in, modifier_of
from snow_curvature.scene.modifier.inputs import read_input
from snow_curvature.scene.selection import select_only
from snow_curvature.scene.settings import SnowCurvatureObjectSettings, SnowCurvatureSettings
from snow_curvature.ui.operators.importing import SNOW_CURVATURE_OT_import_surface

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLENDERS_OWN = {
    *("File", "Import", "Export", "Object", "Add", "Mesh", "Dirty Vertex Colors"),
    *("Edit", "Preferences", "Get Extensions", "Install from Disk", "F3", "F12", "Esc"),
}


@pytest.mark.exhaustive
def test_the_scripting_guides_examples_run(tmp_path):
    blocks = re.findall(
        r"```(python|sh)\n(.*?)```", (ROOT / "docs/scripting.md").read_text(encoding="utf-8"), re.DOTALL
    )
    assert len(blocks) == 3
    for language, code in blocks:
        lines = [shlex.split(line)[1:] for line in code.splitlines()] if language == "sh" else []
        for done in (command(*line, cwd=tmp_path) for line in lines) if lines else [python("-c", code, cwd=tmp_path)]:
            assert done.returncode == 0, done.stderr
    assert (tmp_path / "day_03.png").exists()
    assert (tmp_path / "tables/drifts_blend.npz").exists()


def test_the_settings_page_is_current():
    assert PATH.read_text(encoding="utf-8") == settings_page(), "run scripts/docs/settings_table.py"


@pytest.mark.parametrize("page", [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [title.lower().replace(" ", "-") for title in titles]


@pytest.fixture(scope="module")
def sidebar():
    """All controls that the sidebar can show, under False without Advanced and under True with it."""
    snow_curvature.register()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    settings, shown = bpy.context.scene.snow_curvature, {False: set(), True: set()}

    def draw(**values):
        for name, value in values.items():
            setattr(settings, name, value)
        for settings.show_advanced in shown:
            shown[settings.show_advanced] |= drawn_controls()

    draw()
    fallen_snow.fall(ground := fallen_snow.ground(2, 2), depth=0.2, max_vertices=1000)
    bpy.ops.snow_curvature.add_flakes()
    ground.snow_curvature.show = True
    ground.instance_type = "VERTS"
    for model in settings.bl_rna.properties["model"].enum_items.keys():  # noqa: SIM118
        draw(model=model)
    draw(view="ATTRIBUTE", compare_with="ATTRIBUTE")
    bpy.ops.object.light_add(type="SUN")
    draw(sun_object=bpy.context.object, wind_direction=0, cover_wind_direction=0)
    bpy.ops.curve.primitive_bezier_curve_add(location=(0, 0, 0.1))
    bpy.ops.snow_curvature.add_tracks()
    draw()
    fallen_snow.box("Rock", (5, 0, 0)).data.materials.append(bpy.data.materials.new("Rock"))
    bpy.ops.snow_curvature.add_material(coverage=True)
    draw()
    settings.normal_map = bpy.data.images.new("Normals", 1, 1)
    shown[True] |= drawn_controls()  # the image is chosen with Advanced on
    return shown


def listed_settings():
    """The rows of the settings page, each with its section's title, panel and operator."""
    rows = []
    for section in PATH.read_text(encoding="utf-8").split("\n## ")[1:]:
        title, intro = section.split("\n|")[0].partition("\n")[::2]
        header, _, *lines = (line.strip("|").split("|") for line in section.splitlines() if line.startswith("|"))
        for cells in (dict(zip(header, line, strict=True)) for line in lines):
            place = re.match(r"(?:In )?\*(.*?)\*", cells.get("In", intro.strip()))
            operator = re.search(r"Operator: `(\w+)`", intro)
            row = {key.lower().replace("in python", "name"): cell.strip("`") for key, cell in cells.items()}
            row |= {"title": title, "operator": operator and operator[1], "is_in_dialog": "dialog" in intro}
            rows.append(SimpleNamespace(**row, place=tuple(place[1].split(" > ")) if place else ()))
    return rows


def listed(title, name):
    return next(row for row in listed_settings() if (row.title, row.name) == (title, name))


def property_of(row):
    if row.operator:
        return operator_type(f"snow_curvature.{row.operator}").properties[row.name]
    owner = bpy.types.Object if row.name.startswith("object.") else bpy.types.Scene
    return owner.bl_rna.properties["snow_curvature"].fixed_type.properties[row.name.split(".")[-1]]


def numbers_in(cell):
    found = re.findall(r"(−?\d+(?:[,.]\d+)*)(°?)", cell)
    plain = ((float(text.replace(",", "").replace("−", "-")), degree) for text, degree in found)
    return [math.radians(number) if degree else number for number, degree in plain]


def test_the_settings_page_has_the_labels_and_places_of_the_sidebar(sidebar):
    wrong = []
    for row in listed_settings():
        label = row.setting.removesuffix("†")
        if row.is_in_dialog:
            found = {False: property_of(row).name == label, True: property_of(row).name == label}
        else:
            # A modifier's input is drawn under a generated name, and a button under none.
            name = re.sub(r"^scene(?=\[)|^.*\.", "", row.name)
            has_name = row.operator != "add_flakes" and name != "show"
            found = {
                is_advanced: any(
                    (one.label, one.place[: len(row.place)]) == (label, row.place)
                    and (one.name == name or not has_name)
                    for one in controls
                )
                for is_advanced, controls in sidebar.items()
            }
        if found != {False: not row.setting.endswith("†"), True: True}:
            wrong.append((row.title, row.setting, found))
    assert wrong == []


def test_the_settings_page_leaves_no_setting_out(snow):
    rows = listed_settings()
    of_scene = {row.name.split(".")[-1] for row in rows if not row.operator}
    assert set(snow.bl_rna.properties.keys()) - of_scene == {"rna_type", "name", "show_advanced"}
    for operator in {row.operator for row in rows} - {None}:
        properties = operator_type(f"snow_curvature.{operator}").properties
        names = {one.identifier for one in properties if not one.is_hidden} - {"rna_type", "filepath", "show"}
        assert names - {"wind_from", "decimal"} <= {row.name for row in rows if row.operator == operator}


def test_the_settings_page_has_the_defaults_and_ranges_of_the_properties(snow):
    in_words = set()
    for row in (row for row in listed_settings() if "[" not in row.name):
        real, allowed = property_of(row), getattr(row, "range", "")
        if real.type == "ENUM":
            assert row.default == real.enum_items[real.default].name, row
            for item in real.enum_items:
                choice = re.match(rf"{re.escape(item.name)}(?: \(`(\w+)`\))?(?:, |$)", allowed)
                assert choice, row
                assert (choice[1] or item.name.upper().replace(" ", "_")) == item.identifier, row
                allowed = allowed[choice.end() :]
            assert not allowed, row
        elif real.type == "BOOLEAN":
            assert row.default == ("on" if real.default else "off"), row
        elif real.type in ("STRING", "POINTER"):
            assert row.default == (getattr(real, "default", "") or "empty"), row
        elif real.is_array:
            assert numbers_in(row.default) == pytest.approx(list(real.default_array)), row
            assert (real.hard_min, real.hard_max) == (0, 1), row
        elif row.name == "depth" or not numbers_in(row.default):
            in_words.add(row.name)
        else:
            assert numbers_in(row.default)[-1] == pytest.approx(real.default), row
            low, *high = numbers_in(allowed)
            assert low == pytest.approx(real.hard_min), row
            assert allowed.startswith("above") == (0 == low < real.hard_min), row
            assert high == pytest.approx([real.hard_max] if real.hard_max < 1e9 else []), row
    assert in_words == {"depth", "wind_direction", "cover_wind_direction"}  # the tests below have these


def test_the_depth_is_as_the_settings_page_says(snow):
    row = listed("Snowfall", "depth")
    assert (row.default, row.range) == ("suits the scene", "above 0")
    small, large = fallen_snow.ground(1, 2), fallen_snow.ground(10, 2)
    large.location.x = 20
    for item in (small, large):
        select_only(bpy.context, [item])
        bpy.ops.snow_curvature.snowfall(max_vertices=1000)
    assert large.snow_curvature.snowfall.depth > 2 * small.snow_curvature.snowfall.depth > 0
    for depth, cause in ((0, "more than zero"), (-1, "more than zero"), (2.1, "too much")):
        with pytest.raises(RuntimeError, match=cause):
            fallen_snow.fall(small, depth=depth)
    for name in ('scene["snow_amount"]', 'scene["snow_melt"]'):
        assert numbers_in(listed("Other controls", name).default) == [bpy.context.scene.path_resolve(name[5:])]


def test_the_old_winds_follow_as_the_settings_page_says(snow):
    for name in ("wind_direction", "cover_wind_direction"):
        assert listed("For old files and scripts", name).default == "follows Wind From"
        for snow.wind_from in (0.5, 2.0):
            assert Look.read(snow).values[name] == pytest.approx(snow.wind_from + math.pi)


def test_new_flakes_and_the_import_dialog_start_as_the_settings_page_says(snow):
    bpy.ops.snow_curvature.add_flakes()
    modifier = modifier_of(*flakes_in(bpy.context.scene))
    for row in (row for row in listed_settings() if row.title == "Flakes"):
        assert numbers_in(row.default) == pytest.approx([read_input(modifier, row.setting.removesuffix("†"))])
    dialog = SimpleNamespace(properties=SimpleNamespace(is_property_set=lambda _name: False))
    without_window = SimpleNamespace(window_manager=SimpleNamespace(fileselect_add=lambda _operator: None))
    SNOW_CURVATURE_OT_import_surface.invoke(dialog, without_window, None)
    assert numbers_in(listed("Terrain import", "max_vertices").default)[0] == dialog.max_vertices


@pytest.fixture(scope="module")
def labels(sidebar):
    """Every label of ours: in the sidebar, the menus, the dialogs and the Curvature modifier."""
    found = {one.label for one in sidebar[True]} | {one.label for one in sidebar[False]}
    operators = [operator_type(f"snow_curvature.{name}") for name in dir(bpy.ops.snow_curvature)]
    found |= {operator.name for operator in operators}
    groups = [one.bl_rna for one in (SnowCurvatureSettings, SnowCurvatureObjectSettings)]
    properties = [one for owner in operators + groups for one in owner.properties if not one.is_hidden]
    for one in (*properties, bpy.types.WindowManager.bl_rna.properties["snow_curvature_result"]):
        found |= {one.name, *(item.name for item in getattr(one, "enum_items", ()))}
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.mesh.primitive_plane_add()
    bpy.ops.snow_curvature.add_modifier()
    found |= {one.name for one in bpy.context.object.modifiers[0].node_group.interface.items_tree}
    # Menus, and what only some states of a scene show. A menu item lists its extensions in brackets.
    for path in (ROOT / "snow_curvature/ui").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names = [one.id for one in getattr(node, "targets", ()) if isinstance(one, ast.Name)]
            if {getattr(node, "arg", None), *names} & {"text", "heading", "confirm_text", "bl_label"}:
                texts = (one.value for one in ast.walk(node) if isinstance(one, ast.Constant))
                found |= {text.split(" (")[0] for text in texts if isinstance(text, str)}
    return found


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_bold_and_italics_name_real_controls(page, sidebar, labels):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    if page.name in ("README.md", "architecture.md"):
        prose = re.sub(r"^- \*\*.*?\*\*", "", prose, flags=re.MULTILINE)  # there, a list's items have bold headings
    controls, wrong = sidebar[False] | sidebar[True], []
    panels = {name for one in controls for name in one.place}
    for _, marked in re.findall(r"(\*\*?)([^*\s][^*]*)\1", prose):
        path = " ".join(marked.split()).split(" > ")
        is_known = set(path) <= labels | BLENDERS_OWN
        if is_known and path[0] in panels and len(path) > 1:
            is_known = any(
                " > ".join(("", *path, "")) in " > ".join(("", *one.place, one.label, "")) for one in controls
            )
        if not is_known:
            wrong.append(marked)
    assert wrong == []
