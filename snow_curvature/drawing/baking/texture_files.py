"""Curvature and light baked through an object's UVs to image files."""

from pathlib import Path

import bpy

from ...formats.files import FileError, FilePath, check_destination
from ...formats.writers.png import write_png
from ...geometry.options import Options
from ...geometry.steps import finish
from ...lighting.color import to_srgb, tone_curve
from ...scene.baking.texels import map_texels
from ...scene.baking.weights import field_limits, unit_range
from ...scene.curvature.computing import compute_source, naming_object, read_source
from ...scene.data.images import open_image, write_exr
from ...scene.data.meshes import evaluated_mesh, read_triangles, read_uvs
from ...scene.looks import scene_look
from .light import texel_light


def extensions_for(kind: str) -> tuple[str, ...]:
    return (".exr",) if kind == "SIGNED" else (".png", ".exr")


def bake_texture(
    path: FilePath, item: bpy.types.Object, kind: str, field: str, size: int, margin: int
) -> bpy.types.Image:
    """Of the evaluated mesh, which is what the texture will be seen on. Returns the written image, opened."""
    extension = Path(path).suffix.lower()
    if extension not in extensions_for(kind):
        raise FileError(path, f"a {kind.lower()} texture is written as {' or '.join(extensions_for(kind))}")
    check_destination(path)
    with naming_object(item.name), evaluated_mesh(item.evaluated_get(bpy.context.evaluated_depsgraph_get())) as mesh:
        triangles, uvs = read_triangles(mesh), read_uvs(mesh)
    with naming_object(item.name):
        texels = map_texels(triangles, uvs, size)
    depsgraph = bpy.context.evaluated_depsgraph_get()
    look, is_picture = scene_look(depsgraph), kind == "LIGHTING" and extension == ".png"
    if kind == "LIGHTING":
        values = texel_light(item, texels, depsgraph, look)
        if is_picture:
            values = to_srgb(tone_curve(values * look.exposure_factors))
    else:
        options = Options.read(depsgraph.scene.snow_curvature).replace(use_modifiers=True)
        result = finish(compute_source(read_source(item, depsgraph, options), options, look))
        values = texels.interpolate(getattr(result.curvature, field.lower()))[:, None]
        if kind != "SIGNED":
            values = unit_range(values, field_limits(result, field, look), kind)
    pixels = texels.image(values, margin, background=0.5 * (kind == "CENTERED"))
    if extension == ".png":
        write_png(path, pixels, bits=16)
    else:
        write_exr(path, pixels)
    return open_image(path, is_data=not is_picture)
