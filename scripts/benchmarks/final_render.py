"""F12 after Set Up Render beside the viewport's picture: the mean difference over 8 × 8 pixel blocks, in sRGB.

scripts/python scripts/benchmarks/final_render.py [FOLDER FOR THE PICTURES] [CYCLES | EEVEE]... [SCENE]...

In software OpenGL, EEVEE takes many minutes for the forest.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import bpy
from final_pictures import block_difference, final_picture, viewport_picture
from timing import print_table
from yard import build_yard

import snow_curvature
from snow_curvature.command.arguments import DEMO_SEED
from snow_curvature.command.demo import DEMO_WEATHER, build_drifts_scene, build_winter_scene
from snow_curvature.lighting.presets import PRESETS


def build_drifts() -> None:
    build_drifts_scene(DEMO_SEED, 257)[0].snow_curvature.show = True


def build_fallen_snow(with_trees: bool) -> None:
    objects = build_winter_scene(DEMO_SEED)
    if not with_trees:
        bpy.data.batch_remove([item for item in objects if item.instance_collection])
    bpy.ops.snow_curvature.snowfall(**DEMO_WEATHER)


SCENES = {
    "drifts": build_drifts,
    "yard": build_yard,
    "cabin": partial(build_fallen_snow, with_trees=False),
    "forest": partial(build_fallen_snow, with_trees=True),
}
ENGINES = ("CYCLES", "EEVEE")
LOOKS = ("FRESH_POWDER", "BACKLIT", "OVERCAST")


def differences(folder: Path, name: str, engines: list[str]) -> list[list[str]]:
    SCENES[name]()
    scene, rows = bpy.context.scene, []
    scene.render.resolution_x, scene.render.resolution_y = 480, 272
    bpy.ops.snow_curvature.set_up_render()
    for preset in LOOKS:
        bpy.ops.snow_curvature.apply_preset(preset=preset)
        stem = f"{folder}/{name}-{preset}"
        viewport = viewport_picture(f"{stem}-0.png")
        found = [block_difference(viewport, final_picture(f"{stem}-{engine}.png", engine)) for engine in engines]
        rows.append([name, PRESETS[preset].choice.label, *(f"{value:.1%}" for value in found)])
    return rows


if __name__ == "__main__":
    snow_curvature.register()
    engines = [one for one in sys.argv[2:] if one in ENGINES] or list(ENGINES)
    names = [one for one in sys.argv[2:] if one in SCENES] or list(SCENES)
    with tempfile.TemporaryDirectory() as scratch:
        rows = [row for name in names for row in differences(Path([*sys.argv[1:], scratch][0]), name, engines)]
    print_table("Difference from the viewport, of white", ["scene", "preset", *engines], rows)
