"""The Object menu's submenu. Blender's search finds only operators that stand in a menu."""

import bpy

_GROUPS = (
    ("snowfall", "update_snowfall", "paint_snow", "remove_snowfall", "show_snow"),
    ("compute", "add_modifier", "remove_modifier", "to_vertex_group", "bake_texture"),
    ("set_up_render", "take_back_render", "add_material", "remove_material", "bake_lighting", "render_image"),
)


class SNOW_CURVATURE_MT_object(bpy.types.Menu):
    bl_label = "Snow Curvature"

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.operator_context = "INVOKE_REGION_WIN"
        for index, group in enumerate(_GROUPS):
            if index:
                self.layout.separator()
            for name in group:
                self.layout.operator(f"snow_curvature.{name}")


def draw_menu_item(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    menu.layout.separator()
    menu.layout.menu(SNOW_CURVATURE_MT_object.__name__)


CLASSES = (SNOW_CURVATURE_MT_object,)
