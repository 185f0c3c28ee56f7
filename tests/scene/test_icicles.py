"""Icicles in a scene: where they hang, and how they follow their object and its snow."""

import bpy
import numpy as np
import pytest
from fallen_snow import box, distances, fall, ground, operators, set_season, shown, tree_of, update

from snow_curvature.formats.writers.glb import Glb
from snow_curvature.scene.data.meshes import read_vertices
from snow_curvature.scene.icicles.nodes import RIPPLES, ROOT
from snow_curvature.scene.icicles.objects import all_icicles
from snow_curvature.scene.icicles.updating import outdated
from snow_curvature.scene.nodes.builder import Builder
from snow_curvature.scene.selection import select_only
from snow_curvature.scene.snowfall.snow_scene import SnowScene
from snow_curvature.scene.snowfall.storing import read_rows

pytestmark = pytest.mark.usefixtures("snow")
EAVE = 2.0  # its height; it lies at x = ±2, and the gables at y = ±1.5


def roof():
    """Two loose sheets that face opposite ways."""
    halves = [[(0, -1.5, 3), (x, -1.5, EAVE), (x, 1.5, EAVE), (0, 1.5, 3)] for x in (-2, 2)]
    mesh = bpy.data.meshes.new("Roof")
    mesh.from_pydata(np.vstack(halves).tolist(), [], [(0, 1, 2, 3), (4, 5, 6, 7)])
    bpy.context.scene.collection.objects.link(item := bpy.data.objects.new("Roof", mesh))
    return item


def house(**weather):
    ground(), box("Walls", (0, 0, 1), (1.6, 1.2, 1))
    item = roof()
    fall(**weather)
    operators.add_icicles()
    return item


def ice():
    return shown(lambda name: "Icicles" in name)


def roots():
    (icicles,) = all_icicles(bpy.context.scene)
    local = np.unique(read_rows(icicles.data, ROOT, 3).T, axis=0)
    return local @ np.array(icicles.matrix_world)[:3, :3].T + icicles.matrix_world.translation


def reasons():
    return [reason for _, reason in outdated(SnowScene(bpy.context))]


def test_they_hang_from_both_eaves_and_nowhere_else():
    house()
    x, _, z = roots().T
    assert min((x > 0).sum(), (x < 0).sum()) > 20
    assert np.abs(x) == pytest.approx(2, abs=1e-3)
    assert z == pytest.approx(EAVE, abs=1e-3)


def test_water_that_runs_down_a_wall_leaves_none():
    ground(), box("Block", (0, 0, 1), (1.5, 1.5, 1)), box("Step", (2.7, 0, 0.2), (1, 1, 0.2))
    fall()
    with pytest.raises(RuntimeError, match="Nothing drips"):
        operators.add_icicles()
    assert not all_icicles(bpy.context.scene)


def test_a_block_without_a_ground_gets_none_at_its_base():
    fall(box("Block", (0, 0, 0), (2, 2, 0.5)))
    with pytest.raises(RuntimeError, match="Nothing drips"):
        operators.add_icicles()


def test_a_parapet_keeps_the_water_on_its_roof():
    ground()
    bpy.ops.mesh.primitive_plane_add(size=4, location=(0, 0, 3))
    for x, y in ((2, 0), (-2, 0), (0, 2), (0, -2)):
        bpy.ops.mesh.primitive_plane_add(size=1, location=(x, y, 3.25), rotation=(np.pi / 2, 0, np.pi / 2 * bool(x)))
        bpy.context.object.scale = 4, 0.5, 1
    fall()
    with pytest.raises(RuntimeError, match="Nothing drips"):
        operators.add_icicles()


def test_a_gutter_overflows():
    ground(), roof()
    box("Trough", (2.05, 0, 1.86), (0.08, 1.5, 0.004)), box("Brim", (2.13, 0, 1.91), (0.004, 1.5, 0.05))
    fall(depth=0.15)
    operators.add_icicles()
    x, _, z = roots()[roots()[:, 0] > 0].T
    assert len(x) > 20
    assert np.median(x) == pytest.approx(2.13, abs=0.005)
    assert np.median(z) == pytest.approx(1.86, abs=0.005)


def test_an_object_without_snow_is_a_clear_message():
    fall(ground())
    box("Bare", (0, 0, 3))
    with pytest.raises(RuntimeError, match="Let It Snow"):
        operators.add_icicles()


def test_they_hang_from_the_lower_edge_of_a_thick_top_in_a_scaled_mirrored_parent():
    ground()
    top = box("Top", (0, 0, 200), (150, 100, 10))
    bpy.ops.object.empty_add()
    top.parent, bpy.context.object.scale = bpy.context.object, (-0.01, 0.01, 0.01)
    fall()
    operators.add_icicles()
    assert len(roots()) > 20
    assert roots()[:, 2] == pytest.approx(1.9, abs=1e-3)


def test_they_stop_short_of_what_is_in_the_way_and_of_its_snow():
    box("Shed", (2.3, 0, 0.7), (0.8, 2, 0.7)), box("Wire", (-2, 0, 1.7), (0.003, 2, 0.003))
    house()
    operators.add_icicles(length=3)
    vertices, triangles = ice()
    free = triangles[(vertices[triangles, 2] < EAVE - 0.1).all(axis=1)]
    assert len(free) > 500
    assert not tree_of(vertices, free).overlap(tree_of(*shown(lambda name: "Icicles" not in name)))


def test_they_lean_with_the_wind():
    house(wind=1)  # from −X
    vertices = ice()[0]
    tip = vertices[vertices[:, 2].argmin()]
    assert 0.1 < (tip[0] - 2 * np.sign(tip[0])) / (EAVE - tip[2]) < 0.25


def test_they_grow_with_the_amount_and_go_with_the_melt():
    house()
    lengths = []
    for season in ((1, 0), (0.6, 0), (0, 0), (1, 1)):
        set_season(*season)
        lengths.append(EAVE - ice()[0][:, 2].min(initial=EAVE))
    assert lengths[0] > 1.5 * lengths[1] > 0
    assert lengths[2:] == [0, 0]


def test_a_second_click_replaces_them_and_removing_leaves_nothing():
    house()
    before = ice()[0]
    operators.add_icicles()
    assert np.array_equal(ice()[0], before)
    operators.remove_icicles()
    kinds = (bpy.data.objects, bpy.data.meshes, bpy.data.materials, bpy.data.node_groups)
    assert not [one.name for kind in kinds for one in kind if "Ic" in one.name]


def test_an_update_follows_settings_and_obstacles_and_gives_the_same_for_the_same():
    item = house()
    before = ice()[0]
    assert not reasons()
    operators.snowfall(depth=0.2, wind=0, dusting=0, max_vertices=20_000)
    assert ice()[0] == pytest.approx(before, abs=1e-5)
    assert not reasons()
    item.snow_curvature.icicles.length = 2
    assert reasons() == ["the icicles' settings have changed"]
    update()
    assert EAVE - ice()[0][:, 2].min() > 1.3 * (EAVE - before[:, 2].min())
    box("Shelf", (0, 0, 1.5), (3, 2, 0.02))
    assert reasons()
    update()
    assert ice()[0][:, 2].min() > 1.52
    assert not reasons()


def test_an_update_leaves_edited_icicles_alone():
    item = house()
    (icicles,) = all_icicles(bpy.context.scene)
    icicles.data.vertices[0].co.z -= 1
    edited, item.snow_curvature.icicles.seed = read_vertices(icicles.data), 3
    update()
    assert np.array_equal(read_vertices(icicles.data), edited)


def test_they_move_hide_and_go_with_their_object():
    item = house()
    (icicles,), before = all_icicles(bpy.context.scene), roots()
    for frame, height in ((1, 0), (10, 2)):
        item.location.z = height
        item.keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_set(10)
    assert roots() == pytest.approx(np.add(before, [0, 0, 2]), abs=1e-5)
    item.hide_render = True
    bpy.context.view_layer.update()
    assert icicles.hide_render
    item.hide_render = False
    bpy.context.view_layer.update()
    assert not icicles.hide_render
    select_only(bpy.context, [item])
    bpy.ops.object.delete()
    bpy.context.view_layer.update()
    assert icicles.hide_render
    assert reasons() == ["Roof was deleted"]
    update()
    assert not all_icicles(bpy.context.scene)


def test_they_ride_an_object_that_deforms():
    ground()
    item = roof()
    item.shape_key_add()
    key = item.shape_key_add()
    key.value = 0
    for point in key.data:
        point.co.z += 1
    fall()
    operators.add_icicles()
    before, key.value = ice()[0], 1
    assert ice()[0] == pytest.approx(np.add(before, [0, 0, 1]), abs=1e-3)


def test_a_file_in_centimetres_gets_icicles_a_hundred_times_as_large():
    bpy.context.scene.unit_settings.scale_length = 0.01
    ground(800)
    roof().scale = 100, 100, 100
    fall(depth=20)
    operators.add_icicles()
    assert 50 < 100 * EAVE - ice()[0][:, 2].min() < 130
    assert read_rows(all_icicles(bpy.context.scene)[0].data, RIPPLES, 3)[1] == pytest.approx(1)


def test_a_game_export_has_them_also_on_an_object_that_scatters(tmp_path):
    item = house()
    m = Builder(bpy.data.node_groups.new("Scatter", "GeometryNodeTree"))
    mesh = m.takes("Geometry", "Geometry")
    cube = m.output("MeshCube", 0, {"Size": 0.01})
    m.gives("Geometry", m.joined(mesh, m.output("InstanceOnPoints", 0, {"Points": mesh, "Instance": cube})))
    item.modifiers.new("Scatter", "NODES").node_group = m.tree
    item.location.z = 1
    before = roots()
    operators.export_snow(filepath=str(tmp_path / "a.glb"), with_objects=True)
    assert Glb(tmp_path / "a.glb").node_named("Roof Icicles") is not None
    bpy.context.view_layer.update()
    assert all_icicles(bpy.context.scene)[0].parent == item
    assert roots() == pytest.approx(np.add(before, [0, 0, 1]), abs=1e-5)


def test_each_instance_of_a_collection_gets_them():
    ground(16)
    kit = bpy.data.collections.new("Kit")
    kit.objects.link(item := roof())
    bpy.context.scene.collection.objects.unlink(item)
    for x in (-4, 4):
        bpy.ops.object.collection_instance_add(collection="Kit", location=(x, 0, 0))
    fall()
    operators.add_icicles()
    vertices = ice()[0]
    assert set(np.rint(vertices[:, 0]).tolist()) == {-6, -2, 2, 6}
    assert distances(vertices[vertices[:, 2] > EAVE], *shown(lambda name: name == "Roof")).max() < 0.1
    operators.snowfall(depth=0.15, wind=0, dusting=0, max_vertices=20_000)
    assert set(np.rint(ice()[0][:, 0]).tolist()) == {-6, -2, 2, 6}
    assert not reasons()
    bpy.data.objects["Kit.001"].location.x += 1  # it takes the other's snow again
    update()
    assert set(np.rint(ice()[0][:, 0]).tolist()) == {-6, -2, 3, 7}


def test_snow_that_reaches_through_a_wall_hangs_none_indoors():
    ground(), box("Ledge", (2, 0, 2), (1, 1.5, 0.03))
    fall()
    box("Room", (0, 0, 1.3), (2, 2, 1.3))
    select_only(bpy.context, [])
    operators.add_icicles()
    assert len(roots()) > 10
    assert roots()[:, 0].min() > 2


def test_snow_that_reaches_into_a_cliff_hangs_none_under_the_ground():
    box("Ledge", (1, 0, 2), (1, 1.5, 0.03)), box("Far Below", (9, 0, -5))
    fall()
    bpy.ops.mesh.primitive_plane_add(size=4, location=(1.5, 0, 2), rotation=(0, np.radians(107), 0))  # rises to +X
    select_only(bpy.context, [])
    operators.add_icicles()
    assert len(roots()) > 10
    assert roots()[:, 0].max() < 1.6


def test_they_go_with_their_snow_unless_they_are_edited():
    item = house()
    select_only(bpy.context, [bpy.data.objects["Ground"]])
    operators.remove_snowfall()
    assert all_icicles(bpy.context.scene)
    select_only(bpy.context, [item])
    operators.remove_snowfall()
    assert not all_icicles(bpy.context.scene)
    fall(item)
    operators.add_icicles()
    (icicles,) = all_icicles(bpy.context.scene)
    icicles.data.vertices[0].co.z -= 1
    operators.remove_snowfall()
    assert all_icicles(bpy.context.scene) == [icicles]


def test_an_update_takes_them_away_once_all_snow_was_deleted_by_hand():
    house()
    select_only(bpy.context, [item for item in bpy.data.objects if " Snow" in item.name])
    bpy.ops.object.delete()
    assert reasons()
    update()
    assert not len(ice()[0])
    assert not reasons()


def test_a_duplicate_that_was_moved_away_stays_when_its_original_is_gone():
    item = house()
    select_only(bpy.context, all_icicles(bpy.context.scene))
    bpy.ops.object.duplicate()
    (duplicate,) = bpy.context.selected_objects
    duplicate.location.y = 5
    select_only(bpy.context, [item])
    operators.remove_icicles()
    operators.add_icicles()
    assert duplicate.location.y == 5
    assert len(all_icicles(bpy.context.scene)) == 2
