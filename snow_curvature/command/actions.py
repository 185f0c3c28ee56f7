"""What a worker does for each command, inside Blender."""

import math
from pathlib import Path

import bpy

from .. import register
from ..drawing.images import save_picture
from ..geometry.options import Options
from ..lighting.look import Look
from ..scene.computing import summary
from ..scene.exporting import export_curvature
from ..scene.importing import open_file
from ..scene.selection import object_mode
from ..scene.settings import apply_values, shows_snow
from .demo import build_demo_scene
from .tasks import Outcome, Task

DEFAULT_SIZE = (1280, 720)


def perform(task: Task) -> Outcome:
    register()
    objects = open_file(task.source) if task.source else build_demo_scene(task.arguments.seed)
    apply_values(bpy.context.scene, task.settings)
    return _compute(task, objects) if task.arguments.command == "compute" else _render(task, objects)


def _compute(task: Task, objects: list[bpy.types.Object]) -> Outcome:
    settings = bpy.context.scene.snow_curvature
    with object_mode(bpy.context):
        results = export_curvature(task.output, objects, Options.read(settings), Look.read(settings))
    count = sum(len(result.source.vertices) for result in results)
    return Outcome(task, message=f"{task.output}: {summary(results)}", facts={"vertices": count})


def _render(task: Task, objects: list[bpy.types.Object]) -> Outcome:
    arguments, extension = task.arguments, Path(task.source).suffix.lower()
    is_blend = extension == ".blend"
    if not any(map(shows_snow, objects)):
        for item in objects:
            item.snow_curvature.show = True
    if (getattr(arguments, "up", None) or ("y" if extension == ".obj" else "z")) == "y":
        _stand_up()
    if {"sun_elevation", "sun_azimuth"} & vars(arguments).keys():
        bpy.context.scene.snow_curvature.sun_object = None
    size = arguments.size or (None if is_blend else DEFAULT_SIZE)
    save_picture(task.output, size, samples=arguments.samples, transparent=arguments.transparent)
    return Outcome(task, message=task.output)


def _stand_up() -> None:
    """Turn a scene whose +Y is up."""
    pivot = bpy.data.objects.new("Up", None)
    pivot.rotation_euler.x = math.pi / 2
    for item in bpy.context.scene.objects:
        if item.parent is None:
            item.parent = pivot
    bpy.context.scene.collection.objects.link(pivot)
