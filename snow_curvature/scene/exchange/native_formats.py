"""GLB and .blend, written by Blender from copies of the objects, so that UVs and materials come along."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import bpy

from ...geometry.options import Options
from ..copies.evaluated import copied_mesh, remove_vertex_groups
from ..curvature.computing import ATTRIBUTE_NAMES, PREFIX, Result, attribute_name, write_result
from ..data.animation import keeping_unkeyed_changes
from ..data.scratch import Scratch, scratch_scene
from ..ownership.records import update_record
from ..rollback import unrecorded
from ..settings import asks_for_thin_cover, copy_settings, shows_snow
from ..shader_nodes.snow import SCALE_PROPERTY, SIZE_PROPERTY

METADATA_PROPERTY = "snow_curvature_export"
Metadata = dict[str, str]


def write_blend(
    path: Path, objects: list[bpy.types.Object], results: list[Result], options: Options, metadata: Metadata
) -> None:
    with _copies(objects, results, options, metadata) as (scratch, copies):
        update_record(scratch.scene)  # which states the format
        copy_settings(bpy.context.scene, scratch.scene)
        for item, copy in zip(objects, copies, strict=True):
            copy.snow_curvature.show = shows_snow(item)
            copy.snow_curvature.thin_cover = asks_for_thin_cover(item)
        scratch.scene.view_layers[0].update()
        bpy.data.libraries.write(str(path), {scratch.scene}, path_remap="ABSOLUTE", compress=False)
    with path.open("rb") as file:
        file.seek(-64, 2)
        if b"ENDB" not in file.read():  # Blender does not notice a full disk here
            raise ValueError("the file could not be written to its end; the disk may be full")


def write_glb(
    path: Path, objects: list[bpy.types.Object], results: list[Result], options: Options, metadata: Metadata
) -> None:
    if "gltf" not in dir(bpy.ops.export_scene):
        raise ValueError("Blender's glTF add-on is switched off; enable it in the preferences")
    results = [replace(result, converts_colors=False) for result in results]  # glTF is Rec.709
    with _copies(objects, results, options, metadata) as (scratch, copies):
        for copy, result in zip(copies, results, strict=True):
            for name in map(attribute_name, result.values):
                # glTF takes a custom attribute only with a leading underscore.
                if stale := copy.data.attributes.get(f"_{name}".upper()):
                    copy.data.attributes.remove(stale)
                copy.data.attributes[name].name = f"_{name}".upper()
            colors = copy.data.color_attributes
            colors.active_color_name = colors.default_color_name = PREFIX + "mean_color"
        with _keeping_the_window(), scratch.as_context():
            bpy.ops.export_scene.gltf(
                filepath=str(path),
                export_format="GLB",
                use_active_scene=True,
                export_attributes=True,
                export_vertex_color="ACTIVE",
                export_extras=True,
                export_animations=False,
            )


@contextmanager
def _keeping_the_window() -> Iterator[None]:
    """Restore the window's scene afterwards, as the glTF exporter leaves it on the scene that it exports."""
    window = bpy.context.window
    scene, view_layer = (window.scene, window.view_layer) if window else (None, None)
    with keeping_unkeyed_changes():
        try:
            yield
        finally:
            if window:
                window.scene, window.view_layer = scene, view_layer


@contextmanager
def _copies(
    objects: list[bpy.types.Object], results: list[Result], options: Options, metadata: Metadata
) -> Iterator[tuple[Scratch, list[bpy.types.Object]]]:
    depsgraph = bpy.context.evaluated_depsgraph_get()
    with unrecorded(), ExitStack() as names, scratch_scene() as scratch:
        meshes = [scratch.own(copied_mesh(item, depsgraph if options.use_modifiers else None)) for item in objects]
        copies = []
        for item, mesh, result in zip(objects, meshes, results, strict=True):
            name = item.name
            if not (item.library or item.override_library):
                # Names are unique in a session, so the original lends its own until the copy is gone.
                names.callback(setattr, item, "name", name)
                item.name = f"snow {item.session_uid}"
            copy = scratch.add(name, mesh)
            copy.matrix_world = item.matrix_world
            for slot, material in enumerate(slot.material for slot in item.material_slots[: len(mesh.materials)]):
                mesh.materials[slot] = material
            for key in {SCALE_PROPERTY, SIZE_PROPERTY}.intersection(item.keys()):  # which the snow material reads
                copy[key] = item[key]
            copy[METADATA_PROPERTY] = metadata
            remove_vertex_groups(copy, (*ATTRIBUTE_NAMES, *map(attribute_name, result.values)))
            write_result(mesh, result)
            copies.append(copy)
        yield scratch, copies
