"""One small F12 for the quick suite. `test_final_render.py` has the rest."""

import bpy
from final_pictures import block_difference, final_picture, viewport_picture
from helpers import configure

operators = bpy.ops.snow_curvature


def test_fallen_snow_renders_as_it_is_drawn_and_the_engine_comes_back(snow, tmp_path):
    scene = bpy.context.scene
    bpy.ops.mesh.primitive_plane_add(size=6)
    operators.snowfall(depth=0.3, max_vertices=2000)
    bpy.ops.object.camera_add(location=(0, -2, 3), rotation=(0.5, 0, 0))
    scene.camera = bpy.context.object
    configure(scene.render, resolution_x=32, resolution_y=24, engine="BLENDER_WORKBENCH")
    operators.set_up_render()
    engine = scene.render.engine
    drawn, rendered = viewport_picture(tmp_path / "a.png"), final_picture(tmp_path / "b.png", samples=8)
    assert block_difference(drawn, rendered) < 0.03
    assert rendered.mean() > 0.6
    scene.render.engine = engine
    operators.take_back_render()
    assert ("EEVEE" in engine, scene.render.engine) == (True, "BLENDER_WORKBENCH")
