"""Natural's light on the ground among walls and roofs, baked and as drawn, against Cycles.

scripts/python scripts/benchmarks/among_walls.py
"""

import time
from functools import partial

import bpy
import numpy as np
from courtyards import BRICK, alley, baked, car, light_settings, mean_error, path_traced, porch
from helpers import pixels, top_view
from timing import print_table

CUTS, SAMPLES = 60, 512
SCENES = {
    "porch of snow": (porch, (25, 200), (55, 20)),
    "porch of brick": (partial(porch, color=BRICK), (15, 40), (40, 140)),
    "alley with an awning": (alley, (12, 160), (35, 120)),
    "car": (car, (20, 250), (60, 90)),
}


def drawn(ground: bpy.types.Object) -> np.ndarray:
    """A pixel for each vertex, seen from just above the ground so that no roof is in the way."""
    view = top_view(ground.dimensions.x / 2 * (CUTS + 0.99) / CUTS, CUTS + 1, height=0.16)
    view.projection[2, 2:] = -1, -1
    return pixels(view, samples=1)[..., :3].reshape(-1, 3)


if __name__ == "__main__":
    rows = []
    for name, (build, *suns) in SCENES.items():
        for sun in suns:
            ground = build(CUTS)
            truth, start = path_traced(ground, *sun, SAMPLES), time.perf_counter()
            lights = [baked(ground, **light_settings(*sun))]
            seconds = time.perf_counter() - start
            lights.append(drawn(ground))
            bpy.context.scene.snow_curvature.sheen = 0
            lights += [drawn(ground), baked(ground, object_light=False)]
            rows.append([f"{name}, {sun[0]}°", *(f"{mean_error(one, truth):.1%}" for one in lights), f"{seconds:.1f}"])
    columns = ["scene, sun", "baked", "drawn", "drawn, no sheen", "baked without other objects' light", "seconds"]
    print_table("Mean error", columns, rows)
