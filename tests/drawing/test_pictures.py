import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh, configure, pixels, view_from
from PIL import Image

from snow_curvature import render_image
from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.resources import Target
from snow_curvature.drawing.renderer import Output, Renderer
from snow_curvature.lighting.color import to_srgb
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.cache.scene_cache import SceneCache
from snow_curvature.scene.looks import scene_look

pytestmark = pytest.mark.usefixtures("snow")


def test_automatic_framing_shows_all_with_smooth_edges(tmp_path):
    add_mesh(shapes.sphere(3, 3), show=True).location = (100, 0, -40)
    render_image(tmp_path / "out.png", size=(96, 64), transparent=True)
    alpha = np.asarray(Image.open(tmp_path / "out.png"))[..., 3]
    assert alpha.shape == (64, 96)
    assert not alpha[[0, -1]].any()
    assert (alpha[:, 48] == 255).sum() > 50
    assert ((alpha > 0) & (alpha < 255)).sum() > 80


@pytest.mark.parametrize("camera_scale", [1, 3])
def test_the_button_uses_the_camera_and_changes_no_setting(tmp_path, camera_scale):
    add_mesh(shapes.sphere(0.5, 3), show=True).location = (-1, 1, 0)
    bpy.ops.object.camera_add(location=(0, 0, 10), rotation=(0, 0, 0))
    scene = bpy.context.scene
    scene.camera = bpy.context.object
    scene.camera.scale = [camera_scale] * 3  # Blender's own renders ignore it
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 4
    scene.render.resolution_x = scene.render.resolution_y = 40
    engine = scene.render.engine
    bpy.ops.snow_curvature.render_image(filepath=str(tmp_path / "out.png"), transparent=True)
    rows, columns = np.nonzero(np.asarray(Image.open(tmp_path / "out.png"))[..., 3] > 127)
    assert (rows.mean(), columns.mean()) == pytest.approx((9.5, 9.5), abs=0.3)
    assert (scene.render.engine, len(bpy.data.scenes), len(bpy.data.cameras)) == (engine, 1, 1)


def test_without_snow_there_is_an_error_and_no_file(tmp_path):
    add_mesh(shapes.sphere(1, 1))
    with pytest.raises(ValueError, match="shows snow"):
        render_image(tmp_path / "out.png")
    assert not list(tmp_path.iterdir())


def test_the_sky_is_brightest_where_the_sun_is(snow):
    add_mesh(shapes.sphere(1, 1), show=True).location.z = -50
    configure(snow, sun_elevation=np.arctan(0.2), sun_azimuth=np.pi / 2)
    sky = pixels(view_from((0, 0, 0), (1, 0, 0), (65, 65)), sky=True)[..., 0]
    # A 50 mm lens spans ±0.36.
    assert np.unravel_index(sky.argmax(), sky.shape) == (round(32 + 32.5 * 0.2 / 0.36), 32)


def test_haze_leaves_a_twentieth_of_the_contrast_at_the_visibility(snow):
    bpy.ops.mesh.primitive_plane_add(size=2000)
    bpy.context.object.snow_curvature.show = True
    snow.glitter = snow.relief = False
    view, contrasts = view_from((0, 0, 20), (0, 0, 0), (5, 5)), []
    for snow.haze in (False, True):
        snow.visibility, greens = 20, []
        for snow.albedo in ((0.2,) * 3, (0.9,) * 3):
            greens.append(pixels(view)[2, 2, 1])
        contrasts.append(greens[1] - greens[0])
    assert contrasts[1] / contrasts[0] == pytest.approx(np.exp(-3), rel=0.01)


def test_the_sky_is_palest_at_the_horizon_and_meets_snow_there(snow):
    bpy.ops.mesh.primitive_plane_add(size=0.01, location=(0, -50, 0))
    bpy.context.object.snow_curvature.show = True
    column = pixels(view_from((0, 0, 0), (0, 1, 0), (65, 65)), sky=True)[:, 32, :3]
    assert (np.diff(column[32:, 0]) < 0).all()
    ground = np.array(snow.albedo) * (
        np.array(snow.sky_color) * snow.sky_strength
        + np.array(snow.sun_color) * snow.sun_strength * np.sin(snow.sun_elevation)
    )
    assert column[0] == pytest.approx(ground, rel=0.01)


@pytest.mark.parametrize("is_on", [True, False])
def test_terrain_fills_the_picture_and_an_object_stands_on_its_shadow(snow, tmp_path, is_on):
    snow.horizon, snow.landscape, snow.ground, snow.sky_color, snow.sun_elevation = False, is_on, is_on, (0, 0, 1), 0.6

    def reds():
        render_image(tmp_path / "out.png", size=(64, 36), samples=1)
        return np.asarray(Image.open(tmp_path / "out.png"))[..., 0]

    bpy.ops.snow_curvature.add_terrain(style="NOISE", resolution=17)
    bpy.context.object.snow_curvature.show, bpy.context.object.scale.z = True, 0.1
    assert (reds()[20:].min() > 150) == is_on
    bpy.data.objects.remove(bpy.context.object)
    bpy.ops.mesh.primitive_cube_add()
    bpy.context.object.snow_curvature.show = True
    lit_side, shaded_side = reds()[22:, 4], reds()[22:, 52]
    assert (lit_side.min() > 150 and shaded_side.min() < 60) == is_on


@pytest.mark.parametrize("kind", ["ring", "text"])
def test_a_flat_object_is_no_landscape(snow, tmp_path, kind):
    bpy.ops.mesh.primitive_torus_add() if kind == "ring" else bpy.ops.object.text_add()
    bpy.context.object.snow_curvature.show, pictures = True, []
    for snow.landscape in (True, False):
        render_image(tmp_path / "out.png", size=(32, 18), samples=1)
        pictures.append((tmp_path / "out.png").read_bytes())
    assert pictures[0] == pictures[1]


@pytest.mark.parametrize(("form", "keeps_form"), [(1, True), (0, False)])
def test_slopes_that_face_the_sun_stay_apart(snow, tmp_path, form, keeps_form):
    """Slopes of 20° and 45° towards the default sun differ by half a stop. An eye needs some ten levels to see that."""
    bpy.ops.mesh.primitive_plane_add(size=9)
    plane, greens = bpy.context.object, []
    plane.snow_curvature.show, snow.sun_form, snow.sun_azimuth, snow.relief, snow.glitter = True, form, 0, False, False
    for plane.rotation_euler.x in np.radians([-20, -45]):
        greens.append(255 * to_srgb(pixels(view_from((0, 0, 3), size=(3, 3)), linear=False)[1, 1, 1]))
    assert (greens[1] - greens[0] > 10) == keeps_form


def test_mountains_lit_from_behind_the_camera_do_not_burn_out(snow, tmp_path):
    bpy.ops.snow_curvature.add_terrain(style="MOUNTAINS", resolution=65, seed=1)
    bpy.context.object.snow_curvature.show, snow.sun_azimuth, burnt = True, 0, []
    for snow.sun_form in (0, 1):
        render_image(tmp_path / "out.png", size=(64, 36), samples=1)
        burnt.append((np.asarray(Image.open(tmp_path / "out.png"))[20:, :, 1] > 235).mean())
    assert burnt[0] > 0.5 and burnt[1] < 0.1


def test_a_kept_picture_follows_every_change(snow):
    ball, box = add_mesh(shapes.blob(0, 2), show=True), add_mesh(shapes.sphere(0.5, 1), "Box")
    scene_cache, view, box.location, snow.object_light_probes = (
        SceneCache(),
        view_from((0, -6, 2), size=(48, 48)),
        (-1.4, 0, 1),
        500,
    )
    changes = [
        (box, "color", (1, 0, 0, 1)),
        (box, "location", (-1.4, 0, 0)),
        (box, "visible_shadow", False),
        (ball.data.vertices[0], "co", (0, -2, 0)),
        (ball.snow_curvature, "thin_cover", True),
        (snow, "source", "GAUSSIAN"),
        (snow, "grain", 1),
    ]
    scenes = []
    for change in changes:
        setattr(*change)
        look = scene_look(depsgraph := bpy.context.evaluated_depsgraph_get())
        scenes.append((measured_placements(depsgraph, look, scene_cache), look))

    def differences():
        def drawn(renderer, scene):
            with (target := Target(48, 48, depth=True)).bound():
                renderer.draw(*scene, view, Output())
            return target.read()

        kept, fresh = Renderer(), Renderer()
        return [np.abs(drawn(kept, scene) - drawn(fresh.forget() or fresh, scene)).max() for scene in scenes]

    assert with_gpu(differences) == [0] * len(changes)
