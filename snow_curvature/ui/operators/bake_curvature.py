"""Curvature and light as textures and vertex groups."""

from pathlib import Path

import bpy
from bpy.props import EnumProperty, IntProperty, StringProperty
from bpy_extras.io_utils import ExportHelper

from ...geometry.options import Options
from ...geometry.steps import finish
from ...lighting.settings.inspection import VIEWS
from ...scene.selection import chosen_meshes, object_mode
from .base import OnMeshes

_FIELDS = [(view.name, view.label, view.tooltip, view.number) for view in VIEWS[1:7]]
_UNIT_KINDS = [
    ("CENTERED", "Centered", "From 0 (concave) through 0.5 (flat) to 1 (convex), over the color range", 1),
    ("CONVEX", "Convex Mask", "From 0 (flat) to 1 (convex)", 2),
    ("CONCAVE", "Concave Mask", "From 0 (flat) to 1 (concave)", 3),
]


class SNOW_CURVATURE_OT_bake_texture(OnMeshes, bpy.types.Operator, ExportHelper):
    """Bake the active mesh's curvature or light through its UVs to an image file"""

    bl_idname = "snow_curvature.bake_texture"
    bl_label = "Bake Texture"
    bl_options = {"UNDO"}

    filename_ext = ".png"
    filter_glob: StringProperty(default="*.png;*.exr", options={"HIDDEN"})
    kind: EnumProperty(
        name="Kind",
        description="What the texture holds. If a script leaves it out, an .exr file gets the signed values",
        items=[
            ("SIGNED", "Signed", "The values themselves, in a 32-bit OpenEXR file", 0),
            *_UNIT_KINDS,
            ("LIGHTING", "Lighting", "The light that does not depend on the view: linear in EXR, as shown in PNG", 4),
        ],
        default="CENTERED",
    )
    field: EnumProperty(name="Values", description="Which curvature to bake", items=_FIELDS)
    size: IntProperty(name="Size", description="The image's side", default=1024, min=4, max=8192, subtype="PIXEL")
    margin: IntProperty(
        name="Margin", description="How far to extend the UV islands", default=16, min=0, max=256, subtype="PIXEL"
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        meshes = chosen_meshes(context)
        has_uvs = meshes and (meshes[0].data.uv_layers or meshes[0].modifiers)
        return cls.require(meshes, "Select a mesh") and cls.require(has_uvs, "The mesh has no UV map; unwrap it first")

    def check(self, _context: bpy.types.Context) -> bool:
        from ...drawing.baking.texture_files import extensions_for

        allowed = extensions_for(self.kind)
        if not Path(self.filepath).name or Path(self.filepath).suffix.lower() in allowed:
            return False
        self.filepath = str(Path(self.filepath).with_suffix(allowed[0]))
        return True

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        for name in ("kind", "field", "size", "margin"):
            row = self.layout.row()
            row.active = name != "field" or self.kind != "LIGHTING"
            row.prop(self, name)

    def run(self, context: bpy.types.Context) -> None:
        from ...drawing.baking.texture_files import bake_texture

        path = bpy.path.abspath(self.filepath)
        is_exr = path.lower().endswith(".exr")
        kind = "SIGNED" if is_exr and not self.properties.is_property_set("kind") else self.kind
        item = chosen_meshes(context)[0]
        with object_mode(context):
            image = bake_texture(path, item, kind, self.field, self.size, self.margin)
        self.report({"INFO"}, f"Wrote {self.filepath}; it is open as the image {image.name}")


class SNOW_CURVATURE_OT_to_vertex_group(OnMeshes, bpy.types.Operator):
    """Store the selected meshes' curvature as the weights of a vertex group"""

    bl_idname = "snow_curvature.to_vertex_group"
    bl_label = "To Vertex Group"
    bl_options = {"REGISTER", "UNDO"}

    kind: EnumProperty(name="Kind", description="How curvature becomes a weight", items=_UNIT_KINDS)
    field: EnumProperty(name="Values", description="Which curvature to use", items=_FIELDS)

    def run(self, context: bpy.types.Context) -> None:
        from ...lighting.look import Look
        from ...scene.baking.weights import field_limits, unit_range, write_vertex_group
        from ...scene.curvature.computing import check_shared, compute_source, read_source
        from ...scene.data.attributes import check_writable

        objects, settings = chosen_meshes(context), context.scene.snow_curvature
        options, look = Options.read(settings).replace(use_modifiers=False), Look.read(settings)
        name = f"Curvature {self.field} {self.kind}".replace("_", " ").title()
        for item in objects:
            check_writable(item, ())
        for warning in () if options.local_units else check_shared(objects, "use Local Units")[:1]:
            self.report({"WARNING"}, warning)
        with object_mode(context):
            depsgraph = context.evaluated_depsgraph_get()
            results = [finish(compute_source(read_source(item, depsgraph, options), options, look)) for item in objects]
            for item, result in zip(objects, results, strict=True):
                values = getattr(result.curvature, self.field.lower())
                write_vertex_group(item, name, unit_range(values, field_limits(result, self.field, look), self.kind))
        self.report({"INFO"}, f"Wrote the vertex group {name}")


CLASSES = (SNOW_CURVATURE_OT_bake_texture, SNOW_CURVATURE_OT_to_vertex_group)
