"""Operators that write files."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, IntProperty, StringProperty
from bpy_extras.io_utils import ExportHelper

from ...geometry.options import ESTIMATION, EXTRAS
from ...geometry.steps import Steps
from ...scene.exchange.writers import EXPORT_FORMAT, EXTENSION_OF_FORMAT, WRITERS
from ...scene.game_export.options import GAME_EXPORT, GameOptions
from ...scene.selection import chosen_meshes, object_mode
from ...scene.settings import add_properties, make_property
from ...scene.snowfall.awaiting import awaiting
from ...scene.snowfall.pieces import is_fallen_snow
from ..layout import draw_settings
from ..live_snow import NOT_REFINED
from .base import OnSnow, options_of, takes_options
from .sliced import SlicedToFile


@takes_options
class SNOW_CURVATURE_OT_export(SlicedToFile, bpy.types.Operator, ExportHelper):
    """Compute the curvature of the selected meshes and write it to a file"""

    bl_idname = "snow_curvature.export"
    bl_label = "Export Curvature"

    filename_ext = EXTENSION_OF_FORMAT[EXPORT_FORMAT.default]
    filter_glob: StringProperty(default=";".join(f"*{item}" for item in WRITERS), options={"HIDDEN"})
    format: make_property(EXPORT_FORMAT)

    def check(self, _context: bpy.types.Context) -> bool:
        """Keep the file's extension and the dialog's format in step, and return whether either had to change."""
        path, chosen = Path(self.filepath), EXTENSION_OF_FORMAT[self.format]
        if not path.name or path.suffix.lower() == chosen:
            self._agreed = chosen
            return False
        if path.suffix.lower() in WRITERS and chosen == getattr(self, "_agreed", None):
            self.format = WRITERS[path.suffix.lower()].choice.name
        else:
            self.filepath = str(path.with_suffix(chosen)) if path.suffix.lower() in WRITERS else f"{path}{chosen}"
        self._agreed = EXTENSION_OF_FORMAT[self.format]
        return True

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event | None) -> set[str]:
        options_of(self, context)
        return SlicedToFile.invoke(self, context, event)

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.use_property_decorate = False
        draw_settings(self.layout, self, (EXPORT_FORMAT, *ESTIMATION))
        draw_settings(self.layout, self, EXTRAS, heading="Also Store")

    def start(self, context: bpy.types.Context) -> Steps[list[str]]:
        from ...lighting.look import Look
        from ...scene.curvature.computing import shape_key_warnings
        from ...scene.exchange.exporting import export_curvature

        objects, options = chosen_meshes(context), options_of(self, context)
        look = Look.read(context.scene.snow_curvature)
        with object_mode(bpy.context, writes=False):
            yield from export_curvature(bpy.path.abspath(self.filepath), objects, options, look)
        return shape_key_warnings(objects, options, "switch on Modifiers")

    def store(self, _context: bpy.types.Context, warnings: list[str]) -> None:
        self.report({"INFO"}, f"Wrote {self.filepath}")
        for warning in warnings:
            self.report({"WARNING"}, warning)


class SNOW_CURVATURE_OT_export_snow(SlicedToFile, bpy.types.Operator, ExportHelper):
    """Write the fallen snow as it is now to a glTF file for a game engine, with few triangles and plain materials"""

    bl_idname = "snow_curvature.export_snow"
    bl_label = "Export Snow"

    filename_ext = ".glb"
    filter_glob: StringProperty(default="*.glb", options={"HIDDEN"})

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        is_ready = cls.require_object_mode(context)
        has_snow = is_ready and any(map(is_fallen_snow, bpy.data.objects))
        is_ready = is_ready and cls.require_record(has_snow, "There is no fallen snow; click Let It Snow")
        return is_ready and cls.require(not awaiting(context.scene), NOT_REFINED)

    def draw(self, _context: bpy.types.Context) -> None:
        self.layout.use_property_decorate = False
        draw_settings(self.layout, self, GAME_EXPORT)

    def start(self, _context: bpy.types.Context) -> Steps[str]:
        from ...scene.game_export.exporting import export_snow

        return export_snow(bpy.path.abspath(self.filepath), GameOptions.read(self))

    def store(self, _context: bpy.types.Context, report: str) -> None:
        self.report({"INFO"}, f"Wrote {self.filepath}: {report}")


add_properties(SNOW_CURVATURE_OT_export_snow, GAME_EXPORT)


class SNOW_CURVATURE_OT_render_image(OnSnow, bpy.types.Operator, ExportHelper):
    """Save an anti-aliased picture of the snow, at the scene's resolution"""

    bl_idname = "snow_curvature.render_image"
    bl_label = "Save Picture"

    filename_ext = ".png"
    filter_glob: StringProperty(default="*.png", options={"HIDDEN"})
    use_camera: BoolProperty(
        name="Scene Camera", description="Look through the scene's camera instead of framing the snow", default=True
    )
    samples: IntProperty(name="Samples", description="More give smoother edges", default=8, min=1, max=256)
    transparent: BoolProperty(name="Transparent", description="Leave the sky out")

    def run(self, _context: bpy.types.Context) -> None:
        from ...drawing.pictures import save_picture

        path = bpy.path.abspath(self.filepath)
        save_picture(path, use_camera=self.use_camera, samples=self.samples, transparent=self.transparent)
        self.report({"INFO"}, f"Wrote {self.filepath}")


class SNOW_CURVATURE_OT_save_plots(OnSnow, bpy.types.Operator, ExportHelper):
    """Save the histograms and the model's response curves as an image"""

    bl_idname = "snow_curvature.save_plots"
    bl_label = "Save Plots"

    filename_ext = ".png"
    filter_glob: StringProperty(default="*.png", options={"HIDDEN"})

    def run(self, _context: bpy.types.Context) -> None:
        from ...drawing.pictures import save_plots

        save_plots(bpy.path.abspath(self.filepath))
        self.report({"INFO"}, f"Wrote {self.filepath}")


def draw_export_item(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    menu.layout.operator(SNOW_CURVATURE_OT_export.bl_idname, text=f"Curvature ({', '.join(WRITERS)})")
    menu.layout.operator(SNOW_CURVATURE_OT_export_snow.bl_idname, text="Fallen Snow (.glb)")


CLASSES = (
    SNOW_CURVATURE_OT_export,
    SNOW_CURVATURE_OT_export_snow,
    SNOW_CURVATURE_OT_render_image,
    SNOW_CURVATURE_OT_save_plots,
)
