import os
import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np

from snow_curvature.drawing.pictures import draw_pixels
from snow_curvature.drawing.renderer import Output
from snow_curvature.drawing.views import View, aimed_view
from snow_curvature.formats.parts import Polygons
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.exchange.importing import add_polygons
from snow_curvature.scene.looks import scene_look

ROOT = Path(__file__).resolve().parents[2]


def add_mesh(shape, name="Mesh", show=False):
    item = add_polygons(bpy.context, name, Polygons.regular(np.asarray(shape[0], float), np.asarray(shape[1])))
    item.snow_curvature.show = show
    return item


def scatter(source, matrices):
    """As one instance of a collection."""
    collection = bpy.data.collections.new("Crowd")
    for matrix in matrices:
        holder = bpy.data.objects.new("Holder", None)
        holder.instance_type, holder.instance_collection, holder.matrix_world = "COLLECTION", source, matrix
        collection.objects.link(holder)
    bpy.ops.object.collection_instance_add(collection=collection.name)
    return bpy.context.object


def hidden(shape):
    item, collection = add_mesh(shape), bpy.data.collections.new("Source")
    collection.objects.link(item)
    bpy.context.collection.objects.unlink(item)
    return collection


def attribute(item, name):
    stored = item.data.attributes[name]
    field, width = {"FLOAT": ("value", 1), "FLOAT_VECTOR": ("vector", 3), "FLOAT_COLOR": ("color", 4)}[stored.data_type]
    values = np.empty(len(stored.data) * width, np.float32)
    stored.data.foreach_get(field, values)
    return values if width == 1 else values.reshape(-1, width)


def configure(settings, **values):
    for name, value in values.items():
        setattr(settings, name, value)


def top_view(half_width, side=64, centre=(0, 0), height=10.0):
    camera = np.eye(4)
    camera[:3, 3] = (*centre, height)
    return View(camera, np.diag([1 / half_width, 1 / half_width, -0.25 / height, 1.0]), side, side)


def view_from(eye, target=(0, 0, 0), size=(96, 96)):
    distance = np.linalg.norm(np.subtract(eye, target))
    return aimed_view(np.array(eye, float), np.array(target, float), *size, distance / 100, distance * 100)


def pixels(view, linear=True, samples=1, slopes=None, **output):
    """The current scene, read from a float target."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    look = scene_look(depsgraph)
    return draw_pixels(
        measured_placements(depsgraph, look), look, view, Output(linear=linear, **output), samples, slopes
    )


def python(*arguments, cwd=None, encoding=None, **environment):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PWD": str(cwd or os.getcwd())} | environment
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        text=True,
        encoding=encoding,
        cwd=cwd,
        env=environment,
        timeout=120,
    )


def command(*arguments, **details):
    return python("-m", "snow_curvature", *arguments, **details)


def write_off(path, shape):
    with open(path, "w") as file:
        file.write(f"OFF\n{len(shape[0])} {len(shape[1])} 0\n")
        np.savetxt(file, shape[0])
        np.savetxt(file, shape[1], "3 %d %d %d")
    return path


def read_csv(path):
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
