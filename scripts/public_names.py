"""Everything that a user's script or file may depend on, one name to a line.

Running this adds new names to tests/fixtures/public_names.txt. It never takes one out.
"""

import inspect
import tempfile
from collections.abc import Iterator
from pathlib import Path

import bpy
import numpy as np

import snow_curvature
from snow_curvature.command.arguments import build_parser
from snow_curvature.drawing.pictures import save_picture
from snow_curvature.geometry.options import EXTRAS


def _properties(prefix: str, properties: bpy.types.bpy_prop_collection) -> Iterator[str]:
    for item in properties:
        if item.identifier not in ("rna_type", "name", "filter_glob", "check_existing"):
            yield f"{prefix}{item.identifier}: {item.type.lower()}"
            for choice in getattr(item, "enum_items", ()):
                yield f"{prefix}{item.identifier} = {choice.identifier} ({choice.value})"


def _python_names() -> Iterator[str]:
    for name in snow_curvature.__all__:
        yield f"function {name}"
        function = save_picture if name == "render_image" else getattr(snow_curvature, name)
        yield from (
            f"function {name} {place}: {item}" for place, item in enumerate(inspect.signature(function).parameters)
        )
    for result in (snow_curvature.compute_curvature(np.eye(3), [[0, 1, 2]]), snow_curvature.compare([1], [1])):
        yield from (f"result {type(result).__name__}.{name}" for name in dir(result) if not name.startswith("_"))
    for name, parser in build_parser()._subparsers._group_actions[0].choices.items():
        yield from (f"command {name} {flag}" for action in parser._actions for flag in action.option_strings)


def _blender_names() -> Iterator[str]:
    operators = bpy.ops.snow_curvature
    for name in dir(operators):
        yield f"operator {name}"
        yield from _properties(f"operator {name} ", getattr(operators, name).get_rna_type().properties)
    operators.add_terrain(resolution=5)
    terrain, settings = bpy.context.object, bpy.context.scene.snow_curvature
    yield from _properties("scene.snow_curvature.", settings.bl_rna.properties)
    manager = bpy.context.window_manager.bl_rna.properties
    yield from _properties("window_manager.", [manager["snow_curvature_result"]])
    yield from _properties("object.snow_curvature.", terrain.snow_curvature.bl_rna.properties)
    for group in ("snowfall", "tracks", "icicles"):
        yield from _properties(
            f"object.snow_curvature.{group}.", getattr(terrain.snow_curvature, group).bl_rna.properties
        )

    before = set(terrain.data.attributes.keys())
    for option in EXTRAS:
        setattr(settings, option.name, True)
    settings.shadows = False
    operators.compute(), operators.bake_lighting(), operators.add_material()
    bpy.ops.mesh.primitive_cube_add()
    before.update(bpy.context.object.data.attributes.keys())
    operators.compute(), operators.bake_lighting(), operators.add_material()
    for item in (*terrain.data.attributes, *bpy.context.object.data.attributes):
        if item.name not in before and not item.name.startswith("."):
            yield f"attribute {item.name}: {item.data_type} {item.domain}"
    with tempfile.TemporaryDirectory() as folder:
        operators.export(filepath=f"{folder}/out.npz")
        # Each release's header, with all the extras that it had.
        for later in (("with_snow_depth", "with_terrain_curvatures"), ("with_terrain_curvatures",), ()):
            operators.export(filepath=f"{folder}/out.csv", **dict.fromkeys(later, False))
            yield "csv " + Path(folder, "out.csv").read_text(encoding="utf-8").partition("\n")[0]
        with np.load(f"{folder}/out.npz") as arrays:
            yield from (f"npz {name}" for name in arrays)


def public_names() -> list[str]:
    snow_curvature.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    return sorted([*_python_names(), *_blender_names()])


if __name__ == "__main__":
    path = Path(__file__).resolve().parents[1] / "tests" / "fixtures" / "public_names.txt"
    released = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    path.write_text("\n".join(sorted({*released, *public_names()})) + "\n", encoding="utf-8")
