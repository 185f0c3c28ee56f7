"""Writing the whole scene as one .blend or OBJ file."""

from pathlib import Path

import bpy

from ..formats.files import cause_of, naming, replacing
from ..scene.flakes.objects import flakes_in


def write_scene(path: str) -> None:
    with naming(path), replacing(path) as temporary:
        try:
            _WRITERS[Path(path).suffix.lower()](str(temporary))
        except RuntimeError as error:
            raise ValueError(f"Blender could not write it: {cause_of(error)}") from error


def _blend(path: str) -> None:
    bpy.context.preferences.filepaths.save_version = 0  # no .blend1 beside it
    bpy.ops.wm.save_as_mainfile(filepath=path, copy=True)


def _obj(path: str) -> None:
    for item in flakes_in(bpy.context.scene):  # their cards would be opaque
        item.hide_viewport = True
    bpy.ops.wm.obj_export(filepath=path, export_materials=False)


_WRITERS = {".blend": _blend, ".obj": _obj}
