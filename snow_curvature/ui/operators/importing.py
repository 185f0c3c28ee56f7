"""File > Import for terrain, and for meshes in map coordinates."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, CollectionProperty, StringProperty
from bpy_extras.io_utils import ImportHelper
from mathutils import Vector

from ...formats.options import MAX_VERTICES, PICTURE_VERTICES, TERRAIN, TerrainOptions
from ...scene.curvature.preview import set_preview
from ...scene.exchange.readers import MENU_READERS, menu_reader_for
from ...scene.settings import add_properties, set_shows_snow
from ..layout import draw_settings
from .base import InObjectMode

_READERS = dict.fromkeys(MENU_READERS.values())


class SNOW_CURVATURE_OT_import_surface(InObjectMode, bpy.types.Operator, ImportHelper):
    bl_idname = "snow_curvature.import_surface"
    bl_label = "Import Surface"
    bl_description = "Import files side by side, as on their map: " + ", ".join(one.label for one in _READERS)
    bl_options = {"UNDO"}

    filter_glob: StringProperty(default=";".join(f"*{item}" for item in MENU_READERS), options={"HIDDEN"})
    files: CollectionProperty(type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"})
    show: BoolProperty(
        name="Show as Snow",
        description="Switch the snow on, and frame the import in the viewport",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        for name, value in {MAX_VERTICES.name: PICTURE_VERTICES, "show": True}.items():  # scripts get neither
            if not self.properties.is_property_set(name):
                setattr(self, name, value)
        return ImportHelper.invoke(self, context, event)

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        self.layout.prop(self, "show")
        draw_settings(self.layout, self, getattr(menu_reader_for(self.filepath)[0], "settings", ()))

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.data.map_places import NOTES_PROPERTY
        from ...scene.exchange.importing import import_surface
        from ...scene.selection import select_only

        path = Path(bpy.path.abspath(self.filepath))
        paths = [path.with_name(file.name) for file in self.files] if len(self.files) > 1 else [path]
        objects = [import_surface(context, one, TerrainOptions.read(self)) for one in paths]
        select_only(context, objects)
        context.view_layer.update()
        if self.show:
            for item in objects:
                set_shows_snow(item, True)
            set_preview(context, "NONE")
            _frame_in_viewports(context, objects)
        for item in objects:
            notes = [f"Imported {len(item.data.vertices):,} vertices", item.data.get(NOTES_PROPERTY)]
            self.report({"INFO"}, "; ".join(filter(None, notes)))


def _frame_in_viewports(context: bpy.types.Context, objects: list[bpy.types.Object]) -> None:
    """Aim the viewports at the objects, and extend their clipping range, which real terrain far exceeds."""
    corners = [item.matrix_world @ Vector(corner) for item in objects for corner in item.bound_box]
    low, high = (Vector([end(axis) for axis in zip(*corners, strict=True)]) for end in (min, max))
    size = (high - low).length
    for area in (area for window in context.window_manager.windows for area in window.screen.areas):
        for space in area.spaces:
            if space.type == "VIEW_3D" and space.region_3d.view_perspective != "CAMERA":
                if space.clip_end < 5 * size:
                    space.clip_start, space.clip_end = max(space.clip_start, 1e-4 * size), 10 * size
                space.region_3d.view_location, space.region_3d.view_distance = (low + high) / 2, size


def draw_menu_item(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    text = "Terrain or Survey (.tif, .hgt, .asc, .xyz, .csv, .off, ...)"
    menu.layout.operator(SNOW_CURVATURE_OT_import_surface.bl_idname, text=text)


add_properties(SNOW_CURVATURE_OT_import_surface, [one for one in TERRAIN if one is not MAX_VERTICES])
add_properties(SNOW_CURVATURE_OT_import_surface, [MAX_VERTICES], options={"SKIP_SAVE"})
CLASSES = (SNOW_CURVATURE_OT_import_surface,)
