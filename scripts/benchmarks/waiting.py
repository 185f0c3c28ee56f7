"""How long each click on fallen snow blocks a real window, on the tutorial's scene:

    scripts/python scripts/build_extension.py build/window
    scripts/blender_window.sh python3 /project/scripts/benchmarks/waiting.py

A block is the processor time, of all threads, that one turn of Blender's event loop takes. So it includes evaluating
the scene and storing the undo step. No 3D viewport is shown, which leaves drawing out.
"""

import sys
import time
from itertools import pairwise
from pathlib import Path

from timing import print_table

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests" / "window"))
from session import Session  # noqa: E402

BUILD = f"""
import sys
sys.path.append({str(ROOT)!r})
import bpy
from snow_curvature.command import arguments, demo
demo.build_winter_scene(arguments.DEMO_SEED)
bpy.context.scene["demo"] = dict(weather=demo.DEMO_WEATHER, tracks=demo.DEMO_TRACKS, icicles=demo.DEMO_ICICLES)
bpy.ops.wm.save_as_mainfile(filepath=sys.argv[-1])
"""
WATCH = """
def tick(kept=kept):
    import bpy, time
    kept["ticks"].append(time.process_time())
    if kept["first"] is None and {one.session_uid for one in bpy.data.meshes} - kept["meshes"]:
        kept["first"] = kept["ticks"][-1]
    return 0.005
for one in C.screen.areas:
    one.type = "TEXT_EDITOR"
kept |= {"ticks": [], "meshes": set(), "first": None}
bpy.app.timers.register(tick)
O.ed.undo_push(message="Start")
"""
CLICK = "'INVOKE_DEFAULT', True"
REDO = "C.window_manager.operators[-1].properties.{}; O.ed.undo_redo('EXEC_DEFAULT', True)"
TRAIL, NOTHING = ["Trail"], []
# Each with the objects to select first; None leaves them.
CLICKS = (
    ("Let It Snow", NOTHING, f"S.snowfall({CLICK}, **demo['weather'])"),
    ("its redo panel", None, REDO.format("depth = 0.25")),
    ("Add Tracks", TRAIL, f"S.add_tracks({CLICK}, **demo['tracks'])"),
    ("its redo panel", None, REDO.format("size = 1.2")),
    ("Add Icicles", NOTHING, f"S.add_icicles({CLICK}, **demo['icicles'])"),
    ("its redo panel", None, REDO.format("length = 1")),
    ("Add Flakes", None, f"S.add_flakes({CLICK})"),
    ("Update, a rock moved", None, f"D.objects['Rock'].location.x += 0.5; S.update_snowfall({CLICK})"),
    ("Auto, a rock moved", None, "C.scene.snow_curvature.auto_update = True; D.objects['Rock'].location.x += 0.5"),
    ("Let It Snow again", None, f"S.snowfall({CLICK}, depth=0.24)"),
    ("its redo panel", None, REDO.format("wind = 0.3")),
    ("Paint Snow", ["Ground"], f"S.paint_snow({CLICK})"),
    (
        "Finish Painting",
        None,
        f"C.object.data.attributes['snow_paint'].data[0].color = [1] * 4; S.finish_painting({CLICK})",
    ),
    ("Clear Painting", None, f"S.clear_painting({CLICK})"),
    ("Remove Tracks", NOTHING, f"S.remove_tracks({CLICK})"),
    ("Remove Snowfall", None, f"S.remove_snowfall({CLICK})"),
    ("Let It Snow from a script", None, "S.snowfall('EXEC_DEFAULT', True, **demo['weather'])"),
)


def wait(window: Session) -> None:
    timer = "bpy.app.timers.is_registered(module('ui.live_snow')._between_events)"
    while window.value(f"{timer} or bool(C.window.modal_operators)"):
        time.sleep(0.3)


def measured(window: Session, selected: list[str] | None, click: str) -> list[str]:
    if selected is not None:
        window.run(f"""
            for item in C.scene.objects:
                item.select_set(item.name in {selected})
            C.view_layer.objects.active = next(iter(C.selected_objects), None)
            O.ed.undo_push(message="Select")
        """)
        wait(window)
    window.run(f"""
        import time
        S, demo = O.snow_curvature, C.scene["demo"].to_dict()
        kept.update(ticks=[time.process_time()], meshes={{one.session_uid for one in D.meshes}}, first=None)
        {click}
        kept["meshes"] |= {{one.session_uid for one in D.meshes if {"undo_redo" in click}}}
    """)
    wait(window)
    ticks, first = window.value("kept['ticks'], kept['first']")
    assert not window.value("module('ui.live_snow').status()[2]"), click
    longest = max(after - before for before, after in pairwise(ticks))
    return [f"{longest:.2f} s", f"{first - ticks[0]:.2f} s" if first else "", f"{ticks[-1] - ticks[0]:.2f} s"]


if __name__ == "__main__":
    window = Session()
    try:
        path = window.folder / "winter.blend"
        window.command("blender", "-b", "--factory-startup", "--python-expr", BUILD, "--", path)
        window.run(f"O.wm.open_mainfile(filepath={str(path)!r}, load_ui=False)")
        window.run(WATCH)
        rows = [[label, *measured(window, selected, click)] for label, selected, click in CLICKS]
        print_table("Waiting", ["Click", "Longest block", "First new mesh", "All of it"], rows)
    finally:
        window.close()
