"""File > Import for OFF meshes and height grids."""

import bpy
from bpy.props import StringProperty
from bpy_extras.io_utils import ImportHelper

from ...formats.options import OWN_EXTENSIONS, TERRAIN, TerrainOptions
from ...scene.settings import add_properties
from ..layout import draw_settings
from .base import InObjectMode


class SNOW_CURVATURE_OT_import_surface(InObjectMode, bpy.types.Operator, ImportHelper):
    """Import an OFF mesh, or terrain from an ESRI ASCII grid, XYZ rows, a CSV matrix or a greyscale image"""

    bl_idname = "snow_curvature.import_surface"
    bl_label = "Import Surface"
    bl_options = {"UNDO"}

    filter_glob: StringProperty(default=";".join(f"*{item}" for item in OWN_EXTENSIONS), options={"HIDDEN"})

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.use_property_decorate = False
        self.layout.active = not self.filepath.lower().endswith(".off")
        draw_settings(self.layout, self, TERRAIN)

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.data.meshes import NOTES_PROPERTY
        from ...scene.exchange.importing import import_surface

        item = import_surface(context, bpy.path.abspath(self.filepath), TerrainOptions.read(self))
        context.view_layer.update()
        notes = [f"Imported {len(item.data.vertices):,} vertices", item.data.get(NOTES_PROPERTY)]
        if max(item.dimensions) > 500:
            notes.append("to see all of it, raise View > Clip End and frame it")
        self.report({"INFO"}, "; ".join(filter(None, notes)))


def draw_menu_item(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    menu.layout.operator(
        SNOW_CURVATURE_OT_import_surface.bl_idname, text="Terrain or OFF (.asc, .xyz, .csv, .png, .off)"
    )


add_properties(SNOW_CURVATURE_OT_import_surface, TERRAIN)
CLASSES = (SNOW_CURVATURE_OT_import_surface,)
