"""Instances that are drawn in one call look like the same meshes as objects."""

import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh, configure, hidden, pixels, scatter, top_view
from mathutils import Euler, Matrix

from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.looks import scene_look


@pytest.mark.parametrize("is_snow", [True, False])
@pytest.mark.parametrize("settings", [{"shadows": True}, {"shadows": False}, {"shading": "FLAT"}, {"view": "MEAN"}])
def test_an_instance_batch_looks_like_objects(snow, is_snow, settings):
    configure(
        snow, glitter=False, relief=False, auto_scale=False, scale=0.1, feature_size=0, model="SEIPEL_HAST", **settings
    )
    add_mesh(shapes.saddle(9, bend=0), "Ground", show=True)
    random, source = np.random.default_rng(0), hidden(shapes.torus(24, 12, 0.4))
    matrices = [
        Matrix.LocRotScale(
            (0.5 * x - 0.75, 0.6 * y - 0.6, 0.3), Euler(random.normal(size=3)), [random.uniform(0.08, 0.17)] * 3
        )
        for x, y in np.ndindex(4, 3)
    ]
    instance_batch = scatter(source, matrices)
    instance_batch.snow_curvature.show = is_snow
    depsgraph = bpy.context.evaluated_depsgraph_get()
    assert len(measured_placements(depsgraph, scene_look(depsgraph))) == 2
    instanced = pixels(top_view(1, 96))
    bpy.data.objects.remove(instance_batch)
    for matrix in matrices:
        bpy.context.collection.objects.link(item := source.objects[0].copy())
        item.matrix_world, item.snow_curvature.show = matrix, is_snow
    expected = pixels(top_view(1, 96))
    assert np.percentile(np.abs(instanced - expected), 99.5) < 0.02 * expected[..., 0].std()


def test_a_scaled_instance_has_the_curvature_of_its_size(snow):
    scatter(hidden(shapes.sphere(1, 3)), [Matrix.Scale(5, 4)]).snow_curvature.show = True
    for snow.view, expected in (("MEAN", 0.2), ("GAUSSIAN", 0.04)):
        assert pixels(top_view(1, 8))[..., 0] == pytest.approx(expected, rel=0.02)


def test_what_a_terrain_scatters_can_keep_its_look(snow):
    ground, tree = add_mesh(shapes.saddle(3, bend=0), show=True), add_mesh(shapes.sphere(0.1, 1))
    tree.parent, ground.instance_type = ground, "VERTS"
    for ground.snow_curvature.on_instances in (True, False):
        depsgraph = bpy.context.evaluated_depsgraph_get()
        (trees,) = (item for item in measured_placements(depsgraph, scene_look(depsgraph)) if item.instance_batch)
        assert trees.is_snow == ground.snow_curvature.on_instances


def test_of_two_linked_duplicates_in_a_collection_one_may_be_snow(snow):
    source = hidden(shapes.sphere(0.3, 2))
    source.objects.link(twin := source.objects[0].copy())
    twin.location.x, twin.snow_curvature.show, snow.view = 0.7, True, "MEAN"
    bpy.ops.object.collection_instance_add(collection=source.name)
    assert pixels(top_view(0.1, 4, centre=(0.7, 0)))[..., 0] == pytest.approx(1 / 0.3, rel=0.02)
