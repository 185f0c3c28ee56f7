"""Show Snow on all that has a surface."""

import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh, command
from PIL import Image

from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.looks import scene_look
from snow_curvature.scene.settings import shows_snow

pytestmark = pytest.mark.usefixtures("snow")


def add_tube():
    bpy.ops.curve.primitive_bezier_circle_add()
    bpy.context.object.data.bevel_depth = 0.2


def add_instance():
    kit, ball = bpy.data.collections.new("Kit"), add_mesh(shapes.sphere(1, 1))
    kit.objects.link(ball)
    bpy.context.collection.objects.unlink(ball)
    bpy.ops.object.collection_instance_add(collection="Kit")


KINDS = {
    "text": bpy.ops.object.text_add,
    "curve": add_tube,
    "surface": bpy.ops.surface.primitive_nurbs_surface_sphere_add,
    "second metaball": lambda: [bpy.ops.object.metaball_add(location=(x, 0, 0)) for x in (0, 1)],
    "instance": add_instance,
}


def placements():
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return measured_placements(depsgraph, scene_look(depsgraph))


@pytest.mark.parametrize("kind", KINDS)
def test_it_is_staged_once_and_as_snow(kind):
    KINDS[kind]()
    bpy.ops.snow_curvature.show_snow()
    (placement,) = placements()
    assert (placement.is_snow, placement.is_instance) == (True, kind == "instance")
    bpy.ops.snow_curvature.show_snow()
    assert not any(map(shows_snow, bpy.data.objects))


def test_the_command_draws_a_file_without_meshes(tmp_path):
    add_tube()
    add_instance()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "in.blend"))
    arguments = ("-o", tmp_path / "out.png", "--size", "32x32", "--samples", "1", "--transparent")
    done = command("render", tmp_path / "in.blend", *arguments)
    assert done.returncode == 0, done.stderr
    assert np.asarray(Image.open(tmp_path / "out.png"))[..., 3].max() == 255


@pytest.mark.parametrize("editable", [True, False])
def test_a_library_override_remembers_it(tmp_path, editable):
    library, path = str(tmp_path / "library.blend"), str(tmp_path / "shot.blend")
    bpy.ops.mesh.primitive_cube_add()
    bpy.data.libraries.write(library, {bpy.context.object})
    bpy.data.objects.remove(bpy.context.object)
    with bpy.data.libraries.load(library, link=True) as (_, linked):
        linked.objects = ["Cube"]
    item = linked.objects[0].override_create()
    item.override_library.is_system_override = not editable
    bpy.context.collection.objects.link(item)
    bpy.context.view_layer.objects.active = item
    shown = []
    for toggles in (True, False, False, True, False, True):
        if toggles:
            bpy.ops.snow_curvature.show_snow()
        bpy.context.object.location.x += 1  # makes Blender compare it with the library's again
        bpy.ops.wm.save_as_mainfile(filepath=path)
        bpy.ops.wm.open_mainfile(filepath=path)
        shown.append(shows_snow(bpy.context.object))
    assert shown == [True, True, True, False, False, True]
