"""The sidebar tab "Snow": its first screen, and the sub-panels that set the look."""

import bpy

from ...geometry.options import ESTIMATION, EXTRAS
from ...lighting.settings import MODEL_SETTINGS, detail, light, model_choice
from ...lighting.settings.conditions import has_detail, is_lit, uses_curvature
from ...scene.curvature.preview import has_result, previewed_attribute
from ...scene.data.animation import animated_paths
from ...scene.modifier.names import find_modifier
from ...scene.selection import can_show_snow, chosen, sculpts_hidden_mesh
from ...scene.settings import shows_snow
from ...scene.sync.unrendered import unrendered_keys
from ..handlers import hidden_by, running_viewport
from ..layout import SnowPanel, SubPanel, draw_message, draw_settings
from ..operators.preset_menu import draw_preset_row
from .fallen_snow import SNOW_CURVATURE_PT_fallen_snow
from .thin_cover import SNOW_CURVATURE_PT_cover


def _scatters(item: bpy.types.Object) -> bool:
    by_modifier = any(one.type in ("NODES", "PARTICLE_SYSTEM") and one != find_modifier(item) for one in item.modifiers)
    return by_modifier or item.instance_type in ("VERTS", "FACES")


class SNOW_CURVATURE_PT_main(SnowPanel, bpy.types.Panel):
    bl_label = "Snow Curvature"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.snow_curvature
        objects = chosen(context, can_show_snow)
        if not objects:
            draw_message(layout, context, "No mesh selected")
            row = layout.row(align=True)
            row.operator("snow_curvature.add_terrain", text="Add Terrain", icon="ADD")
            row.operator("snow_curvature.import_surface", text="Import", icon="IMPORT")
        column = layout.column()
        column.scale_y = 1.3
        row = column.row(align=True)
        row.operator("snow_curvature.snowfall", icon="PARTICLES")
        row.operator("snow_curvature.remove_snowfall", text="", icon="X")
        column.operator("snow_curvature.compute", icon="SPHERECURVE")
        is_shown = bool(objects) and shows_snow(objects[0]) and not previewed_attribute(context)
        column.operator("snow_curvature.show_snow", icon="FREEZE", depress=is_shown)
        if previewed_attribute(context) or any(map(has_result, objects[:1])):
            layout.prop(context.window_manager, "snow_curvature_result", expand=True)
        if is_shown:
            if _scatters(objects[0]):
                layout.prop(objects[0].snow_curvature, "on_instances")
            if shading := hidden_by(context.space_data):
                draw_message(layout, context, f"Snow is not drawn in {shading} shading")
            elif sculpts_hidden_mesh(objects[0]):
                draw_message(layout, context, "Snow returns when you stop sculpting with Dyntopo or Multires")
        viewport = running_viewport()
        for problem in viewport.problems(context) if viewport else ():
            draw_message(layout, context, problem, "ERROR")
        scene_cache = viewport and viewport.current_scene_cache(context)
        for field_cache in scene_cache.busy_field_caches[:1] if scene_cache else ():
            stage_name, fraction = field_cache.progress or ("Measuring", 0.0)
            layout.progress(text=stage_name, factor=fraction)
        draw_preset_row(layout)
        sun = layout.column()
        sun.active = settings.sun_object is None and is_lit(settings)
        draw_settings(sun, settings, light.SUN)
        row = layout.row(align=True)
        row.operator("snow_curvature.set_up_render", icon="SCENE")
        row.operator("snow_curvature.take_back_render", text="", icon="LOOP_BACK")
        unrendered = unrendered_keys(context.scene)
        unrendered += ["Show Snow"] * any(
            path.startswith("snow_curvature.") for item in objects[:1] for path in animated_paths(item)
        )
        if unrendered:
            draw_message(layout, context, f"F12 does not follow the keys of {', '.join(unrendered)}", "ERROR")


class SNOW_CURVATURE_PT_light(SubPanel, bpy.types.Panel):
    bl_label = "Light"

    def draw(self, context: bpy.types.Context) -> None:
        settings = context.scene.snow_curvature
        self.layout.use_property_split, self.layout.active = True, is_lit(settings)
        self.layout.prop(settings, "sun_object")
        draw_settings(self.layout, settings, light.LIGHT + light.SHADOWS)


class SNOW_CURVATURE_PT_curvature(SubPanel, bpy.types.Panel):
    bl_label = "Curvature"

    def draw(self, context: bpy.types.Context) -> None:
        draw_settings(self.layout, context.scene.snow_curvature, (*ESTIMATION, detail.CREASES))
        draw_settings(self.layout, context.scene.snow_curvature, EXTRAS, heading="Also Store")
        row = self.layout.row(align=True)
        row.operator("snow_curvature.add_modifier", icon="MODIFIER")
        row.operator("snow_curvature.remove_modifier", text="", icon="X")


class SNOW_CURVATURE_PT_model(SubPanel, bpy.types.Panel):
    bl_label = "Model"

    def draw(self, context: bpy.types.Context) -> None:
        settings = context.scene.snow_curvature
        self.layout.active = is_lit(settings) or settings.show_plots
        shown = (model_choice.MODEL, model_choice.SHADING, *MODEL_SETTINGS[settings.model])
        draw_settings(self.layout, settings, shown)


class SNOW_CURVATURE_PT_scale(SubPanel, bpy.types.Panel):
    bl_label = "Curvature Scale"
    bl_parent_id = "SNOW_CURVATURE_PT_model"

    def draw(self, context: bpy.types.Context) -> None:
        settings = context.scene.snow_curvature
        self.layout.active = uses_curvature(settings) and (is_lit(settings) or settings.show_plots)
        draw_settings(self.layout, settings, model_choice.SCALE)
        self.layout.operator("snow_curvature.freeze_scale")


class SNOW_CURVATURE_PT_detail(SubPanel, bpy.types.Panel):
    bl_label = "Surface Detail"

    def draw(self, context: bpy.types.Context) -> None:
        settings = context.scene.snow_curvature
        self.layout.active = is_lit(settings)
        draw_settings(self.layout, settings, detail.GLITTER)
        self.layout.separator()
        shown = detail.RELIEF[:1] + detail.NORMAL_MAP if settings.normal_map else detail.RELIEF
        draw_settings(self.layout, settings, shown)
        column = self.layout.column()
        column.active = settings.relief and has_detail(settings)
        column.label(text="Normal Map")
        column.template_ID(settings, "normal_map", open="image.open")


CLASSES = (
    SNOW_CURVATURE_PT_main,
    SNOW_CURVATURE_PT_fallen_snow,
    SNOW_CURVATURE_PT_light,
    SNOW_CURVATURE_PT_curvature,
    SNOW_CURVATURE_PT_model,
    SNOW_CURVATURE_PT_scale,
    SNOW_CURVATURE_PT_detail,
    SNOW_CURVATURE_PT_cover,
)
