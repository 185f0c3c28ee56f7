from helpers import python

from snow_curvature.scene.exchange.writers import WRITERS

OF_ANY_MESH = [extension for extension, writer in WRITERS.items() if not writer.takes_raster]
SCRIPT = f"""
import bpy, addon_utils, os, snow_curvature
addon_utils.disable("cycles", default_set=True)
snow_curvature.register()
snow, settings = bpy.ops.snow_curvature, bpy.context.scene.snow_curvature
bpy.context.scene.render.resolution_percentage, settings.shadow_resolution = 2, 256
results = [snow.add_terrain(resolution=9), snow.compute(), snow.show_snow(), snow.freeze_scale()]
results += [snow.apply_preset(preset="LOW_SUN"), snow.to_vertex_group(), snow.bake_lighting()]
for form in ("LIT", "EXACT"):
    results += [snow.add_material(form=form), snow.remove_material(), snow.add_material(form=form, coverage=True)]
results += [snow.export(filepath=os.path.abspath("out" + extension)) for extension in {OF_ANY_MESH}]
results += [snow.render_image(filepath=os.path.abspath("out.png"), samples=1)]
results += [snow.bake_texture(filepath=os.path.abspath("mask.png"), size=16)]
results += [snow.save_plots(filepath=os.path.abspath("plots.png")), snow.add_material(use_copy=True)]
assert all(result == {{"FINISHED"}} for result in results), results
assert not hasattr(bpy.context.object.active_material, "cycles")
os._exit(0)  # bpy 4.2 crashes at a normal exit after any glTF export
"""


def test_the_operators_work_with_the_cycles_add_on_disabled(tmp_path):
    done = python("-c", SCRIPT, cwd=tmp_path)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
