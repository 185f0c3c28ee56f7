"""The viewport's picture and F12's, as sRGB from 0 to 1."""

import bpy
import numpy as np
from PIL import Image

import snow_curvature


def _load(path):
    return np.asarray(Image.open(path).convert("RGB")) / 255


def viewport_picture(path):
    snow_curvature.render_image(str(path), samples=4)
    return _load(path)


def final_picture(path, engine="CYCLES", samples=16):
    scene = bpy.context.scene
    eevee = "BLENDER_EEVEE_NEXT" if bpy.app.version < (5, 0) else "BLENDER_EEVEE"
    scene.render.engine, scene.render.filepath = eevee if engine == "EEVEE" else engine, str(path)
    scene.cycles.samples, scene.eevee.taa_render_samples = samples, samples // 2
    bpy.ops.render.render(write_still=True)
    return _load(path)


def block_difference(one, other, side=8):
    height, width = (length // side for length in one.shape[:2])
    return float(np.abs((one - other).reshape(height, side, width, side, 3).mean(axis=(1, 3))).mean())
