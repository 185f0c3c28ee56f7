"""Rays are traced in draws that are sized by their time, and the result does not depend on those sizes."""

from itertools import cycle

import bpy
import courtyards
import numpy as np
import pytest

from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.device import Device
from snow_curvature.drawing.gpu.timed_draws import DrawSizer, block_order
from snow_curvature.drawing.object_light.blas_cache import BlasCache
from snow_curvature.drawing.object_light.bodies import placement_map
from snow_curvature.drawing.object_light.traces import full_trace
from snow_curvature.geometry.steps import finish
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements

BLOCKS = 4096  # of the default number of probes
PLACES = np.arange(BLOCKS) / BLOCKS


def draw_times(costs, latency=0.0):
    """The seconds of each draw on a GPU where the blocks have these costs."""
    sizer, waiting, times = DrawSizer(4), costs[block_order(len(costs))], []
    while len(waiting):
        times.append(latency + waiting[: sizer.blocks].sum())
        waiting = waiting[sizer.blocks :]
        sizer.record(times[-1])
    return times


@pytest.mark.parametrize(
    "is_costly",
    [PLACES >= 0, PLACES > 0.5, PLACES > 0.98, PLACES < 0.1, np.abs(PLACES * 4 % 1 - 0.6) < 0.05],
    ids=["all", "the later half", "the last few", "the first", "in stripes"],
)
def test_no_draw_is_long_wherever_the_costly_rays_are(is_costly):
    costs = np.where(is_costly, 0.025, 1e-5)
    times = draw_times(costs)
    assert max(times) < 0.25
    assert sum(times) == pytest.approx(costs.sum())


def test_cheap_rays_take_few_draws():
    assert len(draw_times(np.full(BLOCKS, 1e-6))) == 7  # 2 + 8 + ... + 2048 is not yet all


def test_a_driver_that_is_slow_to_answer_still_gets_large_draws():
    assert len(draw_times(np.full(BLOCKS, 1e-6), latency=0.06)) < 20


def test_the_light_is_the_same_however_the_rays_are_split(monkeypatch):
    courtyards.porch(1, courtyards.BRICK)
    look = Look(object_light_probes=1500)
    scene = placement_map(measured_placements(bpy.context.evaluated_depsgraph_get(), look))

    def light(device, sizes):
        sizes = cycle(sizes)
        monkeypatch.setattr(DrawSizer, "record", lambda sizer, _: setattr(sizer, "blocks", next(sizes)))
        whole = finish(full_trace(device, BlasCache(), scene, look.object_light_probes)).still
        roofless = finish(whole.without(device, [list(scene)[-1]]))
        return np.array([probes.light(device, look, scene).read() for probes in (whole, roofless)])

    def work():
        device = Device()
        return [light(device, sizes) for sizes in ([10**9], [1], [3, 150, 17])]

    at_once, *split = with_gpu(work)
    assert np.abs(at_once[0] - at_once[1]).max() > 0.1
    assert all(np.array_equal(one, at_once) for one in split)


def test_a_driver_that_makes_every_draw_slow_gets_few_of_them():
    assert len(draw_times(np.full(BLOCKS, 1e-5), latency=0.13)) < 30
