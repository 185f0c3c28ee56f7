import bpy
import numpy as np
import pytest
from helpers import command
from prebuilt import add_snow_group

from snow_curvature.scene.data.meshes import read_vertices
from snow_curvature.scene.selection import select_only
from snow_curvature.scene.snowfall.gathering import Solid, Surface
from snow_curvature.scene.snowfall.shared_instances import find_instance_groups

operators, add = bpy.ops.snow_curvature, bpy.ops.mesh


def fall(**weather):
    add_snow_group()
    return operators.snowfall(**{"depth": 0.2, "max_vertices": 8000, "dusting": 0, **weather})


def snow_points():
    """In the world, of each piece that is drawn."""
    return [
        read_vertices(one.object.data) @ np.array(one.matrix_world)[:3, :3].T + one.matrix_world.translation
        for one in bpy.context.evaluated_depsgraph_get().object_instances
        if one.object.name.endswith("Snow") and len(one.object.data.polygons)
    ]


def test_it_follows_its_object_replaces_itself_and_can_be_removed(snow):
    add.primitive_cube_add(location=(5, 0, 0), rotation=(0, 0, 1), scale=(1, 2, 1))
    cube = bpy.context.object
    fall(depth=0.5), fall()
    assert (bpy.data.objects.keys(), len(bpy.data.meshes), len(bpy.data.materials)) == (["Cube", "Cube Snow"], 2, 1)
    made = bpy.data.objects["Cube Snow"]
    assert made.snow_curvature.show
    assert (made.modifiers.keys(), made.data.validate()) == (["Live Snow"], False)
    cube.location.z = 3
    assert np.percentile(snow_points()[0][:, 2], 80) == pytest.approx(4.2, abs=0.02)
    operators.remove_snowfall()
    assert [len(data) for data in (bpy.data.objects, bpy.data.meshes, bpy.data.materials, bpy.data.collections)] == [
        1,
        1,
        0,
        0,
    ]


@pytest.mark.parametrize("size", [0.01, 500])
def test_the_default_depth_suits_the_size(snow, size):
    add.primitive_cube_add(size=size)
    operators.snowfall(max_vertices=3000)
    assert 0.02 < snow_points()[0][:, 2].max() / size - 0.5 < 0.06


def test_text_and_modifiers_get_snow(snow):
    bpy.ops.object.text_add()
    bpy.context.object.data.extrude = 0.2
    add.primitive_cube_add(size=1, location=(0, 3, 0))
    bpy.context.object.modifiers.new("Row", "ARRAY").count = 3
    bpy.ops.object.select_all(action="SELECT")
    fall(depth=0.05)
    widths = sorted(np.ptp(points[:, 0]) for points in snow_points())
    assert widths == pytest.approx([bpy.data.objects["Text"].dimensions.x, 3], abs=0.06)


def test_a_vertex_group_keeps_a_path_clear(snow):
    add.primitive_grid_add(x_subdivisions=20, y_subdivisions=4, size=4)
    ground = bpy.context.object
    ground.vertex_groups.new(name="Path").add([v.index for v in ground.data.vertices if abs(v.co.x) < 0.41], 1, "ADD")
    ground.modifiers.new("Finer", "SUBSURF").subdivision_type = "SIMPLE"
    fall(keep_clear="Path")
    assert 0.35 < np.abs(snow_points()[0][:, 0]).min() < 0.6


@pytest.mark.parametrize("kind", ["COLLECTION", "VERTS"])
def test_instances_share_one_snow_and_those_under_a_roof_get_none(snow, kind):
    add.primitive_cube_add(size=1)
    tree, places = bpy.context.object, [(3 * index, 0, index) for index in range(1, 5)]
    if kind == "COLLECTION":
        bpy.context.collection.objects.unlink(tree)
        bpy.data.collections.new("Tree").objects.link(tree)
        for place in places:
            bpy.ops.object.collection_instance_add(collection="Tree", location=place, rotation=(0, 0, place[2]))
    else:
        tree.parent = forest = bpy.data.objects.new("Forest", bpy.data.meshes.new("Forest"))
        forest.data.from_pydata(places, [], [])
        forest.instance_type = "VERTS"
        bpy.context.collection.objects.link(forest)
    add.primitive_plane_add(location=(12, 0, 7))
    bpy.ops.object.select_all(action="INVERT")
    fall()
    assert len([mesh for mesh in bpy.data.meshes if "Snow" in mesh.name]) == 1
    found = sorted((*points[:, :2].mean(axis=0), points[:, 2].min()) for points in snow_points())
    assert np.array(found) == pytest.approx(np.add(places[:3], (0, 0, 0.5)), abs=0.03)


@pytest.mark.parametrize(
    ("weather", "turn", "cause"),
    [
        ({"depth": 0}, 0, "more than zero"),
        ({"depth": -1}, 0, "more than zero"),
        ({"depth": 1e6}, 0, "too much"),
        ({"keep_clear": "Path"}, 0, "vertex group named 'Path'"),
        ({}, 1.5, "no surface to land on"),
    ],
)
def test_what_cannot_work_is_named(snow, weather, turn, cause):
    add.primitive_plane_add(rotation=(turn, 0, 0))
    with pytest.raises(RuntimeError, match=cause):
        fall(**weather)
    assert len(bpy.data.objects) == 1


def test_the_command_coarsens_says_so_and_writes_the_scene(snow, tmp_path):
    add.primitive_plane_add(size=1000)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "in.blend"))
    done = command("snowfall", "in.blend", "-o", "out.blend", "--depth", "0.1", "--max-vertices", "5000", cwd=tmp_path)
    assert "vertex budget" in done.stdout
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out.blend"))
    (points,) = snow_points()
    assert 2500 < len(points) <= 5000
    assert np.median(points[:, 2]) == pytest.approx(0.1, rel=0.1)


def test_renamed_snow_is_kept_and_shared_snow_is_replaced_whole(snow):
    for x in (0, 2):
        add.primitive_plane_add(location=(x, 0, 0))
    bpy.ops.object.select_all(action="SELECT")
    fall()
    for name in ("Plane", "Plane.001"):
        select_only(bpy.context, [bpy.data.objects[name]])
        fall()
        (points,) = snow_points()
        assert np.ptp(points[:, 0]) > 4
    bpy.data.collections["Snow"].objects[0].name = "My Snow"
    bpy.context.view_layer.layer_collection.children["Snow"].exclude = True
    fall()
    assert ("My Snow" in bpy.data.objects, len(snow_points())) == (True, 1)


def test_the_command_snows_again_and_exports_matte_snow(snow, tmp_path):
    add.primitive_plane_add()
    fall()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "in.blend"))
    assert command("snowfall", "in.blend", "-o", "out.glb", "--max-vertices", "2000", cwd=tmp_path).returncode == 0
    assert b'"metallicFactor":0' in (tmp_path / "out.glb").read_bytes()


def test_without_a_selection_it_snows_on_all_that_renders(snow):
    for x in (0, 4, 8):
        bpy.ops.mesh.primitive_cube_add(location=(x, 0, 0))
    bpy.data.objects["Cube.001"].hide_render = True
    bpy.ops.object.select_all(action="DESELECT")
    operators.snowfall(max_vertices=2000)
    assert sorted(item.parent.name for item in bpy.data.objects if item.parent) == ["Cube", "Cube.002"]


def test_with_nothing_selected_all_the_snow_is_removed(snow):
    for x in (0, 5):
        bpy.ops.mesh.primitive_cube_add(location=(x, 0, 0))
    bpy.ops.object.select_all(action="DESELECT")
    operators.snowfall(depth=0.4)
    assert len(bpy.data.objects) == 4
    operators.remove_snowfall()
    assert len(bpy.data.objects) == 2


def test_of_many_kinds_of_instance_the_commonest_share_their_snow():
    """Each shared snow is a fall of its own, so hundreds of kinds would take minutes."""
    kinds = [Solid(np.eye(3), np.arange(3), np.array([[0, 1, 2]])) for _ in range(60)]
    counts = dict(zip(kinds, np.random.default_rng(0).permutation(60) + 2, strict=True))
    surfaces = [
        Surface(solid, np.eye(4), 0, (100 * kind + copy,))
        for kind, solid in enumerate(kinds)
        for copy in range(counts[solid])
    ]
    assert sorted(map(len, find_instance_groups(surfaces, set()))) == list(range(14, 62))


@pytest.mark.parametrize(
    ("name", "value", "shelters"),
    [
        ("hide_select", True, True),
        ("hide_render", True, False),
        ("visible_shadow", False, False),
        ("display_type", "WIRE", False),
    ],
)
def test_only_what_renders_and_casts_a_shadow_gives_shelter(snow, name, value, shelters):
    add.primitive_plane_add(size=2, location=(0, 0, 1))
    setattr(bpy.context.object, name, value)
    add.primitive_plane_add(size=5)
    fall()
    assert (np.abs(snow_points()[0][:, :2]).max(axis=1).min() > 0.5) == shelters
