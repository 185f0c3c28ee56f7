"""What gets drawn, and what has to be computed again."""

from math import radians

import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh, configure, pixels, top_view, view_from

from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.resources import Target
from snow_curvature.drawing.renderer import Output, Renderer
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.cache.scene_cache import SceneCache
from snow_curvature.scene.looks import scene_look


def placements(scene_cache=None):
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return measured_placements(depsgraph, scene_look(depsgraph), scene_cache)


def terrain(**details):
    bpy.ops.snow_curvature.add_terrain(**{"resolution": 65, **details})
    bpy.ops.snow_curvature.show_snow()
    return bpy.context.object


def test_the_evaluated_mesh_is_drawn(snow):
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.snow_curvature.show_snow()
    bpy.context.object.modifiers.new("Smooth", "SUBSURF").levels = 3
    assert len(placements()[0].shape.vertices) == 386


def test_hidden_objects_are_not_drawn(snow):
    add_mesh(shapes.sphere(1, 2), "Seen", show=True)
    add_mesh(shapes.sphere(2, 2), "Hidden", show=True).hide_set(True)
    assert [placement.name for placement in placements()] == ["Seen"]


def test_sun_constants_and_rigid_motion_recompute_nothing(snow):
    item, scene_cache = terrain(), SceneCache()
    item.scale = (1, 2, 3)
    fields = placements(scene_cache)[0].fields
    configure(snow, sun_elevation=1, gain_amount=1, curvature_strength=2)
    configure(item, location=(1, 2, 3), rotation_euler=(1, 2, 3))
    assert placements(scene_cache)[0].fields is fields
    item.data.vertices[100].co.z += 1
    assert placements(scene_cache)[0].fields is not fields


def test_sun_and_view_upload_no_mesh(snow):
    terrain()
    scene = placements()

    def uploads():
        renderer, counts = Renderer(), []
        with Target(32, 32, depth=True).bound():
            for step in range(3):
                look = Look(sun_elevation=0.2 + step / 4, gain_amount=step)
                renderer.draw(scene, look, view_from((5, step, 5), size=(32, 32)), Output())
                counts.append(list(renderer.device.batches.uploads._copies.values()))
        return [[id(copy) for _, copy in copies] for copies in counts]

    first, *later = with_gpu(uploads)
    assert first
    assert later == [first, first]


@pytest.mark.parametrize("model", ["NATURAL", "SEIPEL_HAST"])
def test_auto_scale_makes_size_irrelevant(snow, model):
    configure(snow, model=model, glitter=False, relief=False)
    images = []
    for size in (0.1, 10_000):
        item = terrain(size=size)
        images.append(pixels(top_view(size / 2.1, height=size)))
        bpy.data.objects.remove(item)
    assert images[0][..., :3].std() > 0.1
    assert shapes.rms(images[0] - images[1]) < 5e-3


def test_freezing_keeps_the_picture_and_fixes_the_scale(snow):
    terrain()
    before = pixels(top_view(4))
    bpy.ops.snow_curvature.freeze_scale()
    assert not snow.auto_scale
    assert np.abs(pixels(top_view(4)) - before).max() < 1e-3


def test_a_mirrored_object_is_not_inside_out(snow):
    configure(snow, glitter=False, relief=False)
    item = add_mesh(shapes.sphere(1, 4), show=True)
    view = view_from((0, -4, 1))
    before = pixels(view)
    item.scale.x = -1
    assert shapes.rms(pixels(view) - before) < 2e-3


def test_the_sun_follows_a_lamp_and_keyframes(snow):
    for frame, elevation in ((1, 0.2), (11, 0.6)):
        snow.sun_elevation = elevation
        snow.keyframe_insert("sun_elevation", frame=frame)
    bpy.context.scene.frame_set(6)
    assert scene_look(bpy.context.evaluated_depsgraph_get()).sun_elevation == pytest.approx(0.4)
    bpy.ops.object.light_add(type="SUN", rotation=(0, radians(60), 0))
    snow.sun_object = bpy.context.object
    look = scene_look(bpy.context.evaluated_depsgraph_get())
    assert (look.sun_elevation, look.sun_azimuth) == pytest.approx((radians(30), radians(90)), abs=1e-6)


def test_the_snow_is_back_after_reopening(snow, tmp_path):
    terrain()
    bpy.ops.snow_curvature.apply_preset(preset="AS_PUBLISHED")
    before = pixels(top_view(4))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "snow.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "snow.blend"))
    assert np.array_equal(pixels(top_view(4)), before)


def test_joined_tiles_meet_without_a_seam(snow):
    configure(snow, glitter=False, relief=False, shadows=False)
    vertices, triangles = shapes.saddle(41, bend=0)[:2]
    vertices[:, 2] = 0.1 * np.sin(5 * vertices[:, 0] + 1) * np.cos(4 * vertices[:, 1])
    whole = add_mesh((vertices, triangles), show=True)
    expected = pixels(top_view(0.9))
    bpy.data.objects.remove(whole)
    is_left = vertices[triangles, 0].mean(axis=1) < 0.2
    for shift, half in enumerate((is_left, ~is_left)):
        add_mesh((vertices - [shift, 0, 0], triangles[half]), show=True).location.x = shift
    apart = np.abs(pixels(top_view(0.9)) - expected).max()
    snow.join_tiles = True
    assert np.abs(pixels(top_view(0.9)) - expected).max() < 0.01 < apart / 3


def test_moving_the_sun_evaluates_no_modifier(snow):
    item = terrain(resolution=9)
    item.modifiers.new("Smooth", "SUBSURF")
    item.modifiers.new("Wave", "WAVE")
    bpy.context.view_layer.update()
    evaluated = []

    def note(_scene, depsgraph):
        evaluated.append([update.id.name for update in depsgraph.updates if update.is_updated_geometry])

    bpy.app.handlers.depsgraph_update_post.append(note)
    snow.sun_elevation = 1
    bpy.context.view_layer.update()
    bpy.app.handlers.depsgraph_update_post.remove(note)
    assert evaluated
    assert not any(item.name in names for names in evaluated)


def test_the_snow_follows_its_method(snow):
    """On an irregular torus only the fit is calm, and Seipel and Hast's ambient term shows k itself."""
    shape = shapes.torus(96, 32, jitter=0.3)
    add_mesh(shape, show=True)
    configure(snow, model="SEIPEL_HAST", view="AMBIENT", literal=True, limit_curvature=False)
    configure(snow, auto_scale=False, scale=0.5, feature_size=0)
    x = (np.arange(64) + 0.5) / 32 * 1.4 - 1.4
    ring = np.hypot(x, x[:, None])
    on_top, mean = np.abs(ring - 1) < 0.25, (2.5 + (ring - 1) / 0.4 / ring) / 2
    errors = {}
    for snow.source_method in ("MEYER", "QUADRIC"):
        errors[snow.source_method] = shapes.rms((pixels(top_view(1.4))[..., 0] - (1 - (0.3 * mean) ** 2))[on_top])
    assert errors["QUADRIC"] < 0.01 < errors["MEYER"] / 2


@pytest.mark.parametrize(
    "change", [{"feature_size": 0.4}, {"source_method": "QUADRIC"}, {"source": "GAUSSIAN"}], ids=str
)
def test_a_kept_stage_follows_the_settings_like_a_new_one(snow, change):
    add_mesh(shapes.torus(48, 16, jitter=0.3), show=True)
    configure(snow, auto_scale=False, feature_size=0.1)
    scene_cache = SceneCache()
    before = placements(scene_cache)[0].fields.columns
    configure(snow, **change)
    kept, new = placements(scene_cache)[0].fields.columns, placements()[0].fields.columns
    assert not np.allclose(before["normal_curvature"], new["normal_curvature"], atol=0.01)
    for name, column in new.items():
        assert np.allclose(kept[name], column, atol=1e-5), name


def test_a_kept_stage_follows_a_painted_attribute(snow):
    item, scene_cache = add_mesh(shapes.saddle(3), show=True), SceneCache()
    item.data.attributes.new("paint", "FLOAT", "POINT")
    configure(snow, view="ATTRIBUTE", view_attribute="paint")
    for value in (1, 2):
        item.data.attributes["paint"].data.foreach_set("value", [value] * 9)
        item.data.update()
        assert placements(scene_cache)[0].fields.columns["data"][:, 0] == pytest.approx(value)


@pytest.mark.parametrize(("source", "expected"), [("MEAN", 0.5), ("GAUSSIAN", 0.25)])
def test_the_snow_follows_its_source(snow, source, expected):
    add_mesh(shapes.sphere(2, 4), show=True)
    configure(snow, model="SEIPEL_HAST", view="AMBIENT", literal=True, limit_curvature=False)
    configure(snow, source=source, auto_scale=False, scale=1, curvature_strength=2)
    assert pixels(top_view(1))[..., 0] == pytest.approx(1 - (0.6 * 2 * expected) ** 2, abs=2e-3)


@pytest.mark.parametrize("winding", [1, -1], ids=["dome", "pit"])
def test_auto_scale_is_the_radius_of_a_sphere(snow, winding):
    vertices, triangles = shapes.sphere(3, 3)[:2]
    add_mesh((vertices, triangles[:, ::winding]), show=True)
    assert placements()[0].overview.scale == pytest.approx(3, rel=0.01)


def test_a_stretched_instance_has_an_ellipsoids_normals(snow):
    ball = add_mesh(shapes.sphere(1, 4), show=True)
    ball.location.x = 100
    holder = bpy.data.objects.new("Holder", None)
    bpy.context.collection.objects.link(holder)
    configure(holder, instance_type="COLLECTION", instance_collection=bpy.data.collections.new("Balls"))
    holder.instance_collection.objects.link(ball)
    holder.instance_collection.instance_offset, holder.scale = ball.location, (1, 1, 0.5)
    snow.view = "NORMAL"
    x, y = np.meshgrid(*[(np.arange(64) + 0.5) / 64 - 0.5] * 2)
    gradient = np.dstack([x, y, 2 * np.sqrt(1 - x * x - y * y)])
    expected = gradient / np.linalg.norm(gradient, axis=2, keepdims=True)
    assert np.abs(pixels(top_view(0.5))[..., :3] - expected).max() < 0.01


def test_seen_from_behind_a_hill_is_a_hollow(snow):
    vertices, triangles = shapes.hills(49)[:2]
    configure(snow, shadows=False, glitter=False, relief=False, sun_elevation=0.9, limit_curvature=False)
    sides = []
    for winding in (1, -1):
        item, images = add_mesh((vertices, triangles[:, ::winding]), show=True), []
        for snow.model, snow.view in (("SEIPEL_HAST", "DIFFUSE_GAIN"), ("NATURAL", "BOUNCE"), ("NATURAL", "AMBIENT")):
            images.append(pixels(top_view(0.9))[..., 0])
        gain, bounce, ambient = images
        # Cover is measured on the front. The ratio leaves it out, and keeps the light on the surroundings.
        sides.append((gain, np.median(bounce / np.maximum(1 - ambient, 1e-6))))
        bpy.data.objects.remove(item)
    (front_gain, front_light), (back_gain, back_light) = sides
    assert np.abs(back_gain - front_gain).max() < 1e-3 < 0.3 < np.ptp(front_gain)
    assert back_light == pytest.approx(front_light, rel=0.1)


def test_small_closed_parts_are_all_lit_alike(snow):
    """Averaged over more than its own size, a ball's normal is nothing but rounding."""
    ball = shapes.sphere(0.1, 2)
    places = np.random.default_rng(0).uniform(-9, 9, (150, 1, 3))
    triangles = ball.triangles + len(ball.vertices) * np.arange(len(places))[:, None, None]
    add_mesh(((ball.vertices + places).reshape(-1, 3), triangles.reshape(-1, 3)), show=True)
    (placement,) = measured_placements(bpy.context.evaluated_depsgraph_get(), Look())
    occlusion = placement.fields.columns["surroundings"][:, 3]
    assert occlusion.std() < 0.1 * occlusion.mean()
