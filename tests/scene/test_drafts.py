"""The viewport's light while a mesh deforms, and once it has come to rest."""

import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh, hidden, view_from
from mathutils import Euler, Vector

from snow_curvature.drawing.pictures import draw_pixels
from snow_curvature.drawing.renderer import Output
from snow_curvature.lighting.fields.recipe import Recipe
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.cache.scene_cache import SceneCache
from snow_curvature.scene.data.meshes import read_triangles, read_vertices


def test_a_sculpted_bump_gets_its_true_light_at_rest(snow):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=60, y_subdivisions=60)
    mesh, bpy.context.object.snow_curvature.show = bpy.context.object.data, True

    def occlusion(scene_cache):
        scene_cache.invalidate()
        scene_cache.update(bpy.context.evaluated_depsgraph_get(), Recipe.of(Look(creases="NONE")), False, False)
        scene_cache.work()
        return scene_cache.placements[0].fields.columns["surroundings"][:, 3]

    occlusion(scene_cache := SceneCache(interactive=True))
    for vertex in mesh.vertices:
        vertex.co.z = 0.24 * np.exp(-vertex.co.length_squared / 0.08**2)
    afresh = occlusion(SceneCache(interactive=True))
    assert np.abs(occlusion(scene_cache) - afresh).max() > 0.03
    (field_cache,) = scene_cache.rough_field_caches
    field_cache.refine_after(1000)
    assert not field_cache.busy
    field_cache.refine_after(0)
    assert np.array_equal(occlusion(scene_cache), afresh)
    assert not scene_cache.rough_field_caches


class Deforming:
    """A viewport's stage for a mesh that is large enough to be drafted."""

    def __init__(self, vertices, triangles, **settings):
        self.item, self.look = add_mesh((vertices, triangles), show=True), Look(**settings)
        self.scene_cache = SceneCache(interactive=True)
        self.at_rest = self.columns()

    def move(self, vertices):
        self.item.data.attributes["position"].data.foreach_set("vector", vertices.astype(np.float32).ravel())
        self.item.data.update()
        return self.columns()

    def placements(self, scene_cache=None):
        return measured_placements(bpy.context.evaluated_depsgraph_get(), self.look, scene_cache or self.scene_cache)

    def columns(self, scene_cache=None):
        return self.placements(scene_cache)[0].fields.columns


GRID = shapes.saddle(190, bend=0)[:2]
X, Y, _ = GRID[0].T


def with_heights(heights):
    return np.column_stack([X, Y, heights])


@pytest.mark.parametrize("size", [0.01, 3000])
def test_the_light_of_a_large_mesh_runs_with_its_waves(snow, size):
    def waves(phase):
        return size * with_heights(0.05 * np.sin(12 * X + phase) * np.cos(5 * Y))

    mesh = Deforming(waves(0), GRID[1])
    moving, true = mesh.move(waves(2)), mesh.columns(SceneCache())
    for name, part in (("surroundings", 3), ("surroundings", slice(2)), ("normal_curvature", 3)):
        draft, before, wanted = (columns[name][:, part] for columns in (moving, mesh.at_rest, true))
        assert 0 < shapes.rms(draft - wanted) / shapes.rms(before - wanted) < 0.2
    assert moving["normal_curvature"][:, :3] == pytest.approx(true["normal_curvature"][:, :3], abs=1e-6)
    mesh.scene_cache.rough_field_caches[0].refine_after(0)
    assert np.array_equal(mesh.columns()["surroundings"], true["surroundings"])


def test_a_stroke_on_a_large_mesh_leaves_the_far_detail_as_it_was(snow):
    rough = 0.004 * np.sin(90 * X) * np.sin(70 * Y)
    dent = -0.1 * np.maximum(1 - ((X + 0.7) ** 2 + (Y + 0.7) ** 2) / 0.2**2, 0) ** 2
    mesh, is_far = Deforming(with_heights(rough), GRID[1]), np.minimum(X, Y) > 0
    moving = mesh.move(with_heights(rough + dent))
    for name in ("surroundings", "normal_curvature"):
        before = mesh.at_rest[name][is_far, 3]
        assert shapes.rms(moving[name][is_far, 3] - before) < 0.05 * before.std()
    assert moving["surroundings"][dent.argmin(), 3] > mesh.at_rest["surroundings"][:, 3].max() + 0.1


@pytest.mark.parametrize("settings", [{"source": "GAUSSIAN"}, {"auto_scale": False}, {"model": "SEIPEL_HAST"}])
def test_a_source_that_the_user_chose_is_not_blurred(snow, settings):
    bumps = 0.004 * np.sin(40 * X) * np.sin(30 * Y)
    mesh = Deforming(with_heights(bumps), GRID[1], **settings)
    moving, true = (
        one["normal_curvature"][:, 3] for one in (mesh.move(with_heights(-bumps)), mesh.columns(SceneCache()))
    )
    assert shapes.rms(moving - true) < 0.01 * shapes.rms(true)


def test_a_view_of_data_is_never_drafted(snow):
    mesh = Deforming(with_heights(0 * X), GRID[1], view="MEAN")
    assert mesh.move(with_heights(-(X**2) / 2))["data"][np.abs(X) < 0.02, 0] == pytest.approx(0.5, rel=0.02)


def box(cuts=20):
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.subdivide(number_cuts=cuts)
    bpy.ops.object.mode_set(mode="OBJECT")
    mesh = bpy.context.object.data
    bpy.data.objects.remove(bpy.context.object)
    return read_vertices(mesh).astype(float), read_triangles(mesh)


@pytest.mark.parametrize("scale", [1, -1])
@pytest.mark.parametrize("model", ["NATURAL", "SEIPEL_HAST"])
def test_creases_ride_along_on_a_box_that_a_bone_turns_over(snow, model, scale):
    vertices, triangles = box()
    mesh = Deforming(vertices, triangles, model=model, glitter=False, relief=False, shadows=False, radius=0.3)
    mesh.item.scale.x = scale
    mesh.columns()
    mesh.move(vertices @ np.array(Euler((2.6, 0.7, 1.9)).to_matrix()) + (0.2, 0, 0.1))
    drafted, true = mesh.placements(), mesh.placements(SceneCache())
    assert drafted[0].fields.lines.has_moved
    draft, wanted = (draw_pixels(one, mesh.look, view_from((3, -5, 3)), Output(linear=True)) for one in (drafted, true))
    assert np.abs(draft - wanted).max() < 0.02 * wanted[..., :3].max()


def test_a_hard_surface_that_is_dented_gets_the_dents_light(snow):
    vertices, triangles = box(40)
    mesh, dented = Deforming(vertices, triangles), vertices.copy()
    dented[:, 2] -= 0.2 * (vertices[:, 2] == 1) * np.exp(-(vertices[:, 0] ** 2 + vertices[:, 1] ** 2) / 0.1)
    mesh.move(dented)
    middle = np.abs(vertices - (0, 0, 1)).sum(axis=1).argmin()
    for name in ("normal_curvature", "surroundings"):
        draft, wanted = (
            one[0].at_vertices(one[0].fields.columns[name])[middle, 3]
            for one in (mesh.placements(), mesh.placements(SceneCache()))
        )
        assert (abs(wanted) > 0.1, draft) == (True, pytest.approx(wanted, rel=0.2))


def test_custom_normals_turn_with_their_surface(snow):
    vertices, triangles = GRID
    mesh, turn = Deforming(vertices, triangles), np.array(Euler((3.0, 0.2, 2.0)).to_matrix())
    mesh.item.data.shade_smooth()
    mesh.item.data.normals_split_custom_set_from_vertices([(0.6, 0, 0.8)] * len(vertices))
    assert mesh.columns()["normal_curvature"][:, :3] - (0.6, 0, 0.8) == pytest.approx(0, abs=2e-3)  # not a draft's
    assert mesh.move(vertices @ turn)["normal_curvature"][:, :3] - (0.6, 0, 0.8) @ turn == pytest.approx(0, abs=2e-3)


def test_a_seam_that_opens_is_not_held_together(snow):
    half, triangles = shapes.saddle(130, bend=0)[:2]
    vertices = np.vstack([half, half + np.array([2, 0, 0])])
    mesh = Deforming(vertices, np.vstack([triangles, triangles + len(half)]))
    vertices[len(half) :, 2] = 1
    assert mesh.move(vertices)["normal_curvature"] - (0, 0, 1, 0) == pytest.approx(0, abs=1e-4)


def test_refining_gives_way_when_the_mesh_moves_again(snow):
    vertices, triangles = box()
    mesh = Deforming(vertices, triangles)
    mesh.move(vertices * 1.01)
    mesh.scene_cache.rough_field_caches[0].refine_after(0)
    while not mesh.scene_cache.busy_field_caches[0].progress:
        mesh.scene_cache.work(1e-4)
    before = mesh.at_rest["crease_place"]
    assert np.array_equal(mesh.move(vertices * (1.05, 1, 1) + 0.1 * vertices[:, ::-1])["crease_place"], before)


@pytest.mark.parametrize("side", [40, 180], ids=["in full", "drafted"])
def test_a_quad_that_blender_cuts_anew_does_not_put_the_light_out(snow, side):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=side, y_subdivisions=side)
    item, scene_cache, look = bpy.context.object, SceneCache(interactive=True), Look()
    item.snow_curvature.show = True
    before = measured_placements(bpy.context.evaluated_depsgraph_get(), look, scene_cache)[0].shape.triangles
    item.data.vertices[side * (side + 2) // 2].co.xy += Vector((1.4, -1.4)) / side
    scene_cache.invalidate()
    scene_cache.update(bpy.context.evaluated_depsgraph_get(), Recipe.of(look), False, True)
    (placement,) = scene_cache.placements
    assert (placement.shape.triangles != before).any()
    assert placement.overview
    scene_cache.work()
    for field_cache in scene_cache.rough_field_caches:
        assert side == 180
        field_cache.refine_after(0)
    scene_cache.work()
    true = measured_placements(bpy.context.evaluated_depsgraph_get(), look)[0].fields.columns
    assert all(np.array_equal(placement.fields.columns[name], true[name]) for name in true)


def test_creases_that_are_switched_on_in_mid_animation_stay(snow):
    vertices, triangles = box(71)
    mesh = Deforming(vertices, triangles, creases="NONE")
    mesh.look = Look()
    assert all("crease_place" in mesh.move(vertices * size) for size in (1.01, 1.02))


def test_the_scale_does_not_jump_when_rough_ground_moves(snow):
    waves = np.random.default_rng(0).normal(size=(200, 3)) * np.geomspace(30, 150, 200)[:, None]
    heights = sum(0.01 * np.sin(a * X + b * Y + c) / np.hypot(a, b) for a, b, c in waves)
    mesh = Deforming(with_heights(heights), GRID[1])
    at_rest = mesh.placements()[0].overview.scale
    mesh.move(with_heights(-heights))
    assert mesh.placements()[0].overview.scale == pytest.approx(at_rest, rel=0.2)


def test_ripples_that_flatten_leave_hardly_a_trace(snow):
    mesh = Deforming(with_heights(0.006 * np.sin(60 * X) * np.sin(50 * Y)), GRID[1])
    flat = mesh.move(with_heights(0 * X))["normal_curvature"][:, 3]
    assert shapes.rms(flat) < 0.1 * shapes.rms(mesh.at_rest["normal_curvature"][:, 3])


def test_a_part_that_grows_from_nothing_is_measured(snow):
    (cube, faces), ball = box(), shapes.sphere(0.5, 3)
    mesh = Deforming(np.vstack([cube, 0 * ball.vertices + 3]), np.vstack([faces, ball.triangles + len(cube)]))
    mesh.move(np.vstack([cube, ball.vertices + 3]))
    (placement,) = mesh.placements()
    found = placement.at_vertices(placement.fields.columns["normal_curvature"])[len(cube) :]
    assert found == pytest.approx(np.column_stack([2 * ball.vertices, ball.mean]), abs=0.03)


def test_the_rim_of_a_flattened_ball_goes_when_it_is_drawn_out(snow):
    vertices, triangles = shapes.sphere(1, 4)[:2]
    mesh = Deforming(np.column_stack([vertices[:, :2], 0.01 * np.sign(vertices[:, 2])]), triangles)
    assert ("crease_place" in mesh.at_rest, "crease_place" in mesh.move(vertices * (1, 1, 2))) == (True, False)


@pytest.mark.parametrize("face", ["quad", "n-gon"])
def test_a_hard_surface_is_drawn_with_the_triangles_that_blender_has_now(snow, face):
    bpy.ops.mesh.primitive_cylinder_add(vertices=24)
    item, scene_cache = bpy.context.object, SceneCache(interactive=True)
    item.snow_curvature.show = True
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=60, y_subdivisions=60, location=(5, 0, 0))
    bpy.ops.object.mode_set(mode="OBJECT")
    before = measured_placements(bpy.context.evaluated_depsgraph_get(), Look(), scene_cache)[0].shape.triangles
    if face == "quad":
        item.data.vertices[48 + 30 * 62].co.xy += Vector((1.4, -1.4)) / 60
    for vertex in item.data.vertices[:48] if face == "n-gon" else ():
        vertex.co.xy *= 0.3 if vertex.index % 6 < 2 else 1
    (placement,) = measured_placements(bpy.context.evaluated_depsgraph_get(), Look(), scene_cache)
    assert (placement.shape.triangles != before).any()
    assert np.array_equal(placement.copies.source[placement.copies.triangles], placement.shape.triangles)
    assert placement.fields.lines.has_moved == (face == "quad")


def test_an_instance_that_deforms_keeps_its_light_between_frames(snow):
    collection, scene_cache, is_lit = hidden(shapes.torus(320, 100)), SceneCache(interactive=True), []
    collection.objects[0].snow_curvature.show = True
    collection.objects[0].modifiers.new("", "WAVE").height = 0.05
    bpy.ops.object.collection_instance_add(collection=collection.name)
    for frame in range(1, 21):
        bpy.context.scene.frame_set(frame)
        scene_cache.invalidate()
        scene_cache.update(bpy.context.evaluated_depsgraph_get(), Recipe.of(Look()), False, True)
        is_lit.append(bool(scene_cache.placements[0].overview))
        scene_cache.work()
    assert is_lit == [False] + [True] * 19
