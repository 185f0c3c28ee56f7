"""On a busy scene, each operator changes only what it promises, and nothing if it fails halfway."""

import inspect
import os
import re
import sys
import traceback
from collections.abc import Callable
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np
import pytest
import shapes
from busy_scene import build_busy_scene, open_busy_scene
from helpers import ROOT, write_off
from prebuilt import add_snow_group
from snapshots import changes, snapshot
from surveys import write_tiff

import snow_curvature
from snow_curvature.geometry.steps import Progress
from snow_curvature.scene.selection import select_only

# Snapshots read every property.
pytestmark = [pytest.mark.exhaustive, pytest.mark.filterwarnings("ignore::DeprecationWarning:snapshots")]
ops = bpy.ops.snow_curvature
FAILURES = int(os.environ.get("SNOW_CURVATURE_FAILURES", "3"))  # places to fail at, for each promise


class Promise(NamedTuple):
    """`changes` holds regular expressions for whole keys of `snapshots.changes`. Each must occur, and nothing else."""

    changes: tuple[str, ...] = ()
    given: dict = {}
    prepare: Callable = lambda: None


CHOSEN = "(Hero|Rock|Crate)"
SELECTION = ("(selected|active)/.*",)
MEMBERS = r"scenes/Scene.*\.objects\[{}\]"
NEW_COPIES = (rf"\+(objects|meshes)/{CHOSEN} Curvature", MEMBERS.format(f"{CHOSEN} Curvature"))
RENEWED_COPIES = (
    rf"meshes/{CHOSEN} Curvature(\.session_uid|\.attributes\[(\.select_edge|snow_lighting)\])?",
    rf"objects/{CHOSEN} Curvature\.snow_curvature_record\.uid",
)
MODIFIERS = rf"objects/{CHOSEN}\.modifiers\[(Curvature\].*|Smooth\]\.is_active)"
OVERRIDING = (MODIFIERS, rf"objects/{CHOSEN}(\.active_material|\.material_slots.*|[.\[]snow_curvature_.*)")
NEW_SNOW = (r"\+materials/Snow.*", r"\+node_groups/.*", r"scenes/Scene\.snow_curvature_record\..*")
NEW_SLOT = r"meshes/Crate\.materials\[0\]"
STORED = rf"meshes/{CHOSEN}\.attributes\[(curvature_smoothed|snow_.*)\]"
STANDING_IN = (
    rf"hidden/{CHOSEN}\..*",
    rf"objects/{CHOSEN}\.hide_render",
    r"(collections/Cast|scenes/Other).*\[Hero Curvature\]",
    *SELECTION,
)
LIGHT_FALL = {"depth": 0.3, "max_vertices": 1000}
FALLEN = (rf"[-+](objects|meshes)/{CHOSEN} Snow", "[-+]collections/Snow", r"scenes/Scene\..*\[(\w+ )?Snow\].*")
RENDER_SETUP = (
    r"[-+](objects|lights|worlds|cameras|node_groups|meshes|materials)/Snow (Sun|Sky|Camera|Ground)",
    MEMBERS.format("Snow (Sun|Camera|Ground)"),
    r"scenes/Scene(\.camera|\.world|\.view_settings\..*|\.snow_curvature_record\..*)",
)
SEASON = (r"scenes/Scene\[snow_(amount|melt)\]",)
CARRIERS = rf"objects/{CHOSEN}\.snow_curvature_record\..*"
SNOW_SETTINGS = rf"objects/{CHOSEN}\.snow_curvature\..*"
PIECES = r"(objects|meshes)/\w+ Snow.*"
ICICLES = (
    r"[-+](objects|meshes)/\w+ Icicles",
    "[-+]materials/Ice",
    "[-+]node_groups/Live Icicles",
    r"(scenes/Scene|collections/Snow)\..*\[\w+ Icicles\].*",
)
FLAKES = (r"[-+](objects|meshes|materials|node_groups)/Snow (Flakes|Haze).*", r"scenes/Scene\..*\[Snow Flakes\].*")
TRACKS = (
    *(PIECES, "[-+](objects|meshes)/Field Snow Tracks", "[-+]node_groups/Snow Tracks"),
    r"(scenes/Scene|objects/(Armature|Rock))\.snow_curvature_record\..*",
)


def give_ripples_a_wind(*_):
    bpy.context.scene.snow_curvature.wind_direction = 1


def let_it_snow():
    add_snow_group()
    ops.snowfall(**LIGHT_FALL)


def tilt_crate_under_snow():
    let_it_snow()
    bpy.data.objects["Crate"].rotation_euler.x += 0.4


def forget_settings():
    """As snow of format 2 is."""
    let_it_snow()
    for item in bpy.data.objects:
        if item.name.endswith(" Snow"):
            item.snow_curvature_record.property_unset("surroundings")


def paint():
    let_it_snow()
    ops.paint_snow()
    bpy.context.object.data.color_attributes.active_color.data[0].color = (0, 0, 0, 1)
    bpy.ops.object.mode_set(mode="OBJECT")


def snow_on_a_field():
    """The rig and the keyed rock stand in it, and are selected."""
    bpy.ops.mesh.primitive_plane_add(size=20, location=(0, 0, -1))
    bpy.context.object.name = "Field"
    let_it_snow()
    select_only(bpy.context, [bpy.data.objects[name] for name in ("Armature", "Rock")])


def snow_on_an_eave():
    crate = bpy.data.objects["Crate"]
    crate.scale, crate.location.z = (2, 2, 0.1), 5
    let_it_snow()


def hang_icicles():
    snow_on_an_eave()
    ops.add_icicles()


def add_material():
    add_snow_group()
    ops.add_material()


def edit_snow():
    add_material()
    bpy.data.materials["Snow"].node_tree.nodes["Snow Curvature"].inputs["Wrap"].default_value = 0.75


def thin_hero():
    bpy.data.objects["Hero"].snow_curvature.thin_cover = True


def new_object(name):
    return (rf"\+(objects|meshes)/{name}", MEMBERS.format(name), *SELECTION)


ON_A_MAP = (*new_object("in"), r"scenes/Scene\[snow_curvature_offset\]")
FAR_TRIANGLE = "v 6e5 5e6 0\nv 600001 5e6 0\nv 6e5 5000001 0\nf 1 2 3\n"


def write_reference():
    np.savetxt("in.csv", np.ones(len(bpy.context.object.data.vertices)), header="mean", comments="")


PROMISES = {
    "add_material": [
        Promise((*OVERRIDING, *NEW_SNOW, NEW_SLOT, STORED)),
        Promise(
            (*OVERRIDING, r"[-+]?materials/Snow.*", r"\+node_groups/Snow Exact Natural Coverage"),
            {"form": "EXACT", "coverage": True},
            add_material,
        ),
        Promise((*NEW_COPIES, *NEW_SNOW, *STANDING_IN), {"use_copy": True}),
    ],
    "match_panel": [Promise((r"materials/Snow\..*",), prepare=edit_snow)],
    "remove_material": [Promise((*OVERRIDING, NEW_SLOT, r"-materials/Snow.*"), prepare=add_material)],
    "set_up_render": [
        Promise((*OVERRIDING, *NEW_SNOW, *RENDER_SETUP)),
        Promise(
            (*OVERRIDING, *NEW_SNOW, *RENDER_SETUP, *SEASON, r"meshes/Hero\.attributes\[snow_bareness\]"),
            prepare=thin_hero,
        ),
    ],
    "take_back_render": [
        Promise(
            (*OVERRIDING, r"-materials/Snow.*", *RENDER_SETUP), prepare=lambda: (add_snow_group(), ops.set_up_render())
        )
    ],
    "add_modifier": [
        Promise((MODIFIERS, r"\+node_groups/.*")),
        Promise((MODIFIERS,), {"radius": 0.5}, lambda: ops.add_modifier()),
    ],
    "add_terrain": [Promise(new_object("Snow Terrain"), {"resolution": 5})],
    "apply_preset": [Promise((r"scenes/Scene\.snow_curvature\..*",), {"preset": "LOW_SUN"})],
    "bake_lighting": [
        Promise((*NEW_COPIES, r"meshes/Crate\.(attributes\[snow_(corner_)?lighting\]|active_color)")),
        Promise(RENEWED_COPIES, {"use_copy": True}, lambda: ops.bake_lighting(use_copy=True)),
    ],
    "bake_texture": [
        Promise((r"\+images/out.png",), {"filepath": "out.png", "size": 16}),
        Promise((r"\+images/out.exr",), {"filepath": "out.exr", "size": 16, "kind": "LIGHTING"}),
    ],
    "compute": [
        Promise((rf"meshes/{CHOSEN}\.attributes\[curvature_.*\]", r"meshes/Crate\.active_color")),
        Promise(NEW_COPIES, {"use_modifiers": True}),
        Promise(
            (rf"meshes/{CHOSEN}\.attributes\[(curvature_.*|snow_depth)\]", r"meshes/Crate\.active_color"),
            {"with_snow_depth": True},
        ),
    ],
    "export": [Promise((), {"filepath": f"out.{extension}"}) for extension in ("csv", "glb", "blend")],
    "export_snow": [Promise((), {"filepath": "out.glb", "max_triangles": 500}, let_it_snow)],
    "freeze_scale": [Promise((r"scenes/Scene\.snow_curvature\.(auto_scale|scale|feature_size)",))],
    "import_surface": [
        Promise(new_object("in"), {"filepath": "in.off"}, lambda: write_off("in.off", shapes.sphere(1, 1))),
        Promise(ON_A_MAP, {"filepath": "in.tif"}, lambda: write_tiff("in.tif", np.eye(3))),
        Promise(ON_A_MAP, {"filepath": "in.obj"}, lambda: Path("in.obj").write_text(FAR_TRIANGLE)),
    ],
    "load_reference": [
        Promise(
            (r"meshes/Hero\.attributes\[curvature_reference\]", r"scenes/Scene\.snow_curvature\.(view|compare_.*)"),
            {"filepath": "in.csv"},
            write_reference,
        )
    ],
    "remove_modifier": [Promise((MODIFIERS,), prepare=lambda: ops.add_modifier())],
    "render_image": [Promise((), {"filepath": "out.png", "samples": 1})],
    "save_plots": [Promise((), {"filepath": "out.png"})],
    "save_preset": [Promise((), {"name": "Mine"})],
    "show_snow": [Promise((r"objects/(Rock|Crate)\.snow_curvature\..*",), {"action": "SHOW"})],
    "snowfall": [
        Promise((*FALLEN, *NEW_SNOW, *SEASON, CARRIERS, SNOW_SETTINGS), LIGHT_FALL),
        Promise((PIECES, SNOW_SETTINGS), {**LIGHT_FALL, "seed": 1}, let_it_snow),
    ],
    "update_snowfall": [Promise((PIECES,), {"use_all": True}, tilt_crate_under_snow)],
    "adopt_snowfall": [Promise((PIECES, SNOW_SETTINGS), prepare=forget_settings)],
    "add_tracks": [Promise((*TRACKS, r"objects/(Armature|Rock)\.snow_curvature\..*"), {"refill": 9}, snow_on_a_field)],
    "remove_tracks": [Promise(TRACKS, prepare=lambda: (snow_on_a_field(), ops.add_tracks()))],
    "add_icicles": [
        Promise(ICICLES, prepare=snow_on_an_eave),
        Promise((r"(objects|meshes)/\w+ Icicles.*", SNOW_SETTINGS), {"seed": 1}, hang_icicles),
    ],
    "remove_icicles": [Promise(ICICLES, prepare=hang_icicles)],
    "add_flakes": [Promise(FLAKES)],
    "remove_flakes": [Promise(FLAKES, prepare=lambda: ops.add_flakes())],
    "add_season": [Promise(SEASON)],
    "use_one_wind": [Promise((r"scenes/Scene\.snow_curvature\.wind_direction",), prepare=give_ripples_a_wind)],
    "paint_snow": [Promise((PIECES, *SELECTION, r"\+brushes/.*|scenes/Scene\.tool_settings\..*"), prepare=let_it_snow)],
    "finish_painting": [Promise((PIECES,), prepare=paint)],
    "clear_painting": [Promise((PIECES,), prepare=lambda: (paint(), ops.finish_painting()))],
    "remove_snowfall": [
        Promise(
            (*FALLEN, "-materials/Snow( Dusting)?", "-node_groups/(Live Snow|Snow Ride)", CARRIERS), prepare=let_it_snow
        )
    ],
    "to_vertex_group": [
        Promise((r"objects/(Hero|Rock|Twin|Crate)\.vertex_groups\[Curv.*", rf"meshes/{CHOSEN}\.weights"))
    ],
}


def cases():
    snow_curvature.register()
    return [(name, index) for name in dir(ops) for index in range(len(PROMISES.get(name, [None])))]


_WORK = tuple(str(ROOT / "snow_curvature" / folder) for folder in ("scene", "ui/operators", "drawing/baking"))
# Tidying up, and what Blender calls, cannot be made to fail.
_SPARED = re.compile(r"(rollback|animation|selection|scratch|callbacks|base|sliced)\.py:|:(bake|<(?!lambda).*>)$")
_NOT_ITS_WORK = re.compile(r"(handlers|old_files|syncing|live_snow)\.py:|:(poll|all_or_nothing)$|importlib|migration")


def place_of(frame):
    """Our functions that work on the scene and, for the rest, each stage of progress. Also whether calls count."""
    code = frame.f_code
    if code is Progress.__new__.__code__:
        place = f"stage {frame.f_locals['stage']}"
    elif code.co_filename.startswith(_WORK) and not code.co_flags & inspect.CO_GENERATOR:
        place = code.co_qualname
    else:
        return None, False
    stack = [f"{found.f_code.co_filename}:{found.f_code.co_name}" for found, _ in traceback.walk_stack(frame)]
    if _SPARED.search(stack[0]) or any(map(_NOT_ITS_WORK.search, stack)):
        return None, False
    is_timed = any(call.endswith(":_measuring") for call in stack)  # how often it pauses depends on the clock
    return place + " while measuring" * is_timed, not is_timed


@contextmanager
def watching(failing_at=None):
    """Yields each place's count of calls, in the order of the last ones. `failing_at` is a place and a count."""
    counts = {}

    def on_call(frame, _event, _argument):
        place, is_counted = place_of(frame)
        if place:
            counts[place] = counts.pop(place, 0) * is_counted + 1
            if (place, counts[place]) == failing_at:
                raise MemoryError("made to fail")

    before = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield counts
    finally:
        sys.settrace(before)


def calls_until_failure(work, place, count):
    """Less than `count` if the work ends before that call. If it gets there, it must report the failure."""
    report = ""
    with watching((place, count)) as counts:
        try:
            work()
        except RuntimeError as error:
            report = str(error)
    reached = counts.get(place, 0)
    assert "made to fail" in report if reached == count else not report, f"at call {reached} of {place}"
    return reached


@pytest.fixture(scope="module")
def busy_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("busy")
    snow_curvature.register()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    build_busy_scene(folder)
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "busy.blend"))
    return str(folder / "busy.blend")


@pytest.mark.parametrize(("name", "index"), cases())
def test_only_what_is_promised_changes(busy_file, tmp_path, monkeypatch, name, index):
    assert name in PROMISES, f"declare what {name} may change"
    promise, operator = PROMISES[name][index], getattr(ops, name)
    given = {key: str(tmp_path / value) if key == "filepath" else value for key, value in promise.given.items()}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BLENDER_USER_SCRIPTS", str(tmp_path))  # for presets

    def start():
        open_busy_scene(busy_file)
        assert bpy.data.objects["Crate"].matrix_world.translation.x == pytest.approx(6)
        promise.prepare()
        # These have no key yet, so evaluating the animation would lose them.
        bpy.data.objects["Rock"].location.y = bpy.data.objects["Armature"].pose.bones[0]["grip"] = 7.0
        return snapshot()

    before = start()
    with watching() as counts:
        assert operator(**given) == {"FINISHED"}
    changed = changes(before, snapshot())
    assert [key for key in changed if not any(re.fullmatch(rule, key) for rule in promise.changes)] == []
    assert [rule for rule in promise.changes if not any(re.fullmatch(rule, key) for key in changed)] == []

    # A place's last call is for the last object, and the last place comes after all the changes.
    before, places, failed = start(), list(counts.items())[::-1], []
    for place, count in places[:: -(-len(places) // FAILURES) or 1]:
        # The order of a set or a warm cache may spare some calls. Then this run's last call is the one to fail at.
        while count and (reached := calls_until_failure(lambda: operator(**given), place, count)) < count:
            before, count = start(), reached
        failed += [place] * bool(count)
        assert changes(before, snapshot()) == [], f"after failing at call {count} of {place}"
    assert failed or not places
