"""The snow over Blender's own drawing of the same scene, whose depth is in the target already."""

import bpy
import gpu
import numpy as np
import pytest
import shapes
from gpu_extras.batch import batch_for_shader
from helpers import add_mesh, configure, pixels, top_view, view_from
from mathutils import Matrix

from snow_curvature.drawing.gpu import programs
from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.resources import Target, draw_state
from snow_curvature.drawing.renderer import Output, Renderer
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements

LOOKS = {
    "deferred": {},
    "direct": {"shadows": False, "glitter": False, "relief": False},
    "at vertices": {"shading": "GOURAUD"},
    "data": {"view": "MEAN", "data_mode": "VERTEX"},
    "split": {"split_view": True},
}
SCENE_COLOR = (-1.0, 0.0, 0.0, 0.5)  # no snow has it


@pytest.fixture(autouse=True)
def early_depth_tests(monkeypatch):
    """As a driver may do unless a shader declares that it writes depth."""
    plain = programs.source

    def source(name, model=""):
        early = "#ifndef WRITES_DEPTH\nlayout(early_fragment_tests) in;\n#endif\n"
        return early * name.endswith("_fragment.glsl") + plain(name, model)

    monkeypatch.setattr(programs, "source", source)


def over_scene(view, /, **settings):
    """Which pixels the scene covers, and which of them the snow then leaves."""
    look = Look(**settings)
    scene = measured_placements(bpy.context.evaluated_depsgraph_get(), look)

    def work():
        renderer, target = Renderer(), Target(view.width, view.height, depth=True)
        shader = gpu.shader.from_builtin("UNIFORM_COLOR")
        with target.bound(), draw_state(depth=True), gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
            gpu.matrix.load_projection_matrix(Matrix(view.projection))
            shader.uniform_float("color", SCENE_COLOR)
            for item in scene:
                gpu.matrix.load_matrix(Matrix(np.linalg.inv(view.camera)) @ Matrix(item.matrix))
                batch_for_shader(shader, "TRIS", {"pos": item.shape.vertices}, indices=item.shape.triangles).draw(
                    shader
                )
        covered = target.read()[..., 3] == 0.5
        with target.bound(clear=False):
            renderer.draw(scene, look, view, Output(over_scene=True))
        return covered, target.read()[..., 3] == 0.5

    return with_gpu(work)


@pytest.mark.parametrize("look", LOOKS)
@pytest.mark.parametrize("view", [view_from((3, -4, 2), size=(200, 200)), top_view(1.5, 200)], ids=["near", "ortho"])
def test_the_snow_wins_everywhere_under_early_depth_tests(snow, look, view):
    add_mesh(shapes.blob(0, 4), show=True).rotation_euler = (0.3, 0.2, 0.1)
    covered, left = over_scene(view, **LOOKS[look])
    assert covered.sum() > 5000
    assert left.sum() <= 2  # on the outline, rounding may give a pixel to one drawing alone


@pytest.mark.parametrize("size", [0.01, 1, 2000])
@pytest.mark.parametrize("place", [0, 300])
def test_no_z_fighting_on_big_faces_at_a_grazing_angle(snow, size, place):
    """The eye is just above a box whose corners lie far behind it."""
    centre = np.array([place, -place, 0]) * size
    bpy.ops.mesh.primitive_cube_add(size=200 * size, location=centre - [0, 0, 100 * size], rotation=(0, 0, 0.4))
    bpy.ops.snow_curvature.show_snow()
    covered, left = over_scene(view_from(centre + np.array([0, -8, 1]) * size, centre, size=(300, 200)))
    assert (covered.sum() > 20_000, left.sum() <= 2) == (True, True)


@pytest.mark.parametrize("size", [2, 2000])
@pytest.mark.parametrize(("place", "height"), [(0, 0.004), (5000, 0.02)])
@pytest.mark.parametrize("eye", [None, (0, -2, 1.7)], ids=["ortho", "standing"])
def test_a_thin_thing_on_the_snow_is_not_swallowed(snow, size, place, height, eye):
    centre = np.array([place, place, 0])
    view = top_view(1, 400, centre[:2]) if eye is None else view_from(centre + eye, centre, size=(400, 400))
    bpy.ops.mesh.primitive_plane_add(size=0.5, location=centre + np.array([0, 0, height]))
    slab = bpy.context.object
    bpy.ops.mesh.primitive_plane_add(size=size, location=centre)
    bpy.ops.snow_curvature.show_snow()
    left = over_scene(view)[1]
    bpy.context.object.hide_set(True)
    slab.snow_curvature.show = True
    assert left.sum() == pytest.approx(over_scene(view)[0].sum(), rel=0.01)


def test_no_z_fighting_where_32_bits_round_by_more_than_a_pixel(snow):
    centre = np.array([7001.3, -9002.7, 3003.1])
    add_mesh(shapes.sphere(1, 3), show=True).location = centre
    bpy.context.object.scale = (0.1, 0.1, 0.1)
    covered, left = over_scene(view_from(centre + np.array([0.3, -0.4, 0.2]), centre, size=(200, 200)))
    inner = np.logical_and.reduce([np.roll(covered, (x, y), (0, 1)) for x in (-3, 0, 3) for y in (-3, 0, 3)])
    assert (inner.sum() > 5000, left[inner].sum()) == (True, 0)


@pytest.mark.skipif(not programs.CAN_WRITE_DEPTH, reason="the meshes carry the depth")
def test_a_redraw_at_rest_draws_no_mesh_and_gives_the_same_depth(snow):
    add_mesh(shapes.sphere(1, 4), show=True)
    look, view = Look(), top_view(1.5, 65)
    scene = measured_placements(bpy.context.evaluated_depsgraph_get(), look)

    def work():
        renderer, target = Renderer(), Target(view.width, view.height, depth=True)
        for _ in range(2):
            renderer.device.batches.keep_only([])
            with target.bound():
                renderer.draw(scene, look, view, Output(over_scene=True))
                middle = gpu.state.active_framebuffer_get().read_depth(32, 32, 1, 1).to_list()
        return middle, renderer.device.batches.uploads._copies

    middle, uploaded = with_gpu(work)
    assert np.ravel(middle) == pytest.approx(0.5 + 0.5 * 9 * 0.25 / 10, abs=1e-4)  # the summit, 9 below the eye
    assert not uploaded


def test_a_viewport_softens_the_step_where_one_surface_hides_another(snow):
    bpy.ops.mesh.primitive_plane_add(size=10)
    bpy.ops.mesh.primitive_plane_add(size=1, location=(0, 0, 3), rotation=(0.8, 0, 0))
    bpy.ops.object.select_all(action="SELECT")
    bpy.ops.snow_curvature.show_snow()
    configure(snow, shadows=False, relief=False, bloom=0, glitter_amount=0, object_light=False, sheen=0)
    plain, soft = (pixels(top_view(1, 64), over_scene=over)[..., 0] for over in (False, True))
    ground, roof = plain[2, 2], plain[32, 32]
    is_roof = np.abs(plain - roof) < np.abs(plain - ground)
    others = sum(np.roll(is_roof, step, axis) != is_roof for step in (-1, 1) for axis in (0, 1))
    share = 0.35 * others / (1 + 0.35 * others)
    assert (abs(roof - ground) > 0.05, others.max()) == (True, 2)
    assert soft == pytest.approx(plain + share * (roof + ground - 2 * plain), abs=0.02 * abs(float(roof - ground)))
