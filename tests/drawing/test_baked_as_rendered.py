"""Baked light is that of the scene as it is rendered."""

from math import radians

import bpy
import numpy as np
import pytest
from helpers import add_mesh, attribute, configure

from snow_curvature.scene.data.images import file_pixels
from snow_curvature.scene.data.meshes import add_top_down_uvs

ops = bpy.ops.snow_curvature


@pytest.fixture
def scene(snow):
    """The ground, and a roof that takes all its light, in a collection within a collection."""
    configure(snow, model="LAMBERT", sun_elevation=radians(90), sky_strength=0, shadow_resolution=256)
    square = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]), [(0, 1, 2), (0, 2, 3)]
    roof, ground = add_mesh(square, "Roof"), add_mesh(square, "Ground")
    roof.location.z, roof.scale = 1, (2, 2, 2)
    add_top_down_uvs(ground.data)
    outer, inner = bpy.data.collections.new("Outer"), bpy.data.collections.new("Inner")
    bpy.context.collection.children.link(outer)
    outer.children.link(inner)
    bpy.context.collection.objects.unlink(roof)
    inner.objects.link(roof)
    return ground, roof


def layer():
    return bpy.context.view_layer.layer_collection.children[0].children[0]


def move_to_background(roof):
    layer().collection.objects.unlink(roof)
    bpy.context.scene.background_set = bpy.data.scenes.new("Set")
    bpy.context.scene.background_set.collection.objects.link(roof)


CHANGES = {  # and whether the roof still shades
    "hidden in renders": (lambda roof: setattr(roof, "hide_render", True), False),
    "collection hidden in renders": (lambda _: setattr(layer().collection, "hide_render", True), False),
    "excluded": (lambda _: setattr(layer(), "exclude", True), False),
    "hidden in viewports": (lambda roof: setattr(roof, "hide_viewport", True), True),
    "wire": (lambda roof: setattr(roof, "display_type", "WIRE"), True),
    "in the background scene": (move_to_background, True),
}


@pytest.mark.parametrize("change", CHANGES)
def test_what_renders_casts_shadows(scene, change, tmp_path):
    (ground, roof), (apply, shades) = scene, CHANGES[change]
    apply(roof)
    ops.bake_lighting()
    ops.bake_texture(filepath=str(tmp_path / "light.exr"), kind="LIGHTING", size=16)
    for light in (attribute(ground, "snow_lighting")[:, :3], file_pixels(tmp_path / "light.exr")[..., :3]):
        assert light.max() < 0.01 if shades else light.min() > 0.3


def test_a_fallen_rigid_body_shades_where_it_lies(scene):
    ground, roof = scene
    with bpy.context.temp_override(object=roof, active_object=roof):
        bpy.ops.rigidbody.object_add()
    for frame in range(1, 20):
        bpy.context.scene.frame_set(frame)
    height = roof.matrix_world.translation.z
    ops.bake_lighting()
    assert roof.matrix_world.translation.z == height < 0
    assert attribute(ground, "snow_lighting")[:, :3].min() > 0.3


def test_a_linked_duplicate_keeps_its_light(scene):
    ground, _ = scene
    ops.bake_lighting()
    bpy.ops.object.duplicate(linked=True)
    bpy.context.object.location.x = 10
    ops.bake_lighting()
    assert attribute(ground, "snow_lighting")[:, :3].max() < 0.01
    assert attribute(bpy.data.objects["Ground.001 Curvature"], "snow_lighting")[:, :3].min() > 0.3


def test_an_earlier_copy_does_not_shade_its_original(scene):
    ground, roof = scene
    roof.hide_render = True
    ops.compute(use_modifiers=True)
    bpy.data.objects["Ground Curvature"].location.z = 0.5
    ops.bake_lighting()
    assert attribute(ground, "snow_lighting")[:, :3].min() > 0.3


def test_the_last_render_and_the_render_handlers_are_left_alone(scene, tmp_path):
    render, calls = bpy.context.scene.render, []
    bpy.ops.object.camera_add()
    bpy.context.scene.camera = bpy.context.object
    configure(render, engine="CYCLES", resolution_x=6, resolution_y=5)
    configure(bpy.context.scene.cycles, samples=1, use_denoising=False)
    bpy.ops.render.render()
    scene[0].select_set(True)
    for handlers in (bpy.app.handlers.render_pre, bpy.app.handlers.frame_change_post):
        handlers.append(lambda *_: calls.append(1))
    ops.bake_lighting()
    bpy.data.images["Render Result"].save_render(str(tmp_path / "last.png"))
    assert (file_pixels(tmp_path / "last.png").shape[:2], calls) == ((5, 6), [])
    bpy.ops.render.render()
    assert len(calls) >= 2
