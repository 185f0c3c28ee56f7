"""F12 after Set Up Render beside the viewport's picture: the mean difference over 8 × 8 pixel blocks, in sRGB.

scripts/python scripts/benchmarks/final_render.py [FOLDER FOR THE PICTURES] [CYCLES | EEVEE]
"""

import sys
import tempfile
from pathlib import Path

import bpy
from final_pictures import block_difference, final_picture, viewport_picture
from timing import print_table
from yard import build_yard

import snow_curvature
from snow_curvature.command.arguments import DEMO_SEED
from snow_curvature.command.demo import build_drifts_scene
from snow_curvature.lighting.presets import PRESETS


def build_drifts() -> None:
    build_drifts_scene(DEMO_SEED, 257)[0].snow_curvature.show = True


SCENES = {"drifts": build_drifts, "yard": build_yard}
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
    engines = sys.argv[2:] or ["CYCLES", "EEVEE"]
    with tempfile.TemporaryDirectory() as scratch:
        rows = [row for name in SCENES for row in differences(Path([*sys.argv[1:], scratch][0]), name, engines)]
    print_table("Difference from the viewport, of white", ["scene", "preset", *engines], rows)
