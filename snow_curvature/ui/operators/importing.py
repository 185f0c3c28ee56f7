"""File > Import for OFF meshes and height grids."""

import bpy
from bpy.props import StringProperty
from bpy_extras.io_utils import ImportHelper

from ...formats.options import TERRAIN, TerrainOptions
from ...scene.exchange.readers import SURFACE_READERS, surface_reader_for
from ...scene.settings import add_properties
from ..layout import draw_settings
from .base import InObjectMode

_READERS = dict.fromkeys(SURFACE_READERS.values())


class SNOW_CURVATURE_OT_import_surface(InObjectMode, bpy.types.Operator, ImportHelper):
    bl_idname = "snow_curvature.import_surface"
    bl_label = "Import Surface"
    bl_description = "Import terrain or a mesh: " + ", ".join(reader.label for reader in _READERS)
    bl_options = {"UNDO"}

    filter_glob: StringProperty(default=";".join(f"*{item}" for item in SURFACE_READERS), options={"HIDDEN"})

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.use_property_decorate = False
        self.layout.active = surface_reader_for(self.filepath)[0].is_terrain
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
    extensions = ", ".join(reader.extensions[0] for reader in _READERS)
    menu.layout.operator(SNOW_CURVATURE_OT_import_surface.bl_idname, text=f"Terrain or OFF ({extensions})")


add_properties(SNOW_CURVATURE_OT_import_surface, TERRAIN)
CLASSES = (SNOW_CURVATURE_OT_import_surface,)
