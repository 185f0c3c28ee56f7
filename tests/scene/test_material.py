import os
from math import radians

import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh, attribute, configure, python
from radiance import radiance

from snow_curvature.lighting.look import Look, direction
from snow_curvature.lighting.models.light import model_curvature
from snow_curvature.lighting.models.model import Point
from snow_curvature.lighting.models.numpy_form import NumpyMath, array_constants
from snow_curvature.scene.data.images import read_pixels

add_material = bpy.ops.snow_curvature.add_material
SIDE = 47
# EEVEE takes a minute or more to compile its shaders in software.
ENGINES = [
    "CYCLES",
    pytest.param(
        "EEVEE",
        marks=pytest.mark.skipif(
            not os.environ.get("SNOW_CURVATURE_EEVEE"), reason="set SNOW_CURVATURE_EEVEE=1 to render with EEVEE"
        ),
    ),
]


def hills():
    """A grid whose inner vertices lie at the centres of the pixels."""
    vertices, triangles = shapes.saddle(SIDE + 2, bend=0)[:2]
    vertices[:, 2] = 0.15 * np.sin(5 * vertices[:, 0]) * np.cos(4 * vertices[:, 1])
    item = add_mesh((vertices, triangles))
    bpy.ops.object.camera_add(location=(0, 0, 5), rotation=(0, 0, 0))
    scene, camera = bpy.context.scene, bpy.context.object
    scene.camera, camera.data.type, camera.data.ortho_scale = camera, "ORTHO", 2 * SIDE / (SIDE + 1)
    scene.render.resolution_x = scene.render.resolution_y = SIDE
    scene.render.image_settings.file_format, scene.render.filter_size = "OPEN_EXR", 0.01
    scene.render.engine = "CYCLES"
    configure(scene.cycles, samples=64, use_denoising=False, filter_width=0.01)
    scene.eevee.taa_render_samples = 1
    bpy.context.view_layer.objects.active = item
    item.select_set(True)
    return item


def load(path):
    return read_pixels(bpy.data.images.load(str(path)))[..., :3].reshape(-1, 3)


def rendered(path, engine="CYCLES"):
    if engine == "EEVEE":
        engine = "BLENDER_EEVEE_NEXT" if bpy.app.version < (5, 0) else "BLENDER_EEVEE"
    configure(bpy.context.scene.render, filepath=str(path), engine=engine)
    bpy.ops.render.render(write_still=True)
    return load(path)


def inner(values):
    return values.reshape(SIDE + 2, SIDE + 2, -1)[1:-1, 1:-1].reshape(SIDE * SIDE, -1).astype(float)


def expected_light(item, look):
    turn = np.array(item.matrix_world)[:3, :3].T
    convex, normals = inner(attribute(item, "curvature_smoothed")), inner(attribute(item, "snow_normal"))
    k = model_curvature(NumpyMath, array_constants(look), convex, item["snow_curvature_scale"])
    point = Point(normals @ turn, turn[2:], k, cover=inner(attribute(item, "snow_cover")))
    point.seen_normal = inner(attribute(item, "snow_seen_normal")) @ turn
    return radiance(look, point)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("model", ["NATURAL", "SEIPEL_HAST", "LIU", "LAMBERT"])
def test_the_exact_form_matches_numpy_and_follows_the_panel(snow, tmp_path, model, engine):
    item = hills()
    add_material(form="EXACT")
    # Tipped with its camera, so that the view is partly against the sun.
    bpy.context.scene.camera.parent, item.rotation_euler = item, (radians(35), 0, 0)
    configure(snow, model=model, sun_azimuth=0.3, sun_elevation=0.7, albedo=(0.9, 0.7, 0.5), specular=0.3)
    configure(snow, subsurface_focus=0.5, subsurface_width=0.5, crest_focus=1, translucency=2)
    bpy.context.view_layer.update()
    expected = expected_light(item, Look.read(snow))
    assert expected[:, 0].std() > 0.1
    assert (np.abs(rendered(tmp_path / "out.exr", engine) - expected) < 0.02 * expected).all()


def test_it_renders_without_the_add_on_and_keeps_its_animation(snow, tmp_path):
    item = hills()
    for frame, snow.sun_elevation in ((1, 0.2), (3, 1.0)):
        snow.keyframe_insert("sun_elevation", frame=frame)
    bpy.context.scene.frame_end = 3
    bpy.context.scene.frame_set(1)
    add_material(form="EXACT")
    bpy.context.scene.render.filepath = str(tmp_path / "farm#")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "farm.blend"))
    script = "import bpy; bpy.ops.wm.open_mainfile(filepath='farm.blend'); bpy.ops.render.render(animation=True)"
    assert python("-c", script, cwd=tmp_path, PYTHONPATH="").returncode == 0
    assert load(tmp_path / "farm3.exr") == pytest.approx(expected_light(item, Look(sun_elevation=1.0)), rel=0.02)


def add_sun():
    bpy.ops.object.light_add(type="SUN", rotation=(0, 0, 0))
    bpy.context.object.data.energy = np.pi


@pytest.mark.parametrize("engine", ENGINES)
def test_the_lit_form_is_white_under_the_scenes_light(snow, tmp_path, engine):
    hills()
    add_material()
    assert rendered(tmp_path / "dark.exr", engine).max() < 1e-3
    add_sun()
    assert np.median(rendered(tmp_path / "lit.exr", engine), axis=0) == pytest.approx(0.85, abs=0.12)


def red_material():
    material = bpy.data.materials.new("Rock")
    material.use_nodes = True
    material.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (0.8, 0, 0, 1)
    return material


def test_coverage_lets_steep_rock_show(snow, tmp_path):
    item = hills()
    item.data.materials.append(rock := red_material())
    configure(snow, coverage_slope=radians(22), coverage_hollows=0)
    add_material(coverage=True)
    add_sun()
    green, upness = (
        rendered(tmp_path / "out.exr")[:, 1],
        inner(attribute(item, "snow_normal")) @ direction(np.pi / 2, 0),
    )
    assert green[upness < np.cos(radians(33))].mean() < 0.1
    assert green[upness > np.cos(radians(10))].mean() > 0.7
    assert len(rock.node_tree.nodes) == 2


@pytest.mark.parametrize("link", ["DATA", "OBJECT"])
def test_the_users_materials_are_kept(snow, link):
    item = hills()
    item.data.materials.append(None)
    slot = item.material_slots[0]
    slot.link = link
    slot.material = rock = red_material()
    add_material(), add_material(coverage=True), add_material(form="EXACT")
    assert (slot.material.name, len(bpy.data.materials), rock.users) == ("Snow", 2, 1)
    bpy.ops.snow_curvature.remove_material()
    assert (slot.material, slot.link, len(bpy.data.materials)) == (rock, link, 1)


def test_terrain_made_by_modifiers(snow):
    item = hills()
    item.modifiers.new("Smooth", "SUBSURF")
    with pytest.raises(RuntimeError, match="Apply them, or use Add to a Copy"):
        add_material()
    assert not item.material_slots
    add_material(use_copy=True)
    assert len(attribute(bpy.data.objects["Mesh Curvature"], "curvature_smoothed")) > len(item.data.vertices)
    assert (item.hide_render, bpy.context.object.name) == (True, "Mesh Curvature")
    bpy.ops.snow_curvature.remove_material()
    assert not bpy.context.object.material_slots


def test_a_mesh_shared_at_two_scales_is_refused(snow):
    twin = hills().copy()
    bpy.context.collection.objects.link(twin)
    twin.scale.z = 2
    twin.select_set(True)
    with pytest.raises(RuntimeError, match="share one mesh at different scales"):
        add_material()
