from math import radians

import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh, configure
from PIL import Image

from snow_curvature.scene.data.buffers import read_array
from snow_curvature.scene.data.images import read_pixels

bake = bpy.ops.snow_curvature.bake_texture


@pytest.fixture
def torus(snow):
    """Its UVs fill the middle half of the square, with seams all round."""
    bpy.ops.mesh.primitive_torus_add(major_segments=96, minor_segments=48, minor_radius=0.4)
    uvs = bpy.context.object.data.uv_layers[0].uv
    uvs.foreach_set("vector", 0.25 + read_array(uvs, "vector", np.float32, 2).ravel() / 2)
    return bpy.context.object


def gaussian_rows():
    cosine = -np.cos(2 * np.pi * (np.arange(32) + 0.5) / 32)
    return (cosine / 0.4 / (1 + 0.4 * cosine))[:, None]


def test_signed_values_with_a_margin(torus, tmp_path):
    bake(filepath=str(tmp_path / "out.exr"), field="GAUSSIAN", size=64, margin=4)
    image = bpy.data.images["out.exr"]
    values = read_pixels(image)[..., 0]
    assert image.colorspace_settings.is_data
    assert np.abs(values[16:48, 16:48] - gaussian_rows()).max() < 0.03
    assert np.abs(values[12:16, 12:52] - gaussian_rows()[0]).max() < 0.25
    assert not values[:12].any()


def test_sixteen_bits_with_flat_at_a_half_and_the_masks(snow, torus, tmp_path):
    configure(snow, view="GAUSSIAN", range_mode="MANUAL", range_negative=5, range_positive=5)
    share = gaussian_rows() / 5
    for kind, expected in (("CENTERED", 0.5 + share / 2), ("CONVEX", share.clip(0)), ("CONCAVE", (-share).clip(0))):
        bake(filepath=str(tmp_path / "out.png"), kind=kind, field="GAUSSIAN", size=64)
        levels = np.asarray(Image.open(tmp_path / "out.png"))[::-1]
        assert np.abs(levels[16:48, 16:48] / 65535 - expected).max() < 0.006, kind


def test_lighting_has_shadows_finer_than_the_mesh(snow, tmp_path):
    bpy.ops.mesh.primitive_cube_add(location=(-1.1, 0, 0), scale=(0.1, 3, 1))
    bpy.ops.mesh.primitive_plane_add(size=2)
    configure(snow, sun_elevation=radians(45), sun_azimuth=radians(270), sun_color=(1, 1, 1), sun_strength=4)
    configure(snow, sky_strength=0, albedo=(1, 1, 1), object_light=False)  # the wall would pass light on
    bake(filepath=str(tmp_path / "light.exr"), kind="LIGHTING", size=32)
    light = read_pixels(bpy.data.images["light.exr"])[..., 0]
    assert light[:, :14].max() == 0
    assert light[:, 18:] == pytest.approx(4 * 0.5**0.5, rel=0.01)


def test_the_scene_is_as_before_also_after_a_failure(torus, tmp_path):
    def state():
        scene = bpy.context.scene
        counts = [len(data) for data in (bpy.data.scenes, bpy.data.objects, bpy.data.meshes, bpy.data.materials)]
        return counts, scene.render.engine, scene.cycles.samples, bpy.context.selected_objects, bpy.context.object

    before = state()
    bake(filepath=str(tmp_path / "out.png"), size=16)
    assert state() == before
    uvs = torus.data.uv_layers[0].uv
    uvs.foreach_set("vector", np.full(2 * len(uvs), 7, np.float32))
    with pytest.raises(RuntimeError, match="cover no texel"):
        bake(filepath=str(tmp_path / "none.png"), size=16)
    assert (state(), len(bpy.data.images), (tmp_path / "none.png").exists()) == (before, 1, False)


def test_no_uvs(snow, tmp_path):
    add_mesh(shapes.sphere(1, 1))
    with pytest.raises(RuntimeError, match="no UV map; unwrap it first"):
        bake(filepath=str(tmp_path / "out.png"))


def test_vertex_group(snow):
    shape = shapes.torus()
    item = add_mesh(shape)
    item.vertex_groups.new(name="Mine")
    configure(snow, range_mode="MANUAL", range_positive=2)
    for _ in range(2):
        bpy.ops.snow_curvature.to_vertex_group(kind="CONVEX")
    assert ([group.name for group in item.vertex_groups], item.vertex_groups.active.name) == (
        ["Mine", "Curvature Mean Convex"],
        "Mine",
    )
    assert [vertex.groups[0].weight for vertex in item.data.vertices] == pytest.approx(shape.mean / 2, abs=0.005)
