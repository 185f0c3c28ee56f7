"""Copies are what the render shows, move with their originals, and do not pile up."""

import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh, attribute

from snow_curvature.scene.copies.evaluated import evaluated_copies
from snow_curvature.scene.copies.stand_ins import hide_original, restore_original

ops = bpy.ops.snow_curvature
MAKERS = {"compute": lambda: ops.compute(use_modifiers=True), "bake_lighting": lambda: ops.bake_lighting(use_copy=True)}


@pytest.fixture
def ball(snow):
    snow.shadows = False
    return add_mesh(shapes.sphere(1, 1), "Ball")


def copy_of(item):
    return evaluated_copies(bpy.context, [item], ("snow_test",))[0]


def stand_in(item):
    hide_original(bpy.context, item, copy := copy_of(item))
    return copy


@pytest.mark.parametrize("make", MAKERS)
def test_a_copy_has_the_renders_modifiers(ball, make):
    smooth = ball.modifiers.new("Smooth", "SUBSURF")
    smooth.levels, smooth.render_levels = 1, 2
    ball.modifiers.new("Preview", "TRIANGULATE").show_render = False
    ball.modifiers.new("Final", "ARRAY").show_viewport = False
    ball.hide_render = True
    MAKERS[make]()
    assert len(bpy.data.objects["Ball Curvature"].data.polygons) == len(ball.data.polygons) * 3 * 4 * 2


@pytest.mark.parametrize("mover", ["keys", "constraint", "parent", "physics", "instancer"])
def test_a_copy_moves_with_its_original(ball, mover):
    scene, guide = bpy.context.scene, bpy.data.objects.new("Guide", None)
    scene.collection.objects.link(guide)
    ball.location, ball.rotation_euler, guide.scale = (1, 2, 3), (1, 0, 1), (1, 2, 3)
    for frame in () if mover == "physics" else (1, 4):
        keyed = guide if mover in ("constraint", "parent") else ball
        keyed.location.x = frame
        keyed.keyframe_insert("location", frame=frame)
    if mover == "constraint":
        ball.constraints.new("COPY_LOCATION").target = guide
    elif mover == "parent":
        ball.parent = guide
    elif mover == "physics":
        bpy.ops.rigidbody.object_add()
    elif mover == "instancer":
        ball.instance_type = "VERTS"
    scene.frame_set(1)
    start, copy = np.array(ball.matrix_world), stand_in(ball)
    for frame in (2, 3, 4):
        scene.frame_set(frame)
    depsgraph = bpy.context.evaluated_depsgraph_get()
    now = np.array(ball.evaluated_get(depsgraph).matrix_world)
    assert np.abs(now - start).max() > 0.01
    assert np.array(copy.matrix_world) == pytest.approx(now, abs=1e-5)
    assert not any(instance.is_instance for instance in depsgraph.object_instances)
    assert copy.rigid_body is None
    assert copy.users_collection == (scene.collection,)


def test_a_copy_stays_in_place_when_its_original_is_deleted(ball):
    ball.location = (1, 2, 3)
    ops.compute(use_modifiers=True)
    bpy.data.objects.remove(ball)
    bpy.context.view_layer.update()
    assert bpy.data.objects["Ball Curvature"].matrix_world.translation[:] == (1, 2, 3)


def test_only_a_stand_in_enters_other_scenes_and_instances(ball):
    scene, other = bpy.context.scene, bpy.data.scenes.new("Other")
    shared, kit = bpy.data.collections.new("Shared"), bpy.data.collections.new("Kit")
    scene.collection.objects.unlink(ball)
    for collection in (shared, kit):
        collection.objects.link(ball)
        scene.collection.children.link(collection)
    other.collection.children.link(shared)
    bpy.data.objects.new("Instance", None).instance_collection = kit
    copy = copy_of(ball)
    assert copy.users_collection == (scene.collection,)
    hide_original(bpy.context, ball, copy)
    assert set(copy.users_collection) == {shared, kit}
    assert (ball.hide_get(view_layer=other.view_layers[0]), ball.hide_render, copy.hide_render) == (True, True, False)
    restore_original(bpy.context, copy)
    assert (ball.hide_get(view_layer=other.view_layers[0]), ball.hide_render, copy.hide_render) == (False, False, True)


def test_the_original_comes_back_as_it_was_and_the_copy_is_used_again(ball):
    restore_original(bpy.context, ball)  # it stands in for nothing
    assert ball.visible_get()
    for was_hidden in (False, True, False):
        ball.hide_render = was_hidden
        copy = stand_in(ball)
        assert stand_in(ball) == copy
        assert (ball.visible_get(), copy.visible_get(), copy.hide_render) == (False, True, was_hidden)
        copy.select_set(True)
        bpy.context.view_layer.objects.active = copy
        restore_original(bpy.context, copy)
        assert (ball.hide_render, copy.visible_get(), len(bpy.data.objects)) == (was_hidden, False, 2)
        assert bpy.context.selected_objects == [ball] == [bpy.context.object]


def test_a_stand_in_follows_keyed_visibility(ball):
    for frame in (2, 1):
        ball.hide_render = frame == 2
        ball.keyframe_insert("hide_render", frame=frame)
    copy = stand_in(ball)
    for frame in (2, 1):
        bpy.context.scene.frame_set(frame)
        assert (copy.hide_render, copy.visible_camera, ball.visible_camera) == (frame == 2, True, False)
    restore_original(bpy.context, copy)
    bpy.context.scene.frame_set(1)
    assert (copy.hide_render, ball.visible_camera) == (True, True)


@pytest.mark.parametrize("make", MAKERS)
def test_copies_do_not_pile_up(ball, make):
    MAKERS[make]()
    copy = bpy.data.objects["Ball Curvature"]
    copy.data.materials.append(material := bpy.data.materials.new("Mine"))
    ball.modifiers.new("Twice", "ARRAY")
    copy.select_set(True)
    MAKERS[make]()
    assert bpy.data.objects.keys() == bpy.data.meshes.keys() == ["Ball", "Ball Curvature"]
    assert len(attribute(copy, "curvature_mean" if make == "compute" else "snow_lighting")) == 2 * len(
        ball.data.vertices
    )
    assert copy.active_material == material


@pytest.mark.parametrize("edit", ["rename", "model", "paint"])
def test_a_copy_that_the_user_worked_on_is_kept(ball, edit):
    copy = copy_of(ball)
    if edit == "rename":
        copy.name = "Mine"
    elif edit == "model":
        copy.data.vertices[0].co.x += 1
    else:
        copy.data.color_attributes.new("Paint", "BYTE_COLOR", "CORNER")
    assert copy_of(ball) != copy


def test_a_copy_looks_like_its_original(ball):
    ball.data.materials.append(None)
    ball.material_slots[0].link = "OBJECT"
    ball.active_material, ball.visible_shadow, ball["wear"] = bpy.data.materials.new("Mine"), False, 0.5
    copy = copy_of(ball)
    assert (copy.active_material, copy.visible_shadow, copy["wear"]) == (ball.active_material, False, 0.5)


def test_a_copy_holds_the_snows_depth_although_a_vertex_group_had_its_name(ball):
    ball.vertex_groups.new(name="snow_depth").add([0], 0.5, "REPLACE")
    ops.compute(use_modifiers=True, with_snow_depth=True)
    copy = bpy.data.objects["Ball Curvature"]
    depth, height = attribute(copy, "snow_depth"), attribute(copy, "position")[:, 2]
    assert depth[height.argmax()] > depth[height.argmin()] == 0
    assert (ball.vertex_groups.keys(), copy.vertex_groups.keys()) == (["snow_depth"], [])
