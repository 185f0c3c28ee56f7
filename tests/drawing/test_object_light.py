"""Other objects hide the sky and bounce light."""

from dataclasses import replace

import bpy
import courtyards
import numpy as np
import pytest
import shapes
from courtyards import BLACK, BRICK, box, hidden_by_a_wall, sheet, under_the_sky
from helpers import add_mesh, configure, hidden, pixels, scatter, top_view, view_from
from mathutils import Matrix
from mathutils.bvhtree import BVHTree

from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.device import Device
from snow_curvature.drawing.object_light.blas_cache import BlasCache
from snow_curvature.drawing.object_light.bodies import placement_map
from snow_curvature.drawing.object_light.tracer import tracer_of
from snow_curvature.geometry.steps import finish
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements


@pytest.mark.parametrize(("size", "scale", "shift"), [(12, 1, 0), (2000, 1, 0), (12, 1e-3, 0), (12, 100, 1e5)])
def test_a_wall_on_one_quad_hides_its_form_factor(size, scale, shift):
    under_the_sky(size)
    box((-0.5, 0, 1), (1, 4, 2), BLACK)
    bpy.context.view_layer.update()
    for item in bpy.context.scene.objects:
        item.matrix_world = Matrix.Translation((shift, 0, 0)) @ Matrix.Scale(scale, 4) @ item.matrix_world
    seen = pixels(top_view(2 * scale, 33, (shift + 2 * scale, 0), 10 * scale))[16, :, 0]
    distance = (np.arange(33) + 0.5) * 4 / 33
    assert np.abs(1 - seen - hidden_by_a_wall(distance, 2, 2))[2:].max() < 0.02
    assert seen[0] < 0.62  # no bright seam at its foot


@pytest.mark.parametrize("flaw", ["none", "flipped", "mirrored"])
def test_a_single_sheet_overhead_hides_the_sky_from_either_side(flaw):
    ground = under_the_sky()
    roof = sheet((0, 0, 1), 2, BLACK)
    for item in (ground, roof) if flaw == "flipped" else ():
        item.data.flip_normals()
    ground.scale.x = roof.scale.x = -1 if flaw == "mirrored" else 1
    expected = 4 / np.pi / np.sqrt(2) * np.arctan(1 / np.sqrt(2))
    for eye in ((3, 0, 0.8), (-0.2, 0.3, 0.5)):
        assert 1 - pixels(view_from(eye, size=(33, 33)))[16, 16, 0] == pytest.approx(expected, abs=0.02)


def test_the_shade_stays_where_it_is_and_has_no_halo():
    under_the_sky(40)
    box((0, 0, 0.5), (1, 1, 1), BLACK)
    spot = (0.7, 0.2, 0)
    seen = [pixels(view_from(eye, spot, (33, 33)))[16, 16, 0] for eye in ((4, 1, 3), (1, 0, 0.3), (0.8, -30, 9))]
    assert max(seen) < 0.8
    assert np.ptp(seen) < 0.003
    # Far ground, seen just past the box's top.
    past = pixels(view_from((-3, 0, 1.85), (4.5, 0, 0), (33, 33)))[..., 0]
    assert past[13, 16] < 0.1
    assert past[17, 16] > 0.98


def test_a_sunlit_wall_lends_the_snow_its_color():
    courtyards.start()
    configure(
        bpy.context.scene.snow_curvature, relief=False, glitter=False, wrap=0, **courtyards.light_settings(20, 90)
    )
    wall = box((-0.5, 0, 1), (1, 4, 2), (0.8, 0, 0))
    red, green, _ = pixels(top_view(0.2, 5, (0.5, 0)))[2, 2, :3]
    direct = 0.9 * 0.8 * np.cos(np.radians(20)) * hidden_by_a_wall(0.5, 2, 2)
    assert direct < red - green < 1.7 * direct  # the sky and the ground light the wall too
    wall.visible_shadow = False
    assert np.ptp(pixels(top_view(0.2, 5, (0.5, 0)))[2, 2, :3]) < 1e-4


def test_instances_hide_as_much_as_objects():
    matrices = [Matrix.Translation((1.5 * x - 1.5, 1.5 * y - 1.5, 0.7)) for x, y in np.ndindex(3, 3)]
    ball, pictures = shapes.sphere(0.5, 2), []
    for is_instanced in (True, False):
        under_the_sky()
        if is_instanced:
            scatter(hidden(ball), matrices).color = (0, 0, 0, 1)
        for matrix in () if is_instanced else matrices:
            configure(add_mesh(ball), matrix_world=matrix, color=(0, 0, 0, 1))
        pictures.append(pixels(top_view(2, 32, height=0.1))[..., 0])
    assert pictures[1].min() < 0.6
    assert np.abs(pictures[0] - pictures[1]).mean() < 0.01


def test_snow_does_not_see_the_hills_that_it_covers():
    under_the_sky(1e-3)
    vertices, triangles = shapes.saddle(33, bend=0)[:2]
    vertices[:, 2] = 0.1 * np.sin(6 * vertices[:, 0])
    add_mesh((vertices, triangles), show=True)
    alone = pixels(top_view(0.8))
    configure(add_mesh((vertices - (0, 0, 0.02), triangles)), color=(0, 0, 0, 1))
    assert np.abs(pixels(top_view(0.8)) - alone).max() < 0.005


@pytest.mark.parametrize("settings", [{"object_light": False}, {"model": "LAMBERT"}, {"model": "SEIPEL_HAST"}])
def test_it_is_off_when_asked_and_in_the_published_models(settings):
    under_the_sky()
    configure(bpy.context.scene.snow_curvature, **settings)
    alone = pixels(top_view(1, 8, (1.1, 0)))
    box((-0.5, 0, 1), (1, 4, 2), BLACK)
    assert np.array_equal(pixels(top_view(1, 8, (1.1, 0))), alone)


def test_rays_meet_what_blenders_own_tree_finds(snow):
    random = np.random.default_rng(0)
    for count in (1, 2, 5, 37, 1000):
        soup = random.normal(size=(count, 1, 3)) * 0.6 + random.normal(size=(count, 3, 3)) / count**0.3
        item = add_mesh((soup.reshape(-1, 3), np.arange(3 * count).reshape(-1, 3)), show=True)
        item.location, item.rotation_euler, item.scale = *random.normal(size=(2, 3)), random.normal(1, 0.7, 3)
    placements = measured_placements(bpy.context.evaluated_depsgraph_get(), Look(model="LAMBERT", creases="NONE"))
    blas_cache = BlasCache()
    bodies = [replace(body, is_ground=False) for body in finish(blas_cache.bodies(placement_map(placements)))]
    worlds = [item.shape.vertices @ item.matrix[:3, :3].T + item.matrix[:3, 3] for item in placements]
    trees = [BVHTree.FromPolygons(world.tolist(), np.arange(len(world)).reshape(-1, 3).tolist()) for world in worlds]
    which, origins = random.integers(5, size=600), 3 * random.normal(size=(600, 3))
    directions = (
        np.array([worlds[index].mean(axis=0) for index in which]) + 0.4 * random.normal(size=(600, 3)) - origins
    )
    directions /= np.linalg.norm(directions, axis=1)[:, None]
    expected = np.array([trees[k].ray_cast(*ray)[3] or -1 for k, *ray in zip(which, origins, directions, strict=True)])

    def work():
        device = Device()
        tracer = finish(tracer_of(bodies, blas_cache.table(device)))
        return finish(tracer.entries(device, which, origins - tracer.centre, directions))[:, 3]

    assert 150 < (expected > 0).sum() < 550
    assert with_gpu(work) == pytest.approx(expected, abs=1e-3)


def test_the_bake_agrees_with_cycles_under_a_roof():
    ground = courtyards.porch(22, BRICK)
    truth = courtyards.path_traced(ground, 30, 130, 96)
    assert courtyards.mean_error(courtyards.baked(ground, **courtyards.light_settings(30, 130)), truth) < 0.02
    assert courtyards.mean_error(courtyards.baked(ground, object_light=False), truth) > 0.04


def test_a_baked_texture_has_it_too(tmp_path):
    ground = under_the_sky(4)
    sheet((0, 0, 1), 2, BLACK).select_set(False)
    ground.select_set(True)
    bpy.context.view_layer.objects.active = ground
    bpy.ops.snow_curvature.bake_texture(filepath=str(tmp_path / "light.exr"), kind="LIGHTING", size=17)
    middle = np.reshape(bpy.data.images["light.exr"].pixels, (17, 17, 4))[8, 8, 0]
    assert 1 - middle == pytest.approx(4 / np.pi / np.sqrt(2) * np.arctan(1 / np.sqrt(2)), abs=0.02)


@pytest.mark.parametrize("company", ["mountain", "joined twin", "floor"])
def test_the_shade_at_a_wall_outlasts_what_is_far_away(company):
    under_the_sky(40 if company == "floor" else 2000)
    bpy.context.scene.snow_curvature.property_unset("object_light_probes")
    wall = box((-0.5, 0, 1), (1, 4, 2), BLACK)
    if company == "joined twin":
        twin = box((70, 80, 1), (1, 4, 2), BLACK)
        with bpy.context.temp_override(active_object=wall, selected_editable_objects=[wall, twin]):
            bpy.ops.object.join()
    else:
        box(*{"mountain": ((-800, -700, 60), (300, 300, 120)), "floor": ((0, 0, -1.01), (400, 400, 2))}[company], BRICK)
    seen = pixels(top_view(2, 33, (2, 0)))[16, :, 0]
    assert np.abs(1 - seen - hidden_by_a_wall((np.arange(33) + 0.5) * 4 / 33, 2, 2))[2:].max() < 0.03


def pane_with_few_probes():
    """Returns a view of it."""
    under_the_sky(200)
    configure(bpy.context.scene.snow_curvature, object_light_probes=1000)
    box((0, 0, 1), (0.2, 0.2, 0.01), (0.8, 0.8, 0.8))
    box((70, 0, 25), (50, 50, 50), BLACK)  # it takes nearly all the probes
    return view_from((0.01, 0, 1.5), (0, 0, 1), (33, 33))


def test_a_pane_whose_probes_all_lie_in_its_frame_is_not_black():
    view = pane_with_few_probes()
    for side in (-0.1, 0.1):
        box((side, 0, 1), (0.06, 0.3, 0.06), BLACK), box((0, side, 1), (0.3, 0.06, 0.06), BLACK)
    # From its middle, the frame and the house hide less than half of the sky.
    assert 0.4 < pixels(view)[16, 16, 0] < 0.8


def test_a_closed_room_is_dark():
    view = pane_with_few_probes()
    box((0, 0, 2), (4, 4, 3.8), BLACK)
    assert pixels(view)[16, 16, 0] < 0.02
