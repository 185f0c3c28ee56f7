"""The operator Add Snow Terrain, which generates a landscape."""

import bpy
from bpy.props import EnumProperty, FloatProperty, IntProperty

from .base import InObjectMode


class SNOW_CURVATURE_OT_add_terrain(InObjectMode, bpy.types.Operator):
    """Add a generated landscape to try the snow on"""

    bl_idname = "snow_curvature.add_terrain"
    bl_label = "Add Snow Terrain"
    bl_options = {"REGISTER", "UNDO"}

    style: EnumProperty(
        name="Style",
        description="The kind of landscape",
        items=(
            ("DRIFTS", "Drifts", "Wind-blown snow with curved crests", 0),
            ("NOISE", "Soft Hills", "Filtered noise, the test terrain of the published models", 1),
            ("MOUNTAINS", "Mountains", "Peaks, ridges and gullies", 2),
        ),
    )
    seed: IntProperty(name="Seed", description="Each number gives another landscape", min=0)
    size: FloatProperty(name="Size", description="The length of a side", default=8, min=1e-4, max=1e7, unit="LENGTH")
    resolution: IntProperty(
        name="Resolution", description="Vertices along a side", default=257, min=4, max=4097, soft_max=1025
    )
    smoothness: FloatProperty(
        name="Smoothness", description="Higher values give wider, softer forms", default=0.5, min=0, max=1
    )

    def run(self, context: bpy.types.Context) -> None:
        from ...formats.parts import Polygons
        from ...geometry.grids import grid_quads, grid_vertices
        from ...geometry.landscapes import STYLES
        from ...scene.data.meshes import add_top_down_uvs
        from ...scene.exchange.importing import add_polygons

        heights = STYLES[self.style](self.seed, self.resolution, self.smoothness) * self.size
        step = self.size / (self.resolution - 1)
        polygons = Polygons.regular(grid_vertices(heights, step, step), grid_quads(*heights.shape))
        terrain = add_polygons(context, "Snow Terrain", polygons)
        terrain.location = context.scene.cursor.location
        add_top_down_uvs(terrain.data)


def draw_menu_item(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    menu.layout.operator(SNOW_CURVATURE_OT_add_terrain.bl_idname, text="Snow Terrain", icon="FREEZE")


CLASSES = (SNOW_CURVATURE_OT_add_terrain,)
