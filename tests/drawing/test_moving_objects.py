"""The light from objects keeps in step with an animation."""

import bpy
import numpy as np
import pytest
import shapes
from animations import ANIMATIONS, ONLY_DRAFTS, frames_of, played
from courtyards import BLACK, box, hidden_by_a_wall, sheet, under_the_sky
from helpers import add_mesh, configure, hidden, scatter, top_view, view_from
from mathutils import Matrix

from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.device import Device
from snow_curvature.drawing.object_light.blas_cache import BlasCache
from snow_curvature.drawing.object_light.bodies import placement_map
from snow_curvature.drawing.object_light.cache import FOR_PICTURES, ObjectLightCache, TimeBudget
from snow_curvature.geometry.steps import finish
from snow_curvature.lighting.look import Look
from snow_curvature.scene.looks import scene_look

ONE_STEP = TimeBudget(slice=0, draft=(0, 0), rest=np.inf)  # a machine too slow for anything
FEW_PROBES = Look(object_light_probes=500)
BESIDE_THE_WALL = top_view(2, 33, (2, 0))
OPEN_SKY = 1 - hidden_by_a_wall((np.arange(33) + 0.5) * 4 / 33, 2, 2)


def seen(pose, times, view, time_budget=ONLY_DRAFTS):
    """The share of the sky, as [frame, row, column]."""
    look = scene_look(bpy.context.evaluated_depsgraph_get()).replace(object_light_probes=16_000)
    return played(frames_of(pose, times, look), look, view, time_budget)[..., 0]


def arriving_wall(way):
    """Gives a pose. At 0 the wall is elsewhere, and at 1 it is beside the view."""
    wall = box((-0.5, 0, 1), (1, 4, 2), BLACK)
    rest = np.array([vertex.co for vertex in wall.data.vertices])
    if way == "instanced":
        brick = hidden((rest, [polygon.vertices[:] for polygon in wall.data.polygons]))
        bpy.data.objects.remove(wall)
        wall = scatter(brick, [Matrix.Translation((-0.5, y - 1.5, z + 0.5)) for y, z in np.ndindex(4, 2)])
        wall.color = brick.objects[0].color = (0, 0, 0, 1)
    start = wall.location.x

    def pose(time):
        if way == "deformed":
            wall.data.vertices.foreach_set("co", (rest + np.array([3 * (1 - time), 0, 0])).ravel())
            wall.data.update()
        elif way == "shown":
            wall.hide_viewport = time < 1
        else:
            wall.location.x = start + 3 * (1 - time)

    return pose


@pytest.mark.parametrize("way", ["moved", "deformed", "shown", "instanced"])
@pytest.mark.parametrize("size", [12, 2000])
def test_a_wall_hides_its_form_factor_in_the_frame_in_which_it_arrives(way, size):
    under_the_sky(size)
    shares = seen(arriving_wall(way), (0, 0.5, 1), BESIDE_THE_WALL)[:, 16]
    assert np.abs(shares[0] - OPEN_SKY).max() > 0.3
    assert np.abs(shares[-1] - OPEN_SKY)[2:].max() < 0.04


@pytest.mark.parametrize("way", ["moved", "hidden"])
def test_what_leaves_takes_its_shade_along_and_bares_the_roof_behind_it(way):
    under_the_sky()
    sheet((0, 0, 1), 2, BLACK)
    crate = box((0, 0, 0.2), (0.8, 0.8, 0.6), BLACK)

    def pose(time):
        crate.location.x, crate.hide_viewport = 40 * time, bool(time) and way == "hidden"

    before, after = seen(pose, (0, 1), view_from((3, 0, 0.8), size=(33, 33)))[:, 16, 16]
    assert before < 0.05
    assert 1 - after == pytest.approx(4 / np.pi / np.sqrt(2) * np.arctan(1 / np.sqrt(2)), abs=0.02)


def test_the_shade_of_what_stands_still_neither_coarsens_nor_flickers():
    under_the_sky(40)
    box((-0.5, 0, 1), (1, 4, 2), BLACK)
    ball = add_mesh(shapes.sphere(0.4, 2))
    shares = seen(lambda time: setattr(ball, "location", (-1.5, time - 0.5, 0.4)), (0, 0.3, 0.7, 1), BESIDE_THE_WALL)
    assert np.abs(shares[0, 16] - OPEN_SKY)[2:].max() < 0.03
    assert np.ptp(shares[:, 4:-4, 3:], axis=0).max() < 0.004  # the wall hides the ball


def test_a_new_object_does_not_put_out_the_light_of_the_others():
    under_the_sky()
    box((-0.5, 0, 1), (1, 4, 2), BLACK)
    crate = box((-3, 0, 0.5), (1, 1, 1))
    shares = seen(lambda time: setattr(crate, "hide_viewport", not time), [0] * 40 + [1], BESIDE_THE_WALL, ONE_STEP)
    assert shares[0].min() > 0.99  # the first trace takes many frames
    assert np.abs(shares[-1, 16] - OPEN_SKY)[2:].max() < 0.03


def test_a_forest_that_is_left_out_of_a_draft_in_part_still_shades_the_mover():
    under_the_sky(200)
    ring = [Matrix.Translation((1.3 * np.cos(turn), 1.3 * np.sin(turn), 1)) for turn in np.arange(8) * np.pi / 4]
    far = [Matrix.Translation((x, 80, 1)) for x in range(-40, 40, 4)]
    scatter(hidden(shapes.sphere(0.5, 2)), far + ring).color = (0, 0, 0, 1)
    crate = box((0, 0, 0.2), (0.4, 0.4, 0.4))
    drafted, full = (
        seen(lambda time: setattr(crate.location, "x", 5 - 5 * time), (0, 1), top_view(0.1, 3), time_budget)[1, 1, 1]
        for time_budget in (ONLY_DRAFTS, FOR_PICTURES)
    )
    assert full < 0.85
    assert drafted == pytest.approx(full, abs=0.02)


@pytest.mark.parametrize("build", ANIMATIONS)
def test_a_draft_is_close_to_the_full_trace(build):
    look, view = Look(glitter=False, relief=False, sun_strength=0), view_from((2.5, -9, 4.5), (0.3, -1, 0.3))
    frames = frames_of(build(), (0, 0.5, 1), look)
    drafted, (truth,) = played(frames, look, view, ONLY_DRAFTS)[-1], played(frames[-1:], look, view, FOR_PICTURES)
    is_drawn = truth[..., 3] > 0
    errors = np.abs(drafted - truth)[is_drawn][:, :3].mean(axis=1) / truth[is_drawn][:, :3].mean()
    assert 0 < errors.mean() < 0.01
    assert np.quantile(errors, 0.99) < 0.06


def moving_wall(way, count):
    under_the_sky(12)
    return frames_of(arriving_wall(way), np.linspace(0, 1, count), FEW_PROBES)


def test_only_geometry_is_traced_again():
    under_the_sky()
    box((0, 0, 1), (1, 4, 2))
    first, again = frames_of(lambda _: None, (0, 1), FEW_PROBES)

    def work():
        cache, device = ObjectLightCache(), Device()
        light, trace = cache.update(device, first, FEW_PROBES, FOR_PICTURES).light.read(), cache.trace
        turned = cache.update(device, again, FEW_PROBES.replace(sun_azimuth=1), ONE_STEP)
        assert cache.trace is trace
        assert not cache.is_refining
        assert np.abs(turned.light.read() - light).max() > 0.1

    with_gpu(work)


def test_a_rest_brings_the_very_light_of_a_saved_picture():
    frames = moving_wall("deformed", 3)

    def work():
        cache, device = ObjectLightCache(), Device()
        for placements in (*frames, frames[-1]):
            cache.update(device, placements, FEW_PROBES, ONLY_DRAFTS)
        assert cache.trace.draft
        assert cache.is_refining
        rested = cache.update(device, frames[-1], FEW_PROBES, ONLY_DRAFTS._replace(rest=0))
        assert not cache.is_refining
        return rested.light.read(), ObjectLightCache().update(device, frames[-1], FEW_PROBES, FOR_PICTURES).light.read()

    assert np.array_equal(*with_gpu(work))


def test_traces_finish_although_every_frame_brings_a_change():
    frames = moving_wall("moved", 150)

    def work():
        cache, device, traces = ObjectLightCache(), Device(), []
        for placements in frames:
            cache.update(device, placements, FEW_PROBES, ONE_STEP)
            traces.append(cache.trace)
        assert traces[0] is None
        assert any(trace and not trace.draft for trace in traces)
        assert len({id(trace) for trace in traces if trace and trace.draft}) >= 2

    with_gpu(work)


@pytest.mark.parametrize("leans", [(0, 0, 3), (4, 4.01, -4)], ids=["out of its box", "across its box"])
def test_a_mesh_that_outruns_a_slow_trace_is_lit_all_over(leans):
    """Black ground hides half of the sky from an upright wall, wherever that is."""
    under_the_sky(1e-3)
    sheet((0, 0, 0), 400, BLACK)
    wall = box((0, 0, 1), (0.2, 1, 2))
    rest = np.array([vertex.co for vertex in wall.data.vertices])

    def pose(lean):
        wall.data.vertices.foreach_set("co", (rest + np.outer(rest[:, 2], (0, lean, 0))).ravel())
        wall.data.update()

    look = scene_look(bpy.context.evaluated_depsgraph_get()).replace(curvature_strength=0)
    view = view_from((9, 0, 1), (0, 0, 1))
    *_, lagging = played(frames_of(pose, leans, look), look, view, [FOR_PICTURES, ONLY_DRAFTS, ONE_STEP])
    shares = lagging[..., 0][lagging[..., 0] > 0.1]
    assert len(shares) > 200
    assert np.abs(shares - 0.5).max() < 0.1


def test_what_has_stopped_gets_its_full_light_back_while_the_rest_moves_on():
    under_the_sky(40)
    arrive, ball = arriving_wall("moved"), add_mesh(shapes.sphere(0.4, 1))

    def pose(frame):
        arrive(min(frame, 1))
        ball.location = (-1.5, 0.1 * frame - 0.7, 0.4)

    shares = seen(pose, range(15), BESIDE_THE_WALL)[:, 4:-4, 3:]
    assert np.ptp(shares[2:5], axis=0).max() > 0.004 > np.ptp(shares[-3:], axis=0).max()
    assert np.abs(shares[-1, 12] - OPEN_SKY[3:]).max() < 0.02


def test_no_sunlight_lingers_in_the_shadow_of_what_moves():
    under_the_sky(30)
    box((0, 0, 0.5), (1, 1, 1))
    roof = box((0, 0, 2), (12, 12, 0.2), BLACK)
    configure(bpy.context.scene.snow_curvature, sun_strength=5, sky_strength=0, sun_elevation=0.9, glitter=False)
    view = view_from((-2, -3, 1.7), (0, 0, 0))
    _, shaded, sunlit = seen(lambda time: setattr(roof.location, "x", time), (0, 0.01, 40), view)[:, :60]
    assert shaded.max() < 0.1 * np.median(sunlit)


def test_a_mesh_that_appears_does_not_take_the_place_of_one_that_stands_still(snow):
    going, _, coming = (add_mesh(shapes.sphere(radius, 1), show=True) for radius in (1, 2, 3))

    def pose(time):
        going.hide_viewport, coming.hide_viewport = time == 1, time == 0

    def work():
        blas_cache, device, textures = BlasCache(), Device(), []
        for placements in frames:
            finish(blas_cache.bodies(placement_map(placements)))
            textures.append(blas_cache.table(device).texture)
        assert textures[0] is not textures[1]

    frames = frames_of(pose, (0, 1), Look(model="LAMBERT"))
    with_gpu(work)


def test_meshes_written_over_their_old_selves_give_the_table_of_a_fresh_upload(snow):
    random = np.random.default_rng(0)
    balls = [add_mesh(shapes.sphere(1, level), show=True) for level in (1, 3, 0, 2, 3)]

    def pose(_):
        for ball in random.choice(balls, 2):
            ball.data.transform(Matrix.Translation(random.normal(size=3)))
            ball.data.update()

    def work():
        blas_cache, device, textures = BlasCache(), Device(), []
        for placements in frames:
            bodies = finish(blas_cache.bodies(placement_map(placements)))
            table = blas_cache.table(device)
            buffer = table.texture.read()
            buffer.dimensions = 4 * table.texture.width * table.texture.height
            expected = np.concatenate([body.blas.texels for body in bodies]).ravel()
            assert np.array_equal(np.array(buffer, np.float32)[: len(expected)], expected)
            textures.append(table.texture)
        assert textures[0] is textures[-1]

    frames = frames_of(pose, range(6), Look(model="LAMBERT"))
    with_gpu(work)
