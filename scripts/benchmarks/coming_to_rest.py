"""The viewport's work after Let It Snow on the tutorial's scene, beside that of another checkout:

scripts/python scripts/benchmarks/coming_to_rest.py OTHER_CHECKOUT

Each checkout snows on its own scene, in a process of its own. Its redraws and its timer then take turns, as in a
window, until neither has work left. The time is the processor's, of all threads, so it includes software OpenGL. It
leaves out Blender's own part of each redraw.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import bpy
import numpy as np
from timing import print_table

WIDTH, HEIGHT = 1150, 680  # the viewport of a window of 1400 × 800


def camera_viewport() -> Any:
    """Return what a redraw reads of Blender's context, for a viewport that looks through the camera."""
    real, depsgraph = bpy.context, bpy.context.evaluated_depsgraph_get()
    area = next(area for area in real.window_manager.windows[0].screen.areas if area.type == "VIEW_3D")
    camera = real.scene.camera
    names = ("scene", "view_layer", "window_manager", "preferences", "mode", "visible_objects")
    return SimpleNamespace(
        **{name: getattr(real, name) for name in names},
        evaluated_depsgraph_get=lambda: depsgraph,
        area=area,
        space_data=area.spaces.active,
        region=SimpleNamespace(width=WIDTH, height=HEIGHT, as_pointer=area.regions[-1].as_pointer),
        region_data=SimpleNamespace(
            view_matrix=camera.matrix_world.inverted(),
            window_matrix=camera.calc_matrix_camera(depsgraph, x=WIDTH, y=HEIGHT),
            view_perspective="CAMERA",
        ),
    )


def come_to_rest(context: Any) -> tuple[dict[str, float], np.ndarray]:
    """Redraw until the viewport asks for no more. Return the figures, and the last picture."""
    from snow_curvature.drawing import viewport
    from snow_curvature.drawing.gpu.resources import Target

    viewports, target, tagged = viewport.Viewports(), Target(WIDTH, HEIGHT, depth=True), [None]
    viewport.redraw_viewports = lambda _context, region_type=None: tagged.append(region_type)
    start, redraws, longest = time.process_time(), 0, 0.0
    while None in tagged or bpy.app.timers.is_registered(viewports.timer):
        if None in tagged:
            tagged.clear()
            before = time.process_time()
            with target.bound():
                viewports.draw_snow(context)
            target.wait()
            redraws, longest = redraws + 1, max(longest, time.process_time() - before)
        elif (pause := viewports.timer()) is None:
            bpy.app.timers.unregister(viewports.timer)
        else:
            time.sleep(pause)
    figures = {"seconds": time.process_time() - start, "redraws": redraws, "longest": longest}
    problems = viewports.problems(context)
    viewports.close()
    if problems:
        raise RuntimeError(problems)
    return figures, target.read()


def measure_here() -> dict[str, float]:
    import snow_curvature
    from snow_curvature.command.demo import build_winter_scene
    from snow_curvature.drawing.gpu.context import with_gpu

    snow_curvature.register()
    build_winter_scene(seed=1)
    bpy.ops.snow_curvature.snowfall(depth=0.3, wind=0.3, keep_clear="Path")
    context = camera_viewport()
    return with_gpu(lambda: come_to_rest(context))[0]


def measure_in(checkout: Path, shader_cache: str) -> dict[str, float]:
    environment = os.environ | {"PYTHONPATH": str(checkout), "MESA_SHADER_CACHE_DIR": shader_cache}
    done = subprocess.run(
        [sys.executable, "-B", __file__, "--here"], env=environment, stdout=subprocess.PIPE, check=True
    )
    return next(json.loads(line) for line in done.stdout.splitlines() if line.startswith(b"{"))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if sys.argv[1] == "--here":
        print(json.dumps(measure_here()), flush=True)
    else:
        checkouts, rows = (Path(__file__).parents[2], Path(sys.argv[1]).resolve()), []
        with tempfile.TemporaryDirectory() as shader_cache:
            for label in ("compiled afresh", "in Mesa's cache"):
                ours, other = both = [measure_in(checkout, shader_cache) for checkout in checkouts]
                cells = [
                    "{seconds:.1f} s in {redraws} redraws, the longest {longest:.1f} s".format(**one) for one in both
                ]
                rows.append([label, *cells, f"{ours['seconds'] / other['seconds']:.2f}"])
        print_table("Until the viewport is at rest", ["shaders", "this checkout", "the other", "ratio"], rows)
