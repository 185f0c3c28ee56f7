"""Fallen snow remembers its settings, knows when it is out of date, and follows the scene when it is updated."""

import bpy
import numpy as np
import pytest
from fallen_snow import DEPTH, box, fall, ground, heights, lattice, operators, paint, reasons, shown, update

from snow_curvature.scene.data.meshes import read_vertices
from snow_curvature.scene.selection import select_only


@pytest.fixture
def crate(snow):
    floor, crate = ground(12), box("Crate", (-3, -3, 0.5))
    box("Far", (4, 4, 0.5))
    fall(floor, crate, bpy.data.objects["Far"])
    return crate


def test_settings_are_stored_per_object_and_start_the_next_click(snow, tmp_path):
    deep, thin = box("Deep", (0, 0, 0), (1, 1, 1)), box("Thin", (5, 0, 0), (1, 1, 1))
    fall(deep, depth=0.4, max_vertices=3000), fall(thin, depth=0.1, max_vertices=3000)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    deep, thin = bpy.data.objects["Deep"], bpy.data.objects["Thin"]
    assert [one.snow_curvature.snowfall.depth for one in (deep, thin)] == pytest.approx([0.4, 0.1])
    assert reasons() == []
    thin.snow_curvature.snowfall.depth = 0.25
    assert reasons() == ["settings have changed"]
    update()
    assert heights([(0, 0), (5, 0)]) - 1 == pytest.approx([0.4, 0.25], rel=0.15)
    select_only(bpy.context, [deep])
    operators.snowfall(max_vertices=3000)  # a script gets the depth that suits the size, 4% of the height
    assert heights([(0, 0)]) - 1 == pytest.approx(0.08, rel=0.15)


def test_a_moved_prop_leaves_no_bare_patch_and_far_snow_is_not_made_again(crate):
    far = bpy.data.objects["Far Snow"].data
    crate.location.x = -1
    assert "Crate" in reasons()[0]
    update()
    assert heights([(-3, -3), (-1, -3)]) == pytest.approx([DEPTH, 1 + DEPTH], abs=0.04)
    assert heights([(-1, -3)], start=0.9) == 0
    assert (reasons(), bpy.data.objects["Far Snow"].data) == ([], far)
    assert not bpy.data.objects["Ground Snow"].data.validate()


@pytest.mark.parametrize("seed", [pytest.param(0, marks=pytest.mark.slow), 1, pytest.param(2, marks=pytest.mark.slow)])
def test_patched_snow_is_the_snow_that_a_whole_snowfall_gives(snow, seed):
    random = np.random.default_rng(seed)
    sources = [ground(16), *(box(f"Crate {n}", (*random.uniform(-6, 6, 2), 0.5)) for n in range(3))]
    weather = {"wind": 0.2 * seed, "max_vertices": 400_000, "depth": 0.3}
    fall(*sources, **weather)
    sources[1].location.xy = random.uniform(-6, 6, 2)
    update()
    patched = heights(lattice(7.5, 90))
    fall(*sources, **weather)
    assert np.percentile(np.abs(patched - heights(lattice(7.5, 90))), 99.5) < 0.05 * weather["depth"]


@pytest.mark.parametrize("wind_from", [np.pi * 1.5, pytest.param(4.0, marks=pytest.mark.slow)])
def test_a_patch_takes_away_the_whole_drift_and_hollow_of_a_storm(snow, wind_from):
    floor, crate = ground(16), box("Crate", (-4, -3, 0.5))
    weather = {"wind": 1, "wind_from": wind_from, "max_vertices": 400_000}
    fall(floor, crate, **weather)
    crate.location.y = 2
    update()
    patched = heights(lattice(7.5, 90))
    fall(floor, crate, **weather)
    assert np.abs(patched - heights(lattice(7.5, 90))).max() < 0.05 * DEPTH


def test_a_deleted_object_takes_its_snow_along_and_the_ground_fills_in(crate):
    bpy.data.objects.remove(crate)
    assert any("Crate was deleted" in reason for reason in reasons())
    assert heights([(-3, -3)]) < 0.5
    update()
    assert heights([(-3, -3)]) == pytest.approx(DEPTH, abs=0.04)
    assert (reasons(), "Crate Snow" in bpy.data.objects) == ([], False)


def test_snowing_again_clears_the_snow_of_a_deleted_object(crate):
    bpy.data.objects.remove(crate)
    fall()
    assert "Crate Snow" not in bpy.data.objects


def test_an_edited_mesh_gets_snow_that_fits(crate):
    for vertex in crate.data.vertices:
        vertex.co.z += 2 * (vertex.co.z > 0)
    crate.data.update()
    assert reasons()
    update()
    assert heights([(-3, -3)]) == pytest.approx(2 + DEPTH, abs=0.04)


@pytest.mark.parametrize("with_its_snow", [False, True])
def test_a_duplicate_gets_its_own_snow(crate, with_its_snow):
    select_only(bpy.context, [crate, *crate.children] if with_its_snow else [crate])
    bpy.ops.object.duplicate()
    bpy.data.objects["Crate.001"].location.x = 0
    assert reasons()
    update()
    assert heights([(-3, -3), (0, -3)]) == pytest.approx(1 + DEPTH, abs=0.04)
    assert heights([(0, -3)], start=0.9) == 0
    assert (reasons(), len(bpy.data.objects)) == ([], 8)


def test_snow_hides_and_returns_with_its_object(crate):
    piece = bpy.data.objects["Crate Snow"]
    crate.hide_set(True)
    crate.hide_render = True
    bpy.context.view_layer.update()
    assert (piece.visible_get(), piece.hide_render) == (False, True)
    update()
    assert heights([(-3, -3)]) == pytest.approx(DEPTH, abs=0.04)
    crate.hide_set(False)
    crate.hide_render = False
    bpy.context.view_layer.update()
    assert (piece.visible_get(), piece.hide_render) == (True, False)
    update()
    assert heights([(-3, -3)]) == pytest.approx(1 + DEPTH, abs=0.04)
    assert heights([(-3, -3)], start=0.9) == 0


def test_shelter_comes_and_goes(crate):
    roof = box("Roof", (-3, -3, 2), (2, 2, 0.05))
    assert "Roof" in reasons()[0]
    update()
    assert heights([(-3, -3), (-3, -2.1)], start=1.9).max() < 0.1 * DEPTH
    bpy.data.objects.remove(roof)
    assert reasons()
    update()
    assert heights([(-3, -3), (-3, -1.5)]) == pytest.approx([1 + DEPTH, DEPTH], abs=0.04)


def test_an_update_of_the_selection_leaves_the_rest(snow):
    near, far = box("Near", (0, 0, 0)), box("Far", (9, 0, 0))
    fall(near, far, max_vertices=3000)
    near.rotation_euler.x = far.rotation_euler.x = np.pi / 2
    select_only(bpy.context, [near])
    operators.update_snowfall()
    assert heights([(0, 0), (9, 0)]) == pytest.approx([0.5 + DEPTH, 0], abs=0.04)
    assert len(reasons()) == 1


def test_sculpted_snow_is_replaced_only_when_asked(crate):
    mesh = bpy.data.objects["Ground Snow"].data
    mesh.vertices[len(mesh.vertices) // 2].co.z += 3
    sculpted = read_vertices(mesh).copy()
    crate.location.x = 0
    update()
    assert np.array_equal(read_vertices(bpy.data.objects["Ground Snow"].data), sculpted)
    assert reasons()
    update(replace_sculpted=True)
    assert (shown()[0][:, 2].max() < 1.5, reasons()) == (True, [])


def test_an_update_keeps_the_users_name_material_and_modifiers(crate):
    piece = bpy.data.objects["Ground Snow"]
    piece.name, piece.data.materials[0] = "My Snow", bpy.data.materials.new("Mine")
    piece.modifiers.new("Soft", "SMOOTH")
    crate.location.x = 0
    update()
    assert (piece.name, piece.active_material.name, piece.modifiers.keys()) == (
        "My Snow",
        "Mine",
        ["Live Snow", "Soft"],
    )
    assert heights([(-3, -3)]) == pytest.approx(DEPTH, abs=0.04)


def test_painting_shows_at_once_and_survives_an_update(snow):
    floor, crate, _ = ground(12), box("Crate", (-4, -4, 0.5)), box("Roof", (3, 3, 1.5), (2, 2, 0.05))
    fall(floor, crate)
    spots = [(0, -2), (3, 3), (-3, 3)]  # painted off, painted on under the roof, and as it fell
    assert heights(spots, start=1) == pytest.approx([DEPTH, 0, DEPTH], abs=0.04)
    select_only(bpy.context, [floor])
    bpy.context.view_layer.objects.active = floor
    operators.paint_snow()
    assert bpy.context.mode == "PAINT_VERTEX"
    paint(spots[0], 0.8, grey=0), paint(spots[1], 0.8, grey=1)
    painted = pytest.approx([0, DEPTH, DEPTH], abs=0.05)
    assert heights(spots, start=1) == painted
    operators.finish_painting()
    assert (bpy.context.mode, len(bpy.context.object.data.color_attributes)) == ("OBJECT", 0)
    assert heights(spots, start=1) == painted
    crate.location = (1.6, -2, 0.5)
    update()
    assert heights(spots, start=1) == painted
    floor.snow_curvature.snowfall.max_vertices = 15_000
    update()
    assert heights(spots, start=1) == painted
    operators.clear_painting()
    assert heights(spots, start=1) == pytest.approx([DEPTH, 0, DEPTH], abs=0.04)


@pytest.mark.parametrize("work", ["multires", "vertex group"])
def test_other_work_on_the_snow_counts_as_sculpting(crate, work):
    piece = bpy.data.objects["Ground Snow"]
    piece.modifiers.new("Detail", "MULTIRES") if work == "multires" else piece.vertex_groups.new()
    mesh, crate.location.x = piece.data, 0
    update()
    assert piece.data == mesh
    update(replace_sculpted=True)
    crate.location.x = 1
    update()
    assert (heights([(0, -3)]), reasons()) == (pytest.approx(DEPTH, abs=0.05), [])


def slabs():
    left, right = box("Left", (-1.5, 0, 0), (1.5, 1, 0.5)), box("Right", (1, 0, 0), (1, 1, 0.5))
    fall(left, right, max_vertices=4000)
    assert len(left.children + right.children) == 1
    return left, right


def test_hiding_the_owner_of_a_shared_piece_leaves_its_neighbour_snow(snow):
    left, _ = slabs()
    left.hide_set(True)
    assert reasons() == ["Left was hidden"]
    update()
    assert [piece.visible_get() for piece in bpy.data.objects["Right"].children] == [True]
    left.hide_set(False)
    update()
    assert heights([(-1.5, 0), (1, 0)]) == pytest.approx(0.5 + DEPTH, abs=0.04)


def test_the_painting_moves_with_each_object_of_a_shared_piece(snow):
    _, right = slabs()
    operators.paint_snow()
    paint((1, 0), 0.5, grey=0)
    operators.finish_painting()
    right.location.x = 5
    update()
    assert heights([(5, 0), (-1.5, 0)]) == pytest.approx([0, 0.5 + DEPTH], abs=0.04)


def test_deleting_an_object_from_one_scene_keeps_its_snow_for_the_other(crate):
    bpy.ops.scene.new(type="LINK_COPY")
    bpy.context.scene.collection.objects.unlink(crate)
    update()
    assert len(crate.children) == 1


def test_moving_the_target_of_a_constraint_is_a_move(snow):
    crate = box("Crate", (0, 0, 0))
    bpy.ops.object.empty_add()
    handle = crate.constraints.new("COPY_ROTATION").target = bpy.context.object
    fall(crate, max_vertices=2000)
    handle.rotation_euler.x = np.pi
    assert reasons() == ["Crate has moved"]


@pytest.mark.parametrize("has_snow", [True, False])
def test_a_renamed_object_that_is_hidden_does_not_count_as_deleted(snow, has_snow):
    floor, crate = ground(), box("Crate", (0, 0, 0.5))
    crate.rotation_euler.z = 0.5
    fall(floor, *[crate] * has_snow)
    crate.name = "Chest"
    crate.hide_set(True)
    assert set(reasons()) == {"Chest was hidden"}


@pytest.mark.parametrize("count", [1, 2])
def test_shared_snow_keeps_its_name_when_snow_falls_on_its_instances_again(snow, count):
    kind, crate = bpy.data.collections.new("Crate"), box("Part", (0, 0, 0.5))
    bpy.context.collection.objects.unlink(crate)
    kind.objects.link(crate)
    for x in (0, 3):
        bpy.ops.object.collection_instance_add(collection=kind.name, location=(x, 0, 0))
    instances = list(bpy.context.scene.objects)
    fall(*instances)
    instances[0].location.y = 2
    fall(*instances[:count])
    assert instances[1].children[0].data.name == "Crate Snow"
