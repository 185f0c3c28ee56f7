"""Give a scene the lamp, the world and the view transform of the viewport's picture, and take them back."""

import bpy
import numpy as np
from mathutils import Matrix

from ...formats.parts import Polygons
from ...geometry.arrays import Array
from ..data.color_management import to_scene_linear
from ..data.meshes import build_mesh
from ..material.marks import NODE
from ..nodes.node_math import NodeMath, Value, emptied_node_tree
from ..rollback import assign, assign_custom, on_failure, on_success
from ..shader_nodes.sky import new_world
from ..sync.targets import SyncTargets, take_over
from ..sync.view_transform import NO_PLAIN_VIEW, is_snow_view, plain_view, read_view, snow_view, write_view
from .edits import is_edited, note_untouched
from .owners import BACKDROP, DRESSED, SET_UP, is_owned, token_of

_PARTS = ("sun", "camera", "ground", "world")


def begin(scene: bpy.types.Scene) -> None:
    """The record holds what was made for the scene, and under `before` what that took the place of."""
    assign_custom(scene, SET_UP, scene[SET_UP].to_dict() if SET_UP in scene else {"before": {}})


def note_overridden(
    scene: bpy.types.Scene, new: list[bpy.types.Object], wanted: list[bpy.types.Object]
) -> list[bpy.types.Object]:
    """Returns the objects that were dressed for this scene earlier, and are not wanted now."""
    token = token_of(scene)
    for item in new:
        assign_custom(item, DRESSED, token)
    earlier = {item for item in bpy.data.objects if item.get(DRESSED) == token and not item.library}
    return list(earlier - set(wanted))


def set_up_view(scene: bpy.types.Scene, targets: SyncTargets) -> list[str]:
    """Give the scene's view the tone curve, and return warnings."""
    if not (plain := plain_view(scene.view_settings)):
        return [NO_PLAIN_VIEW]
    before = read_view(scene.view_settings)
    on_failure(write_view, scene.view_settings, before)
    write_view(scene.view_settings, snow_view(targets.look.tone_form, plain))
    scene[SET_UP]["tone_form"] = targets.look.tone_form
    if "view" not in scene[SET_UP]["before"]:
        scene[SET_UP]["before"]["view"] = before
    return []


def set_up_engine(scene: bpy.types.Scene) -> None:
    if scene.render.engine == "BLENDER_WORKBENCH":  # which draws no materials
        scene[SET_UP]["before"]["engine"] = scene.render.engine
        assign(scene.render, "engine", "BLENDER_EEVEE_NEXT" if bpy.app.version < (5, 0) else "BLENDER_EEVEE")


def set_up_world(scene: bpy.types.Scene, targets: SyncTargets) -> None:
    record = scene[SET_UP]
    world = record.get("world")
    if world is None or not is_owned(scene, world):
        if world is not None and scene.world == world:  # it came with the scene that this is a copy of
            assign(scene, "world", record["before"].get("world"))
        record["world"] = world = new_world()
        take_over(scene, world, targets)
        note_untouched(world)
    if scene.world != world:
        record["before"]["world"] = scene.world
        assign(scene, "world", world)


def set_up_sun(scene: bpy.types.Scene, targets: SyncTargets) -> None:
    record = scene[SET_UP]
    sun = record.get("sun")
    if sun is not None and not is_owned(scene, sun):
        if sun.name in scene.collection.objects:
            scene.collection.objects.unlink(sun)
            on_failure(scene.collection.objects.link, sun)
        sun = None
    if scene.snow_curvature.sun_object not in (None, sun):
        on_success(_remove, scene, "sun")  # the user's own lamp is the sun
        return
    if sun is None:
        record["sun"] = sun = bpy.data.objects.new("Snow Sun", bpy.data.lights.new("Snow Sun", "SUN"))
        sun.location.z = 3
        for data in (sun, sun.data):
            take_over(scene, data, targets)
            note_untouched(data)
    if sun.name not in scene.objects:
        scene.collection.objects.link(sun)


def add_camera(scene: bpy.types.Scene, matrix: Array, projection: Array) -> None:
    if earlier := scene[SET_UP].get("camera"):
        if earlier.name in scene.objects:
            return assign(scene, "camera", earlier)
        on_success(bpy.data.batch_remove, [earlier, earlier.data])
    lens = bpy.data.cameras.new("Snow Camera")
    lens.sensor_fit, lens.lens = "HORIZONTAL", projection[0, 0] * lens.sensor_width / 2
    lens.clip_start, lens.clip_end = projection[2, 3] / (projection[2, 2] + np.array([-1, 1]))
    scene[SET_UP]["camera"] = camera = bpy.data.objects.new("Snow Camera", lens)
    camera.matrix_world = Matrix(matrix)
    scene.collection.objects.link(camera)
    assign(scene, "camera", camera)
    for data in (camera, lens):
        note_untouched(data)


def add_ground(scene: bpy.types.Scene, corners: Array, color: tuple[float, ...]) -> None:
    """A matte square, as a framed picture has under an object."""
    if scene[SET_UP].get("ground"):
        return
    mesh = build_mesh("Snow Ground", Polygons.regular(corners, np.arange(4)[None]))
    mesh.materials.append(material := bpy.data.materials.new("Snow Ground"))
    m = NodeMath(emptied_node_tree(material))
    m.node("OutputMaterial", {"Surface": Value(m, m.node("BsdfDiffuse", name=NODE).outputs[0])})
    material.diffuse_color = (*to_scene_linear(color), 1)
    scene[SET_UP]["ground"] = ground = bpy.data.objects.new("Snow Ground", mesh)
    ground.visible_shadow, ground.hide_select, ground[BACKDROP] = False, True, True
    scene.collection.objects.link(ground)
    take_over(scene, material, SyncTargets(bpy.context.evaluated_depsgraph_get()))
    for data in (ground, mesh, material):
        note_untouched(data)


def take_back(scene: bpy.types.Scene) -> None:
    """All but the materials. What the user has chosen anew since stays."""
    record = scene[SET_UP]
    before = record["before"]
    if "view" in before and is_snow_view(scene.view_settings):
        write_view(scene.view_settings, before["view"].to_dict())
    if "engine" in before and "EEVEE" in scene.render.engine:
        scene.render.engine = before["engine"]
    if scene.world and scene.world == record.get("world"):
        scene.world = before.get("world")
    elif before.get("world") and before["world"].users == 1:
        before["world"].use_fake_user = True  # or it would be lost with the record
    for name in _PARTS:
        _remove(scene, name)
    del scene[SET_UP]


def edited_parts(scene: bpy.types.Scene) -> list[str]:
    """The names of those that stay when the setup is taken back."""
    return [data.name for name in _PARTS if (data := scene[SET_UP].get(name)) and _is_users(data)]


def _is_users(data: bpy.types.ID) -> bool:
    return any(map(is_edited, _with_contents(data) if isinstance(data, bpy.types.Object) else [data]))


def _with_contents(item: bpy.types.Object) -> list[bpy.types.ID]:
    return [item, item.data, *filter(None, getattr(item.data, "materials", ()))]


def _remove(scene: bpy.types.Scene, name: str) -> None:
    data = scene[SET_UP].get(name)
    if data is None:
        return
    del scene[SET_UP][name]
    if _is_users(data):
        data.use_fake_user |= name == "world"
        return
    if name == "world":
        node = data.node_tree.nodes.get(NODE)
        parts = [data, node and node.node_tree]
    else:
        parts = _with_contents(data)
        for collection in (scene.collection, *scene.collection.children_recursive):
            if data.name in collection.objects:
                collection.objects.unlink(data)
        if scene.camera == data:
            scene.camera = None
    for part in filter(None, parts):
        if part.users == 0:  # another scene may use it too
            bpy.data.batch_remove([part])
