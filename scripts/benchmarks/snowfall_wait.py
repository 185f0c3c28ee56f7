"""How long Let It Snow takes on the tutorial's scene, and on glTF files beside another checkout, in processor time.

scripts/python scripts/benchmarks/snowfall_wait.py [--other CHECKOUT] [MODEL.gltf ...]

Each round is a new process, and the checkouts take turns. The first click also imports, and builds the materials.
"""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from timing import print_table

HERE = Path(__file__).resolve().parents[2]
TUTORIAL, WINDY = "the tutorial", "its scene with Wind 0.3"


def seconds_of(run: Callable[[], object]) -> float:
    start = time.process_time()
    run()
    return time.process_time() - start


def clicks(checkout: str, scene: str) -> dict[str, float]:
    sys.path.insert(0, checkout)
    import bpy
    import shapes

    import snow_curvature

    snow_curvature.register()
    if scene in (TUTORIAL, WINDY):
        from snow_curvature.command.demo import DEMO_WEATHER, build_winter_scene

        objects, weather = build_winter_scene(0), DEMO_WEATHER if scene == TUTORIAL else {"wind": 0.3}
    else:
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.import_scene.gltf(filepath=scene)
        objects, weather = list(bpy.context.scene.objects), {}
    million, falls, calls = shapes.torus(1414, 707)[:2], [], []
    for _ in range(3):
        for item in bpy.context.scene.objects:
            item.select_set(item in objects)
        falls.append(seconds_of(lambda: bpy.ops.snow_curvature.snowfall(**weather)))
        calls.append(seconds_of(lambda: snow_curvature.compute_curvature(*million)))
    count = sum(len(mesh.vertices) for mesh in {item.data for item in bpy.data.collections["Snow"].objects})
    return {"first": falls[0], "again": min(falls[1:]), "curvature": min(calls), "vertices": count}


def best_of(checkouts: list[Path], scene: str, rounds: int) -> list[dict[str, float]]:
    results: list[list[dict[str, float]]] = [[] for _ in checkouts]
    for _ in range(rounds):
        for checkout, found in zip(checkouts, results, strict=True):
            command = [sys.executable, "-B", __file__, "--worker", str(checkout), scene]
            lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
            found.append(json.loads(next(line for line in lines if line.startswith("{"))))
    return [{key: min(one[key] for one in found) for key in found[0]} for found in results]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="glTF files, which get the default snow")
    parser.add_argument("--other", type=Path, help="the checkout to compare with on those")
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--worker", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.worker:
        print("\n" + json.dumps(clicks(*options.worker)), flush=True)
        return
    rows = []
    for scene in (TUTORIAL, WINDY, *options.models):
        others = [options.other] if options.other and isinstance(scene, Path) else []
        own, *other = best_of([HERE, *others], str(scene), options.rounds)
        row = [scene.name if isinstance(scene, Path) else scene, f"{own['vertices']:,}"]
        row += [f"{own[key]:.2f} s, {own[key] / own['curvature']:.1f} calls" for key in ("first", "again")]
        for one in other:
            row += [f"{one['vertices']:,}", *(f"{own[key] / one[key]:.2f}×" for key in ("first", "again"))]
        rows.append(row)
    header = ["scene", "vertices", "first click", "again", "the other's vertices", "first, to it", "again, to it"]
    print_table("Let It Snow, in calls of `compute_curvature` on a million vertices", header, rows)


if __name__ == "__main__":
    main()
