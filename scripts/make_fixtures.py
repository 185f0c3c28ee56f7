"""Save a .blend and a preset in which no setting has its default, for later releases to open.

Run it on the oldest Blender when the stored format changes: scripts/python scripts/make_fixtures.py VERSION
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy

import snow_curvature
from snow_curvature.geometry.options import OPTIONS
from snow_curvature.lighting.settings import LOOK_SETTINGS
from snow_curvature.scene.settings import apply_values
from snow_curvature.setting import Setting


def unusual_value(setting: Setting) -> Any:
    if setting.kind == "choice":
        return next(choice.name for choice in reversed(setting.choices) if choice.name != setting.default)
    if setting.kind in ("switch", "text", "color"):
        return {"switch": not setting.default, "text": "curvature_k1", "color": (0.25, 0.5, 0.75)}[setting.kind]
    return setting.default + 1 if setting.kind == "whole" else round(0.75 * setting.default + 0.0078125, 5)


if __name__ == "__main__":
    stem = Path(__file__).resolve().parents[1] / "tests" / "fixtures" / f"format-{int(sys.argv[1])}"
    values = {name: unusual_value(setting) for name, setting in (LOOK_SETTINGS | OPTIONS).items()}
    snow_curvature.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.object.light_add(type="SUN", rotation=(1, 0, 1))
    settings, operators = bpy.context.scene.snow_curvature, bpy.ops.snow_curvature
    settings.sun_object, settings.normal_map = bpy.context.object, bpy.data.images.new("Normals", 4, 4)
    operators.add_terrain(resolution=9), operators.compute(), operators.show_snow(), operators.add_material()
    apply_values(bpy.context.scene, values)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BLENDER_USER_SCRIPTS"] = folder
        operators.save_preset(name="Fixture")
        shutil.move(bpy.utils.preset_find("Fixture", "snow_curvature"), stem.with_suffix(".py"))
        bpy.data.libraries.write(f"{folder}/out.blend", {bpy.context.scene}, compress=True)
        shutil.move(f"{folder}/out.blend", stem.with_suffix(".blend"))
    stem.with_suffix(".json").write_text(json.dumps(values, indent=1) + "\n", encoding="utf-8")
