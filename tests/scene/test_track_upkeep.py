"""Tracks are out of date when what they depend on changes, and only then."""

import bpy
import pytest
from fallen_snow import DEPTH, box, fall, ground, heights, operators, shown, tree_of, update
from walkers import curve, key, walker

from snow_curvature.scene.selection import select_only
from snow_curvature.scene.snowfall.snow_scene import SnowScene
from snow_curvature.scene.upkeep import outdated

pytestmark = pytest.mark.usefixtures("snow")
OTHER_SNOW = ["the snow under the tracks has changed"]


def add_tracks(item, **settings):
    select_only(bpy.context, [item])
    operators.add_tracks(**settings)


def reasons():
    return [reason for _, reason in outdated(SnowScene(bpy.context))]


@pytest.fixture
def field():
    item = ground()
    item.snow_curvature.show, bpy.context.scene.frame_end = True, 4
    return item


@pytest.fixture
def crate():
    return box("Crate", (0, 0, 0.2), (0.2, 0.2, 0.3))


def floor_of_print():
    return tree_of(*shown(lambda name: name == "Ground")).ray_cast((0, 0, 9), (0, 0, -1))[0].z


def test_a_child_of_a_path_leaves_a_trail(crate):
    field, path = ground(), curve([(-1, 0, 0), (1, 0, 0)])
    crate.parent, path.data.use_path, bpy.context.scene.frame_end = path, True, 4
    key(path.data, "eval_time", {1: 0, 4: 100})
    fall(field)
    add_tracks(crate)
    bpy.context.scene.frame_set(4)
    assert heights([(-0.5, 0), (0.5, 0)]).max() < DEPTH / 2


def test_the_targets_of_bones_and_the_settings_of_constraints_count(field):
    rig, target = walker(frames=4), bpy.data.objects.new("Target", None)
    constraint = rig.pose.bones["1"].constraints.new("COPY_LOCATION")
    constraint.target = target
    add_tracks(rig)
    for owner, name, value in ((target, "location", (0, 1, 0)), (constraint, "influence", 0.5)):
        assert not reasons()
        setattr(owner, name, value)
        assert reasons() == ["the tracks of Walker have changed"]
        update()


def test_the_rig_that_carries_a_maker_counts(field, crate):
    rig = walker(frames=4)
    crate.parent, crate.parent_type, crate.parent_bone = rig, "BONE", "1"
    add_tracks(crate)
    key(rig.pose.bones["1"], "location", {4: (0, 1, 0)})
    assert reasons() == ["the tracks of Crate have changed"]


def test_the_contents_of_an_instanced_collection_count(field, crate):
    bpy.data.collections.new("Load").objects.link(crate)
    bpy.ops.object.collection_instance_add(collection="Load")
    add_tracks(bpy.context.object)
    crate.location.x = 1
    assert reasons() == ["the tracks of Load have changed"]


def test_keyed_settings_are_no_change_at_another_frame(field, crate):
    key(crate.modifiers.new("Swell", "DISPLACE"), "strength", {1: 0, 4: 0.1})
    key(crate.constraints.new("LIMIT_SCALE"), "enabled", {1: True, 4: False})
    key(crate, "hide_viewport", {1: False, 4: True})
    bpy.context.scene.frame_set(1)
    add_tracks(crate)
    bpy.context.scene.frame_set(4)
    assert not reasons()


def test_a_surface_that_is_moved_away_loses_its_tracks(field, crate):
    add_tracks(crate)
    field.location.x = 50
    assert reasons() == OTHER_SNOW
    update()
    assert not field.modifiers
    assert not reasons()


def test_new_uvs_reach_the_patch(field, crate):
    add_tracks(crate)
    field.data.uv_layers.active.uv[0].vector = (5, 5)
    assert reasons() == OTHER_SNOW


def test_one_update_puts_the_tracks_after_a_modifier_that_was_added_later(field, crate):
    add_tracks(crate)
    field.modifiers.new("Levels", "SUBSURF").render_levels = 1
    crate.location.x = 0.01
    update()
    assert [one.name for one in field.modifiers] == ["Levels", "Tracks"]
    assert floor_of_print() == pytest.approx(-0.1, abs=0.003)
    assert not reasons()


def test_still_tracks_in_a_surface_do_not_outdate_the_snow_on_a_house(field, crate):
    add_tracks(crate)
    fall(box("House", (1, 0, 0.5)))
    crate.location.x = -1
    update()
    assert not reasons()


def test_a_second_maker_has_its_own_surface_depth(field, crate):
    add_tracks(crate)
    add_tracks(box("Post", (2, 0, 0), (0.2, 0.2, 1)), surface_depth=0.1)
    tree = tree_of(*shown(lambda name: name == "Ground"))
    assert [tree.ray_cast((x, 0, 9), (0, 0, -1))[0].z for x in (0, 2)] == pytest.approx((-0.1, -0.07), abs=0.003)


def test_a_library_override_keeps_its_settings_in_the_file(tmp_path, field, crate):
    library, path = str(tmp_path / "crate.blend"), str(tmp_path / "scene.blend")
    bpy.data.libraries.write(library, {crate})
    bpy.data.objects.remove(crate)
    with bpy.data.libraries.load(library, link=True) as (_, linked):
        linked.objects = ["Crate"]
    bpy.context.scene.collection.objects.link(override := linked.objects[0].override_create())
    add_tracks(override, sinkage=0.4)
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.open_mainfile(filepath=path)
    assert bpy.context.scene.objects["Crate"].snow_curvature.tracks.sinkage == pytest.approx(0.4)
    assert not reasons()
