"""Give a scene the lamp, the world and the view transform of the viewport's picture, and take them back."""

import json

import bpy
import numpy as np
from mathutils import Matrix

from ...formats.parts import Polygons
from ...geometry.arrays import Array
from ..data.animation import remove_with_keys
from ..data.color_management import to_scene_linear
from ..data.meshes import build_mesh
from ..nodes.node_math import NodeMath, Value, emptied_node_tree
from ..ownership.baseline import SHADING, Aspect, is_edited, note_baseline
from ..ownership.records import Role, record_of, reset_record, update_record
from ..ownership.scenes import belongs_to, claim, overridden_objects, set_up_of
from ..rollback import assign, on_failure, on_success
from ..shader_nodes import NODE
from ..shader_nodes.sky import new_world
from ..sync.targets import SyncTargets
from ..sync.view_transform import NO_PLAIN_VIEW, is_snow_view, plain_view, read_view, snow_view, write_view
from ..sync.writing import take_over
from .bounces import TRANSPARENT_BOUNCES, blackens_leaves, has_dusted_leaves

PARTS = {"sun": Role.SUN, "camera": Role.CAMERA, "ground": Role.GROUND, "world": Role.SKY}  # by their record fields
_OTHER_FIELDS = (
    "is_set_up",
    "previous_world",
    "previous_engine",
    "previous_bounces",
    "previous_view",
    "tone_form",
    "metered_normal",
)


def note_overridden(
    scene: bpy.types.Scene, new: list[bpy.types.Object], wanted: list[bpy.types.Object]
) -> list[bpy.types.Object]:
    """Record that the new objects got their snow from this set-up. Returns the earlier ones that are not wanted now."""
    for item in new:
        claim(scene, item)
    return list(set(overridden_objects(scene)) - set(wanted))


def parts_in_use(scene: bpy.types.Scene) -> dict[str, bool]:
    """Whether the scene's sun, world and view transform are those of an earlier set-up."""
    made = set_up_of(scene)
    return {
        "sun": bool(made and made.sun and made.sun.name in scene.objects),
        "world": bool(made and made.world and made.world == scene.world),
        "view": bool(made and made.previous_view and is_snow_view(scene.view_settings)),
    }


def set_up_view(scene: bpy.types.Scene, targets: SyncTargets) -> list[str]:
    """Give the scene's view the tone curve, and return warnings."""
    if not (plain := plain_view(scene.view_settings)):
        return [NO_PLAIN_VIEW]
    before = read_view(scene.view_settings)
    on_failure(write_view, scene.view_settings, before)
    write_view(scene.view_settings, snow_view(targets.look.tone_form, plain))
    previous_view = record_of(scene).previous_view or json.dumps(before)
    update_record(scene, tone_form=targets.look.tone_form, previous_view=previous_view)
    return []


def set_up_engine(scene: bpy.types.Scene) -> None:
    if scene.render.engine == "BLENDER_WORKBENCH":  # which draws no materials
        update_record(scene, previous_engine=scene.render.engine)
        assign(scene.render, "engine", "BLENDER_EEVEE_NEXT" if bpy.app.version < (5, 0) else "BLENDER_EEVEE")


def set_up_bounces(scene: bpy.types.Scene) -> None:
    if blackens_leaves(scene, scene.objects):
        update_record(scene, previous_bounces=scene.cycles.transparent_max_bounces)
        assign(scene.cycles, "transparent_max_bounces", TRANSPARENT_BOUNCES)


def set_up_world(scene: bpy.types.Scene, targets: SyncTargets) -> None:
    made = record_of(scene)
    if made.world is None or not belongs_to(scene, made.world):
        if made.world is not None and scene.world == made.world:  # it came with the scene that this is a copy of
            assign(scene, "world", made.previous_world)
        take_over(scene, world := new_world(), targets)
        record_part(scene, "world", world)
    if scene.world != made.world:
        update_record(scene, previous_world=scene.world)
        assign(scene, "world", made.world)


def set_up_sun(scene: bpy.types.Scene, targets: SyncTargets) -> None:
    sun = record_of(scene).sun
    if sun is not None and not belongs_to(scene, sun):
        if sun.name in scene.collection.objects:
            scene.collection.objects.unlink(sun)
            on_failure(scene.collection.objects.link, sun)
        sun = None
    if scene.snow_curvature.sun_object not in (None, sun):
        on_success(_remove, scene, "sun")  # the user's own lamp is the sun
        return
    if sun is None:
        sun = bpy.data.objects.new("Snow Sun", bpy.data.lights.new("Snow Sun", "SUN"))
        sun.location.z = 3
        for data in (sun, sun.data):
            take_over(scene, data, targets)
        record_part(scene, "sun", sun)
    if sun.name not in scene.objects:
        scene.collection.objects.link(sun)


def add_camera(scene: bpy.types.Scene, matrix: Array, projection: Array) -> None:
    if earlier := record_of(scene).camera:
        if earlier.name in scene.objects:
            return assign(scene, "camera", earlier)
        on_success(bpy.data.batch_remove, [earlier, earlier.data])
    lens = bpy.data.cameras.new("Snow Camera")
    lens.sensor_fit, lens.lens = "HORIZONTAL", projection[0, 0] * lens.sensor_width / 2
    lens.clip_start, lens.clip_end = projection[2, 3] / (projection[2, 2] + np.array([-1, 1]))
    camera = bpy.data.objects.new("Snow Camera", lens)
    camera.matrix_world = Matrix(matrix)
    scene.collection.objects.link(camera)
    assign(scene, "camera", camera)
    record_part(scene, "camera", camera)


def add_ground(scene: bpy.types.Scene, corners: Array, color: tuple[float, ...]) -> None:
    """Add a matte square, as a framed picture has under an object."""
    if record_of(scene).ground:
        return
    mesh = build_mesh("Snow Ground", Polygons.regular(corners, np.arange(4)[None]))
    mesh.materials.append(material := bpy.data.materials.new("Snow Ground"))
    m = NodeMath(emptied_node_tree(material))
    m.node("OutputMaterial", {"Surface": Value(m, m.node("BsdfDiffuse", name=NODE).outputs[0])})
    material.diffuse_color = (*to_scene_linear(color), 1)
    ground = bpy.data.objects.new("Snow Ground", mesh)
    ground.visible_shadow, ground.hide_select = False, True
    scene.collection.objects.link(ground)
    take_over(scene, material, SyncTargets(bpy.context.evaluated_depsgraph_get()))
    record_part(scene, "ground", ground)


def record_part(scene: bpy.types.Scene, name: str, part: bpy.types.ID) -> None:
    """Enter a part in the scene's record, and take its state and that of its contents for the untouched one."""
    update_record(scene, **{name: part})
    for data in _with_contents(part):
        note_part(data, PARTS[name])


def note_part(data: bpy.types.ID, role: Role) -> None:
    update_record(data, role=role)
    if isinstance(data, bpy.types.Object):
        note_baseline(data, Aspect.NAME, Aspect.PLACE, Aspect.RELATIONS, Aspect.KEYS)
    else:
        note_baseline(data, *((Aspect.TOPOLOGY, Aspect.SHAPE) if isinstance(data, bpy.types.Mesh) else SHADING))


def take_back(scene: bpy.types.Scene) -> None:
    """Undo the set-up, apart from its materials. What the user has chosen anew since stays."""
    made = record_of(scene)
    if made.previous_view and is_snow_view(scene.view_settings):
        write_view(scene.view_settings, json.loads(made.previous_view))
    if made.previous_engine and "EEVEE" in scene.render.engine:
        scene.render.engine = made.previous_engine
    is_raised = (
        made.previous_bounces >= 0
        and hasattr(scene, "cycles")
        and scene.cycles.transparent_max_bounces == TRANSPARENT_BOUNCES
    )
    if is_raised and not has_dusted_leaves(scene.objects):
        scene.cycles.transparent_max_bounces = made.previous_bounces
    if scene.world and scene.world == made.world:
        scene.world = made.previous_world
    elif made.previous_world and made.previous_world.users == 1:
        made.previous_world.use_fake_user = True  # or it would be lost with the record
    for name in PARTS:
        _remove(scene, name)
    reset_record(scene, *_OTHER_FIELDS)


def edited_parts(scene: bpy.types.Scene) -> list[str]:
    """Return the names of the parts that stay when the set-up is taken back."""
    return [part.name for name in PARTS if (part := getattr(record_of(scene), name)) and _is_edited_part(part)]


def _is_edited_part(part: bpy.types.ID) -> bool:
    return any(map(is_edited, _with_contents(part)))


def _with_contents(part: bpy.types.ID) -> list[bpy.types.ID]:
    if not isinstance(part, bpy.types.Object):
        return [part]
    return [part, part.data, *filter(None, getattr(part.data, "materials", ()))]


def _remove(scene: bpy.types.Scene, name: str) -> None:
    if (part := getattr(record_of(scene), name)) is None:
        return
    reset_record(scene, name)
    if _is_edited_part(part):
        part.use_fake_user |= name == "world"
        return
    blocks = _with_contents(part)
    if name == "world":
        blocks.append((node := part.node_tree.nodes.get(NODE)) and node.node_tree)
    else:
        for collection in (scene.collection, *scene.collection.children_recursive):
            if part.name in collection.objects:
                collection.objects.unlink(part)
        if scene.camera == part:
            scene.camera = None
    for data in filter(None, blocks):
        if data.users == 0:  # another scene may use it too
            remove_with_keys(data)
