"""Baking as texture artists do it: creases, atlases, tiles, high-poly sources and normal maps."""

from math import pi

import bpy
import numpy as np
import pytest
import shapes
import solids
from helpers import add_mesh, command, configure
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from snow_curvature.drawing.baking.texture_files import bake_texture
from snow_curvature.geometry.steps import finish
from snow_curvature.lighting.settings.baking import BakeOptions
from snow_curvature.scene.baking.texels import rasterize
from snow_curvature.scene.data.buffers import read_array
from snow_curvature.scene.data.images import file_pixels
from snow_curvature.scene.data.meshes import add_top_down_uvs
from snow_curvature.scene.selection import chosen_meshes

SIZE = 64
X = (np.arange(SIZE) + 0.5) / SIZE * 2 - 1


@pytest.fixture
def bake(snow, tmp_path):
    def run(name="out.exr", **options):
        """The first file's values, and the warnings."""
        options = BakeOptions(**{"kind": "SIGNED", "size": SIZE, "margin": 0} | options)
        baked = finish(bake_texture(tmp_path / name, chosen_meshes(bpy.context), options))
        return file_pixels(baked.paths[0])[..., 0], baked.warnings

    return run


def move_uvs(item, scale=1, shift=0):
    uvs = item.data.uv_layers[0].uv
    uvs.foreach_set("vector", (read_array(uvs, "vector", np.float32, 2) * scale + shift).ravel().astype(np.float32))
    return item


def dome(radius, name="Dome"):
    """A piece of a sphere over [−1, 1]², laid out from above."""
    vertices, triangles = shapes.saddle(33, bend=0)[:2]
    vertices[:, 2] = np.sqrt(radius**2 - (vertices**2).sum(axis=1)) - radius
    add_top_down_uvs((item := add_mesh((vertices, triangles), name)).data)
    return item


def select(*items):
    for item in items:
        item.select_set(True)


@given(st.integers(0, 10**6), st.integers(4, 40))
def test_every_texel_of_a_full_layout_is_found_once_and_in_its_place(seed, size):
    plan, triangles = shapes.saddle(6, bend=0)[:2]
    inside = (np.abs(plan[:, :2]) < 1).all(axis=1)
    plan[inside] += np.random.default_rng(seed).uniform(-0.09, 0.09, (16, 3)) * (seed % 2)
    uvs = (plan[triangles, :2] + 1) / 2
    (band,) = rasterize(uvs, size)
    assert (band.shown.numbers.tolist(), band.overlap) == (list(range(size * size)), 0)
    found = np.einsum("tc,tcx->tx", band.shown.weights, uvs[band.shown.faces])
    assert found * size - 0.5 == pytest.approx(np.indices((size, size))[::-1].reshape(2, -1).T, abs=1e-3)


@pytest.mark.parametrize("degrees", [20, 90, -60])
def test_a_crease_per_texel(snow, bake, degrees):
    solids.fold(degrees)
    snow.radius = 0.3
    expected = np.radians(degrees) / 2 * np.exp(-(X**2) / (2 * 0.15**2)) / (0.15 * (2 * pi) ** 0.5)
    assert np.abs(bake()[0][16:48] - expected).max() < 0.03 * np.abs(expected).max()


def test_the_default_cubes_convex_mask_is_its_edges(snow, tmp_path):
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.snow_curvature.bake_texture(filepath=str(tmp_path / "mask.png"), kind="CONVEX", size=512)
    face = np.asarray(Image.open(tmp_path / "mask.png"))[128:256, 192:320] / 65535
    assert (face[8:-8, 8:-8].max(), face[[0, -1]].min() > 0.9, face[:, [0, -1]].min() > 0.9) == (0, True, True)


def test_all_selected_objects_share_an_atlas(bake):
    bare = add_mesh(shapes.sphere(1, 1), "Bare")
    select(move_uvs(dome(2), (0.5, 1)), move_uvs(dome(4), (0.5, 1), (0.5, 0)), bare)
    values, warnings = bake()
    assert (values[:, :32], values[:, 32:]) == (pytest.approx(0.5, rel=0.02), pytest.approx(0.25, rel=0.02))
    assert warnings == ["Bare: it has no UV map, and was left out"]


def test_the_active_object_wins_an_overlap_and_the_other_is_named(bake):
    select(dome(2, "Under"), dome(4))
    values, (warning,) = bake()
    assert (values, warning.startswith("Under: its UVs overlap")) == (pytest.approx(0.25, rel=0.02), True)


@pytest.mark.parametrize(("lean", "count"), [(0, 0), (0.5, 1)], ids=["mirrored", "different"])
def test_folded_uvs_are_fine_where_the_sides_are_alike(bake, lean, count):
    vertices, triangles = shapes.saddle(41, bend=0)[:2]
    vertices[:, 2] = 0.1 * np.cos(4 * vertices[:, 0] + lean)
    item = add_mesh((vertices, triangles), "Wing")
    item.data.uv_layers.new().uv.foreach_set(
        "vector", np.abs(vertices[triangles, :2] + [0, 1]).ravel() * np.tile([1, 0.5], triangles.size)
    )
    assert [warning[:21] for warning in bake()[1]] == ["Wing: its UVs overlap"] * count


def test_a_file_for_each_tile(bake, tmp_path):
    select(dome(2), move_uvs(dome(4, "East"), 1, (1, 0)), move_uvs(dome(8, "North"), 1, (2, 1)))
    for _ in range(2):
        assert bpy.ops.snow_curvature.bake_texture(filepath=str(tmp_path / "a.<UDIM>.exr"), size=16) == {"FINISHED"}
    found = {path.name: file_pixels(path)[..., 0].mean() for path in tmp_path.iterdir()}
    assert found == pytest.approx({"a.1001.exr": 0.5, "a.1002.exr": 0.25, "a.1013.exr": 0.125}, rel=0.02)
    (image,) = bpy.data.images
    assert (image.source, [tile.number for tile in image.tiles]) == ("TILED", [1001, 1002, 1013])
    assert sorted(warning.split(":")[0] for warning in bake()[1] if "put <UDIM>" in warning) == ["East", "North"]


def test_uvs_outside_all_tiles_are_named(bake):
    move_uvs(dome(2), 1, (-0.5, 0))
    assert bake("a.<UDIM>.exr")[1] == ["Dome: some of its UVs lie outside all UDIM tiles, and were not baked"]


def test_a_cancelled_bake_leaves_nothing(snow, tmp_path):
    objects = [move_uvs(dome(2), (3, 1)), dome(3)]
    steps = bake_texture(
        tmp_path / "a.<UDIM>.png", objects, BakeOptions(size=16, selected_to_active=True, ray_distance=1)
    )
    while not list(tmp_path.iterdir()):
        next(steps)
    steps.close()
    assert (list(tmp_path.iterdir()), len(bpy.data.scenes), len(bpy.data.objects), len(bpy.data.node_groups)) == (
        [],
        1,
        2,
        0,
    )


def hills_under_a_quad():
    vertices, triangles = shapes.saddle(101, bend=0)[:2]
    vertices[:, 2] = 0.01 * np.sin(5 * vertices[:, 0]) + 0.01 * np.cos(3 * vertices[:, 1])
    high = add_mesh((vertices, triangles), "High")
    bpy.ops.mesh.primitive_plane_add()
    for item in (high, bpy.context.object):
        item.location, item.rotation_euler = (3, 4, 5), (0.4, 0.5, 0.6)
    select(high)
    return high, (0.25 * np.sin(5 * X) + 0.09 * np.cos(3 * X)[:, None]) / 2


def test_from_a_high_poly_mesh(bake):
    _, expected = hills_under_a_quad()
    values, warnings = bake(selected_to_active=True)
    assert (np.abs(values - expected)[2:-2, 2:-2].max() < 0.003, warnings) == (True, [])
    (warning,) = bake(selected_to_active=True, ray_distance=0.01)[1]
    assert warning.startswith("Plane: ") and warning.endswith("raise the ray distance")


def test_light_from_a_high_poly_mesh_is_not_shaded_by_the_low_one(snow, bake):
    high = add_mesh(shapes.saddle(3, bend=0))
    bpy.ops.mesh.primitive_plane_add(location=(0, 0, 0.02))
    select(high)
    configure(snow, sun_elevation=pi / 6, sun_color=(1, 1, 1), sun_strength=2, sky_strength=0, albedo=(1, 1, 1))
    assert bake(kind="LIGHTING", selected_to_active=True)[0] == pytest.approx(1, rel=0.01)


def wear_normal_map(item, tilt):
    image = bpy.data.images.new("Normals", *tilt.shape[1::-1], float_buffer=True, is_data=True)
    normals = np.dstack([tilt, np.sqrt(1 - (tilt**2).sum(axis=2)), np.ones(tilt.shape[:2])])
    image.pixels.foreach_set((normals / 2 + 0.5).astype(np.float32).ravel())
    material = bpy.data.materials.new("Bumpy")
    material.use_nodes = True
    nodes, link = material.node_tree.nodes, material.node_tree.links.new
    texture, node = nodes.new("ShaderNodeTexImage"), nodes.new("ShaderNodeNormalMap")
    texture.image = image
    link(texture.outputs["Color"], node.inputs["Color"])
    link(node.outputs[0], nodes["Principled BSDF"].inputs["Normal"])
    item.data.materials.append(material)


@pytest.mark.parametrize("side", [32, 64, 200])
@pytest.mark.parametrize("mirror", [1, -1])
def test_a_normal_map_of_a_bump_adds_its_curvature(bake, side, mirror):
    """Over a plane 2 by 4 units wide, the normals are those of a sphere of radius 8."""
    bpy.ops.mesh.primitive_plane_add()
    item, x = move_uvs(bpy.context.object, (mirror, 1), (mirror < 0, 0)), (np.arange(side) + 0.5) / side * 2 - 1
    item.scale.y = 2
    wear_normal_map(item, np.dstack(np.meshgrid(x / 8, 2 * x / 8)))
    assert not bake()[0].any()
    assert bake(use_normal_map=True)[0][8:-8, 8:-8] == pytest.approx(1 / 8, rel=0.02)
    assert bake(use_normal_map=True, field="GAUSSIAN")[0][8:-8, 8:-8] == pytest.approx(1 / 64, rel=0.04)


def test_a_missing_normal_map_is_said(bake):
    dome(2)
    assert bake(use_normal_map=True)[1] == ["Dome: its materials have no normal map"]


def test_the_command(snow, tmp_path):
    high, expected = hills_under_a_quad()
    high.select_set(False)
    bpy.ops.wm.obj_export(filepath=str(tmp_path / "low.obj"), export_selected_objects=True)
    bpy.data.objects.remove(bpy.context.object)
    bpy.ops.wm.obj_export(filepath=str(tmp_path / "high.obj"), export_normals=False)
    done = command("bake", "low.obj", "--high", "high.obj", "-o", "a.<UDIM>.exr", "--size", SIZE, cwd=tmp_path)
    assert (done.stdout, done.stderr) == ("a.1001.exr\n", "")
    assert np.abs(file_pixels(tmp_path / "a.1001.exr")[..., 0] - expected)[2:-2, 2:-2].max() < 0.01
    done = command("bake", "high.obj", "-o", "b.png", cwd=tmp_path)
    assert (done.returncode, "no UV map" in done.stderr) == (1, True)


def test_an_eight_bit_normal_map_gives_no_waffle(bake):
    bpy.ops.mesh.primitive_plane_add()
    x = (np.arange(256) + 0.5) / 128 - 1
    wear_normal_map(bpy.context.object, np.rint(np.dstack(np.meshgrid(x, x)) / 4 * 127.5) / 127.5)
    assert bake(use_normal_map=True, size=512)[0][20:-20, 20:-20] == pytest.approx(0.25, rel=0.15)


@pytest.mark.parametrize("fault", ["other UVs", "Strength", "object space"])
def test_a_normal_map_that_cannot_be_read_is_refused(bake, fault):
    bpy.ops.mesh.primitive_plane_add()
    wear_normal_map(item := bpy.context.object, np.zeros((4, 4, 2)))
    tree = item.active_material.node_tree
    places = tree.nodes.new("ShaderNodeTexCoord").outputs
    if fault == "other UVs":
        item.data.uv_layers.active = item.data.uv_layers.new(name="Bake")
    elif fault == "Strength":
        tree.links.new(places["UV"], tree.nodes["Normal Map"].inputs["Strength"])
    else:
        tree.links.new(places["Object"], tree.nodes["Image Texture"].inputs["Vector"])
    with pytest.raises(ValueError, match=r"Plane: .* of Bumpy must"):
        bake(use_normal_map=True)


def test_a_muted_link_of_a_normal_map_counts_as_none(bake):
    bpy.ops.mesh.primitive_plane_add()
    x = (np.arange(64) + 0.5) / 32 - 1
    wear_normal_map(bpy.context.object, np.dstack(np.meshgrid(x, x)) / 8)
    tree = bpy.context.object.active_material.node_tree
    places = tree.nodes.new("ShaderNodeTexCoord").outputs
    tree.links.new(places["Object"], tree.nodes["Image Texture"].inputs["Vector"]).is_muted = True
    assert bake(use_normal_map=True)[0][8:-8, 8:-8] == pytest.approx(1 / 8, rel=0.02)
    tree.nodes["Normal Map"].inputs["Color"].links[0].is_muted = True
    with pytest.raises(ValueError, match="fed directly by an image"):
        bake(use_normal_map=True)
