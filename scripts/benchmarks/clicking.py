"""What the add-on adds to a selection click among 5,000 objects: scripts/python scripts/benchmarks/clicking.py

Each of its handlers is timed from inside, as Blender calls it. That leaves out drawing the snow itself.
"""

import statistics
import time
from collections.abc import Callable
from typing import Any

import bpy
from timing import print_table

import snow_curvature
from snow_curvature.drawing.viewport import Viewports
from snow_curvature.ui import handlers

OBJECTS, CLICKS = 5000, 40


def build_scene() -> None:
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.mesh.primitive_cube_add()
    mesh, collection = bpy.context.object.data.copy(), bpy.context.scene.collection
    for number in range(OBJECTS):
        collection.objects.link(item := bpy.data.objects.new(f"Prop {number}", mesh))
        item.location = (3 * (number % 70) + 3, 3 * (number // 70), 0)
    bpy.ops.object.light_add(type="SUN")
    bpy.context.view_layer.objects.active = bpy.data.objects["Cube"]
    bpy.data.objects["Cube"].select_set(True)


def click(label: str) -> list[str]:
    """The median time of a click, and the part of it that is spent in the add-on."""
    ours: list[float] = []

    def timed(function: Callable[..., object]) -> Callable[..., None]:
        def call(*arguments: Any) -> None:
            start = time.perf_counter()
            function(*arguments)
            ours[-1] += time.perf_counter() - start

        return lambda scene, depsgraph: call(*((scene, depsgraph) if function is not handlers.may_show_snow else ()))

    listed, wholes = bpy.app.handlers.depsgraph_update_post, []
    before = list(listed)
    listed[:] = map(timed, [*before, handlers.may_show_snow])  # which each redraw asks
    for number in range(CLICKS):
        ours.append(0.0)
        start = time.perf_counter()
        bpy.data.objects[f"Prop {number}"].select_set(not bpy.data.objects[f"Prop {number}"].select_get())
        bpy.context.view_layer.update()
        wholes.append(time.perf_counter() - start)
    listed[:] = before
    whole, own = statistics.median(wholes), statistics.median(ours)
    return [label, f"{1000 * own:.2f} ms", f"{1000 * (whole - own):.2f} ms", f"{own / (whole - own):.2f}"]


if __name__ == "__main__":
    snow_curvature.register()
    build_scene()
    rows = [click("unused")]
    bpy.ops.snow_curvature.show_snow(), bpy.ops.snow_curvature.add_material()
    handlers._State.viewports = Viewports()  # as in a window that draws snow
    rows.append(click("snow in the viewport, and a snow material"))
    bpy.context.scene.snow_curvature.keyframe_insert("sun_elevation")
    bpy.ops.snow_curvature.set_up_render()
    rows.append(click("also a render set-up, and a keyed sun"))
    print_table(f"A selection click among {OBJECTS:,} objects", ["the add-on", "ours", "Blender's", "ratio"], rows)
    handlers._State.viewports = None
