from dataclasses import replace
from itertools import pairwise
from math import radians, tan

import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh, attribute, configure, pixels, top_view, view_from

from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.resources import Target
from snow_curvature.drawing.renderer import Output, Renderer
from snow_curvature.geometry.grids import grid_quads, grid_vertices
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.cache.scene_cache import SceneCache


@pytest.fixture
def ground(snow):
    """Flat snow over [−1, 1]², with the sun in the west."""
    configure(snow, view="SHADOWS", sun_azimuth=radians(270))
    return add_mesh(shapes.saddle(41, bend=0), "Ground", show=True)


def add_wall(height):
    """Not snow; its east face is at x = −0.8."""
    bpy.ops.mesh.primitive_cube_add(size=2, location=(-0.85, 0, 0), scale=(0.05, 3, height))
    return bpy.context.object


def profile(side=400):
    """The sunlit share from west to east, east of the wall."""
    x = (np.arange(side) + 0.5) / side * 2 - 1
    return x[x > -0.8], pixels(top_view(1, side))[100:300, x > -0.8, 0].mean(axis=0)


@pytest.mark.parametrize("elevation", [3, 10, 45])
def test_a_wall_casts_a_shadow_of_the_right_length_without_a_leak(snow, ground, elevation):
    configure(snow, sun_elevation=radians(elevation), sun_size=radians(0.5))
    add_wall(tan(radians(elevation)))
    x, sunlit = profile()
    assert sunlit[x < 0.05].max() == 0
    assert sunlit[x > 0.35].min() == 1
    assert x[np.argmax(sunlit > 0.5)] == pytest.approx(0.2, abs=0.02)


def test_the_penumbra_is_as_wide_as_the_sun(snow, ground):
    configure(snow, sun_elevation=radians(45), sun_size=radians(6))
    add_wall(1)
    x, sunlit = profile()
    # 2·√2·tan 3° across the light, times √2 on the ground; from 10% to 90% is 0.687 of a disc's width.
    assert x[np.argmax(sunlit > 0.9)] - x[np.argmax(sunlit > 0.1)] == pytest.approx(
        0.687 * 4 * tan(radians(3)), rel=0.2
    )


@pytest.mark.parametrize("elevation", [3, 20, 90])
def test_no_acne(snow, ground, elevation):
    configure(snow, sun_elevation=radians(elevation), sun_azimuth=1)
    assert pixels(top_view(0.99, 128))[..., 0].min() == 1
    bpy.data.objects.remove(ground)
    add_mesh(shapes.sphere(1, 2), show=True)
    from_the_sun = pixels(view_from(6 * Look.read(snow).sun_direction + 0.01))
    assert (from_the_sun[from_the_sun[..., 3] == 1, 0] == 1).mean() > 0.99


def test_an_object_can_be_kept_from_casting(snow, ground):
    add_wall(1).visible_shadow = False
    assert profile()[1].min() == 1


def test_below_the_horizon_only_the_sky_is_left(snow):
    add_mesh(shapes.torus(), show=True)
    configure(snow, sun_elevation=radians(-2), sky_strength=0)
    assert pixels(view_from((-4, -1, 1)))[..., :3].max() == 0


def test_shadows_are_redone_only_for_the_sun_or_the_geometry(snow, ground):
    scene = measured_placements(bpy.context.evaluated_depsgraph_get(), Look())

    def draws():
        renderer, fits = Renderer(), []
        steps = [({}, 1), ({"albedo": (1, 0, 0)}, 2), ({"sun_azimuth": 1}, 2), ({"sun_azimuth": 1}, 3)]
        with Target(16, 16, depth=True).bound():
            for changes, x in steps:
                scene[0] = replace(scene[0], matrix=np.eye(4) + np.eye(4, k=3) * (x == 3))
                renderer.draw(scene, look := Look(**changes), view := view_from((x, 2, 2), size=(16, 16)), Output())
                fits.append(renderer.shadow_map(scene, look, view).to_map)  # a new array at each drawing
        return [after is not before for before, after in pairwise(fits)]

    assert with_gpu(draws) == [False, True, True]


def test_baked_light_is_linear_and_has_the_shadows(snow, ground):
    configure(snow, sun_elevation=radians(30), sun_color=(1, 1, 1), sun_strength=4, sky_color=(0, 0.5, 1))
    configure(snow, sky_strength=0.5, albedo=(0.8, 0.8, 0.8), object_light=False)
    add_wall(tan(radians(30))).select_set(False)
    ground.snow_curvature.show = False
    bpy.context.view_layer.objects.active = ground
    bpy.ops.snow_curvature.bake_lighting()
    light, x = attribute(ground, "snow_lighting")[:, :3], shapes.saddle(41).vertices[:, 0]
    assert np.abs(light[x > 0.3] - [1.6, 1.8, 2.0]).max() < 0.01
    assert np.abs(light[np.abs(x + 0.3) < 0.4] - [0, 0.2, 0.4]).max() < 0.01


@pytest.mark.parametrize("model", ["NATURAL", "SEIPEL_HAST", "LIU"])
def test_baked_light_is_what_is_drawn_without_the_view_dependent_terms(snow, model):
    configure(snow, model=model, glitter=False, relief=False, specular=0, sheen=0, wrap=0, translucency=0, sky_form=0)
    configure(snow, subsurface_tint=(1, 1, 1), sun_elevation=radians(12))
    bpy.ops.snow_curvature.add_terrain(style="NOISE", resolution=81)
    bpy.ops.snow_curvature.show_snow()
    bpy.ops.snow_curvature.bake_lighting()
    baked = attribute(bpy.context.object, "snow_lighting")[:, :3].reshape(81, 81, 3)[1:-1, 1:-1]
    assert shapes.rms(pixels(top_view(3.95, 79), samples=1)[..., :3] - baked) < 0.03 * baked.mean()


def test_a_subdivided_mesh_is_baked_into_a_copy(snow, ground):
    ground.modifiers.new("Smooth", "SUBSURF")
    bpy.ops.snow_curvature.bake_lighting()
    assert "snow_lighting" not in ground.data.attributes
    assert len(attribute(bpy.data.objects["Ground Curvature"], "snow_lighting")) > 41 * 41


@pytest.mark.parametrize("change", ["elevation", "casting"])
def test_a_kept_shadow_map_follows_the_scene(snow, ground, change):
    wall, scene_cache, depsgraph = add_wall(1), SceneCache(), bpy.context.evaluated_depsgraph_get()
    snow.sun_elevation = radians(45)

    def sunlit_share(renderer):
        look, target = Look.read(snow), Target(64, 64, depth=True)
        depsgraph.update()
        scene = measured_placements(depsgraph, look, scene_cache)
        with target.bound():
            renderer.draw(scene, look, top_view(0.8), Output(linear=True))
        return target.read()[..., 0].mean()

    def draws():
        renderer = Renderer()
        before = sunlit_share(renderer)
        if change == "elevation":
            snow.sun_elevation = np.arctan(2)
        else:
            wall.visible_shadow = False
        return before, sunlit_share(renderer)

    shadow_length = 0.5 if change == "elevation" else 0
    assert with_gpu(draws) == pytest.approx((1 - 1 / 1.6, 1 - shadow_length / 1.6), abs=0.02)


def test_baked_light_follows_the_objects_rotation(snow, ground):
    configure(snow, sun_elevation=radians(30), sun_color=(1, 1, 1), sun_strength=1, sky_strength=0, albedo=(1, 1, 1))
    ground.rotation_euler.y = radians(-20)  # towards the sun
    bpy.ops.snow_curvature.bake_lighting()
    assert attribute(ground, "snow_lighting")[:, :3] == pytest.approx(np.sin(radians(50)), abs=0.01)


def post_on_two_kilometres(snow):
    configure(snow, view="SHADOWS", sun_azimuth=radians(270), sun_elevation=radians(30), sun_size=0)
    bpy.ops.mesh.primitive_plane_add(size=2000)
    bpy.context.object.snow_curvature.show = True
    bpy.ops.mesh.primitive_cube_add(size=1, location=(300, 200, 0.5), scale=(0.1, 0.1, 1))


@pytest.mark.parametrize("is_on", [True, False])
def test_a_post_in_a_wide_landscape_casts_a_shadow_as_wide_as_itself(snow, is_on):
    post_on_two_kilometres(snow)
    snow.near_shadows = is_on
    shade = 1 - pixels(top_view(0.5, 100, centre=(301, 200)))[..., 0]  # a pixel is a centimetre
    assert (abs(shade.sum(axis=0).mean() - 10) < 2 and shade[50].min() > 0.9 and shade[:35].max() < 0.05) == is_on


def test_the_posts_shadow_stays_put_as_the_eye_walks_by(snow):
    post_on_two_kilometres(snow)
    for x in np.linspace(295, 307, 5):
        picture = pixels(view_from((x, 196, 1.7), (301, 200, 0), (201, 201)))[..., 0]
        assert picture[100, 100] < 0.25
        assert picture[130:].min() > 0.9 or picture[:70].min() > 0.9


@pytest.mark.parametrize("case", ["tilted quad", "coarse hill", "long lens"])
def test_the_post_has_its_shadow_on_any_ground(snow, case):
    post_on_two_kilometres(snow)
    plane, view = bpy.data.objects["Plane"], view_from((301, 196, 1.7), (300.6, 200, 0), (9, 9))
    if case == "tilted quad":
        plane.location, plane.rotation_euler.x = (300, 200, 0), radians(-3)
    elif case == "coarse hill":
        bpy.data.objects.remove(plane)
        x, y, _ = (grid := grid_vertices(np.zeros((42, 42)), 50, 50)).T
        grid[:, 2] = -np.minimum(x**2 + y**2 - 1250, 40_000) / 1500  # its top is one level quad
        add_mesh((grid, grid_quads(42, 42)), show=True).location = (300, 200, 0)
    else:
        view = view_from((301, 150, 60), (300.6, 200, 0), (401, 401))
        view.projection[:2] *= 8
    assert pixels(view)[view.height // 2, view.width // 2, 0] < 0.4
