"""Tables of floats stay exact for millions of instances, and what a GPU cannot hold is refused in plain words."""

from dataclasses import replace

import bpy
import gpu
import numpy as np
import pytest
import shapes
from courtyards import box, start
from helpers import add_mesh, top_view

from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.device import Device
from snow_curvature.drawing.gpu.resources import Target, data_texture
from snow_curvature.drawing.object_light.blas import build_blas
from snow_curvature.drawing.object_light.blas_cache import BlasCache
from snow_curvature.drawing.object_light.bodies import placement_map
from snow_curvature.drawing.object_light.cache import FOR_PICTURES, ObjectLightCache
from snow_curvature.drawing.object_light.tracer import tracer_of
from snow_curvature.drawing.pictures import draw_pixels
from snow_curvature.drawing.renderer import Output
from snow_curvature.geometry.steps import finish
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.instance_batches import InstanceBatch
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.cache.shapes import Shape

TRIANGLE = ([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]])


def placements(look):
    return measured_placements(bpy.context.evaluated_depsgraph_get(), look)


def far_away(placement, count):
    """As a batch of instances in a row, from x = -10 downwards."""
    matrices = np.tile(np.eye(4), (count, 1, 1))
    matrices[:, 0, 3] = -10 - 1e-4 * np.arange(count)
    return replace(placement, matrix=matrices[0], instance_batch=InstanceBatch(matrices))


@pytest.mark.slow
def test_rays_find_their_own_object_among_over_a_million_instances(snow):
    add_mesh(TRIANGLE)
    for index in range(1, 7):
        box((3 * index, 0, -index), (1, 1, 1))
    triangle, *boxes = sorted(placements(Look()), key=lambda item: item.matrix[0, 3])
    blas_cache = BlasCache()
    bodies = finish(blas_cache.bodies(placement_map([far_away(triangle, 2**20), *boxes])))
    which = np.arange(1, 7)

    def work():
        device = Device()
        tracer = finish(tracer_of(bodies, blas_cache.table(device)))
        origins = np.outer(which, (3, 0, 0)) - tracer.centre
        return finish(tracer.entries(device, which, origins, np.tile((0, 0, -1), (6, 1))))[:, 3]

    assert with_gpu(work) == pytest.approx(which - 0.5, abs=1e-4)


@pytest.mark.parametrize("count", [40_000, pytest.param(2**21, marks=pytest.mark.slow)])
def test_a_thin_cover_looks_the_same_after_many_instances(snow, count):
    add_mesh(TRIANGLE)
    vertices, triangles = shapes.saddle(33, bend=0)[:2]
    vertices[:, 2] = 0.3 * np.sin(5 * vertices[:, 0])
    add_mesh((20 * vertices, triangles), show=True)
    look = Look(thin_cover=True, shadows=False, object_light=False, glitter=False, relief=False)
    triangle, hills = sorted(placements(look), key=lambda item: item.is_snow)
    alone, after = (
        draw_pixels(scene, look, top_view(8, 128), Output(linear=True))
        for scene in ([hills], [far_away(triangle, count), hills])
    )
    assert 0.05 < np.mean(alone[..., 0] < 0.3 * alone[..., 0].max()) < 0.95  # bare rock
    assert np.mean(np.abs(after - alone) > 0.01) < 0.002


def test_the_last_of_many_instances_has_its_own_row_in_the_table_of_objects(snow):
    """The grain is anchored to the instance, so it shows which row was read."""
    add_mesh(TRIANGLE, show=True)
    look = Look(shadows=False, object_light=False, glitter=False)
    (triangle,) = placements(look)
    many = far_away(triangle, 40_000)
    many.matrices[-1] = np.eye(4)
    few = replace(many, instance_batch=InstanceBatch(many.matrices[[0, -1]]))
    last, second = (draw_pixels([one], look, top_view(0.1, 32, (0.2, 0.2)), Output()) for one in (many, few))
    assert second[..., 0].std() > 1e-3
    assert last == pytest.approx(second, abs=1e-3)


@pytest.mark.parametrize("triangles", [1, 3, 4, 9])
def test_every_mesh_starts_at_an_even_texel_which_a_float_holds_twice_as_far(triangles):
    vertices = np.random.default_rng(0).normal(size=(3 * triangles, 3)).astype(np.float32)
    assert len(finish(build_blas(Shape(vertices, np.arange(3 * triangles).reshape(-1, 3)), None)).texels) % 2 == 0


def test_too_many_instances_for_rays_are_reported_at_every_redraw():
    start()
    (ground,) = placements(Look())
    scene = [replace(ground, instance_batch=InstanceBatch(np.broadcast_to(np.eye(4), (9_000_000, 4, 4))))]

    def work():
        cache = ObjectLightCache()
        for _ in range(2):
            with pytest.raises(ValueError, match="9,000,000 instances are too many"):
                cache.update(Device(), scene, Look(), FOR_PICTURES)

    with_gpu(work)


@pytest.mark.parametrize("make", [lambda side: data_texture(np.zeros((side, 1, 4))), lambda side: Target(side, 1)])
def test_a_texture_beyond_the_gpus_limit_is_refused_in_plain_words(make):
    def work():
        make(limit := gpu.capabilities.max_texture_size_get())
        make(limit + 1)

    with pytest.raises(ValueError, match="too large for this GPU"):
        with_gpu(work)
