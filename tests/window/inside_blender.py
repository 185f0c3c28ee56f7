"""Runs in the Blender under test: carries out the scripts that appear in a folder, and answers there."""

import importlib
import json
import os
import runpy
import traceback
from pathlib import Path

import bpy

MAILBOX = Path(os.environ["SNOW_MAILBOX"])
PACKAGE = "bl_ext.user_default.snow_curvature"
kept = {"redraws": 0}  # survives from one script to the next


def count_redraw():
    kept["redraws"] += 1


def module(name):
    return importlib.import_module(f"{PACKAGE}.snow_curvature.{name}")


def viewports():
    return module("ui.handlers").running_viewport() if PACKAGE in bpy.context.preferences.addons else None


def serve():
    request = MAILBOX / "request.py"
    if request.exists():
        script = request.rename(MAILBOX / "running.py")
        window = bpy.context.window_manager.windows[0]
        views = [area for area in window.screen.areas if area.type == "VIEW_3D"] or list(window.screen.areas)
        area = max(views, key=lambda area: area.width * area.height)
        region = [region for region in area.regions if region.type == "WINDOW"][-1]
        names = {"bpy": bpy, "C": bpy.context, "D": bpy.data, "O": bpy.ops, "area": area, "region": region}
        names |= {
            "space": area.spaces.active,
            "kept": kept,
            "module": module,
            "viewports": viewports,
            "PACKAGE": PACKAGE,
        }
        try:
            with bpy.context.temp_override(window=window, area=area, region=region):
                answer = {"value": runpy.run_path(str(script), names).get("result")}
        except Exception:
            answer = {"failure": traceback.format_exc()}
        (MAILBOX / "writing").write_text(json.dumps(answer))
        (MAILBOX / "writing").rename(MAILBOX / "answer.json")
    return 0.02


bpy.types.SpaceView3D.draw_handler_add(count_redraw, (), "WINDOW", "POST_PIXEL")
bpy.app.timers.register(serve, persistent=True)
