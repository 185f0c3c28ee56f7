"""Fallen snow through renaming, duplicating and appending."""

import bpy
import pytest
from helpers import python
from mathutils import Matrix
from prebuilt import add_snow_group
from yard import plain_material

from snow_curvature.scene.selection import select_only

operators = bpy.ops.snow_curvature
pytestmark = pytest.mark.usefixtures("snow")


def fall(*objects, **weather):
    """Without a dusting, which would give each of two objects under one snow a piece of its own."""
    add_snow_group()
    select_only(bpy.context, list(objects))
    operators.snowfall(**{"depth": 0.3, "max_vertices": 1000, "dusting": 0, **weather})


def plane(name, x=0):
    bpy.ops.mesh.primitive_plane_add(location=(x, 0, 0))
    bpy.context.object.name = name
    return bpy.context.object


def pieces():
    return [item for item in bpy.context.scene.objects if item.active_material]


def duplicated(*objects, shift=0):
    select_only(bpy.context, list(objects))
    bpy.ops.object.duplicate()
    copies = bpy.context.selected_objects
    for copy in copies:
        copy.location.y += shift * (copy.parent not in copies)
    bpy.context.view_layer.update()
    return sorted(copies, key=lambda item: item.name)


def reopened(folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "saved.blend"))
    return bpy.data.objects


@pytest.mark.parametrize("shift", [0, 5])
def test_a_duplicate_of_the_snow_outlives_snowfalls_and_removal(tmp_path, shift, capfd):
    fall(plane("Roof"))
    (copy,) = duplicated(*pieces(), shift=shift)
    copy["mine"] = True
    roof = reopened(tmp_path)["Roof"]
    fall(roof), fall(roof)
    assert "Kept in the file, since you have changed it: Roof Snow.001" in capfd.readouterr().out
    assert len(pieces()) == 2
    operators.remove_snowfall()
    assert [piece.get("mine") for piece in pieces()] == [True]


def test_the_piece_that_was_moved_away_is_kept_whichever_it_is():
    fall(roof := plane("Roof"))
    (original,) = pieces()
    duplicated(original)
    original.location.y = 5
    fall(roof)
    assert sorted(piece.location.y for piece in pieces()) == [0, 5]


def test_a_duplicate_is_kept_when_its_original_is_gone():
    fall(roof := plane("Roof"))
    (original,) = pieces()
    duplicated(original, shift=5)
    bpy.data.objects.remove(original)
    fall(roof)
    assert sorted(piece.location.y for piece in pieces()) == [0, 5]


def test_snow_that_was_duplicated_with_its_object_is_that_ones():
    fall(roof := plane("Roof"))
    other, _ = duplicated(roof, *pieces(), shift=5)[::-1]
    fall(other, depth=0.5)
    assert {piece.parent.name: round(piece.dimensions.z, 0) for piece in pieces()} == {"Roof": 0, "Roof.001": 1}


@pytest.mark.parametrize("renamed", ["Left", "Right"])
def test_shared_snow_is_replaced_after_either_object_is_renamed(tmp_path, renamed):
    fall(plane("Left"), plane("Right", 2))
    bpy.data.objects[renamed].name = "Renamed"
    plane(renamed, 9)  # which takes the name, and has nothing to do with the snow
    fall(reopened(tmp_path)["Renamed"])
    (piece,) = pieces()
    assert 4 < piece.dimensions.x < 5


def test_a_duplicate_of_two_objects_and_their_shared_snow_is_a_world_of_its_own():
    fall(left := plane("Left"), right := plane("Right", 2))
    (first,) = pieces()
    copies = duplicated(left, right, first, shift=9)
    (shared,) = (item for item in copies if item.type == "MESH" and not item.children and not item.parent)
    fall(shared, seed=1)
    assert (len(pieces()), first in pieces()) == (2, True)


def test_snow_holds_no_deleted_object_in_the_file():
    fall(plane("Left"), plane("Right", 2))
    select_only(bpy.context, [bpy.data.objects["Left"], bpy.data.objects["Right"]])
    bpy.ops.object.delete()
    assert len(bpy.data.objects) == 1


def test_appended_snow_is_replaced_and_leaves_its_twin_alone(tmp_path):
    fall(plane("Roof"))
    bpy.data.libraries.write(str(tmp_path / "asset.blend"), set(bpy.data.objects))
    (first,) = pieces()
    with bpy.data.libraries.load(str(tmp_path / "asset.blend")) as (offered, appended):
        appended.objects = offered.objects
    for item in appended.objects:
        bpy.context.scene.collection.objects.link(item)
    bpy.data.objects["Roof.001"].location.y = 9
    fall(bpy.data.objects["Roof.001"])
    assert (len(pieces()), first in pieces()) == (2, True)


def test_a_new_file_states_its_format_to_any_process(tmp_path):
    """So old snow that is appended later cannot make it a scene of format 1."""
    reopened(tmp_path)
    script = "import bpy; bpy.ops.wm.open_mainfile(filepath='saved.blend'); import snow_curvature.scene.ownership"
    script += ".records as r; r.register(); print('FORMAT', bpy.context.scene.snow_curvature_record.format)"
    assert "FORMAT 3" in python("-c", script + "; r.unregister()", cwd=tmp_path).stdout


def test_a_duplicate_whose_vertices_were_moved_is_kept_when_its_original_is_gone():
    fall(roof := plane("Roof"))
    (original,) = pieces()
    duplicated(original)[0].data.transform(Matrix.Translation((0, 5, 0)))
    bpy.data.objects.remove(original)
    fall(roof)
    assert len(pieces()) == 2


def test_applying_a_duplicates_scale_leaves_its_snow_its_own():
    fall(roof := plane("Roof"))
    other, _ = duplicated(roof, *pieces(), shift=9)[::-1]
    other.scale = (2, 2, 2)
    select_only(bpy.context, [other])
    bpy.ops.object.transform_apply(location=False)
    fall(other)
    assert len(pieces()) == 2


@pytest.mark.slow
def test_a_moved_curve_point_and_a_lamps_nodes_are_edits():
    item = plane("Cliff")
    item.data.materials.append(plain_material("Rock", (0.1, 0.1, 0.1)))
    item.active_material.node_tree.nodes.new("ShaderNodeRGBCurve")
    operators.show_snow(), operators.add_material(coverage=True), operators.set_up_render()
    material, lamp = item.active_material, bpy.data.lights["Snow Sun"]
    material.node_tree.nodes["RGB Curves"].mapping.curves[3].points[0].location.y = 0.25
    lamp.use_nodes = True
    lamp.node_tree.nodes.new("ShaderNodeBlackbody")
    operators.remove_material(), operators.take_back_render()
    assert (material.use_fake_user, "Snow Sun" in bpy.data.objects) == (True, True)
