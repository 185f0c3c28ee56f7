"""Snow materials on objects, and keeping their inputs in step with the panel."""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ...lighting.look import Look
from ...lighting.models.numpy_form import NumpyMath
from ...lighting.settings import LOOK_SETTINGS
from ...lighting.settings.conditions import has_real_light
from ..data.attributes import Attribute, write_attributes
from ..looks import scene_look
from ..stage.corners import corner_attributes
from ..stage.placements import Placement
from .marks import ADDED_SLOT, FORM, NODE, REPLACED, is_snow_material, materials_of
from .nodes import emptied_node_tree, node_tree_of
from .snow_nodes import (
    AT_CORNERS,
    COVER,
    CURVATURE,
    NORMAL,
    SCALE_PROPERTY,
    SEEN_NORMAL,
    SIZE_PROPERTY,
    is_group_for,
    snow_group,
    socket_name,
)

MATERIAL_ATTRIBUTES = (*AT_CORNERS, *AT_CORNERS.values())


def material_data(item: bpy.types.Object, depsgraph: bpy.types.Depsgraph, placement: Placement) -> dict[str, Attribute]:
    """What the node groups read. The placement must have been measured for Natural."""
    assert placement.fields
    surface, around = placement.fields.columns["normal_curvature"], placement.fields.columns["surroundings"]
    linear, turn = placement.matrix[:3, :3], placement.space.normals_to_world.T
    columns = {
        CURVATURE: surface[:, 3],
        NORMAL: NumpyMath.normalize(surface[:, :3] @ turn @ linear),
        SEEN_NORMAL: around[:, :3] @ turn @ np.linalg.pinv(linear).T,
        COVER: around[:, 3],
    }
    corners = corner_attributes(
        item, depsgraph, placement, {AT_CORNERS[name]: column for name, column in columns.items()}
    )
    return {name: Attribute(placement.at_vertices(column)) for name, column in columns.items()} | corners


def write_material_data(item: bpy.types.Object, placement: Placement, attributes: dict[str, Attribute]) -> None:
    assert placement.overview
    write_attributes(item.data, attributes, remove=MATERIAL_ATTRIBUTES)
    item[SCALE_PROPERTY], item[SIZE_PROPERTY] = placement.overview.scale, placement.overview.size


def add_snow_materials(
    objects: list[bpy.types.Object], form: str, coverage: bool, look: Look
) -> list[bpy.types.Material]:
    """The snow is linked to each object's slots, so the mesh's own materials stay as they are."""
    made: dict[tuple[Any, Any], bpy.types.Material] = {}
    for item in objects:
        remove_snow_materials(item)
        if not item.material_slots:
            item.data.materials.append(None)
            item[ADDED_SLOT] = True
        for slot in item.material_slots:
            # A material that was linked to the object has no other holder, so the snow keeps it for later.
            key = (slot.material if coverage else None, slot.material if slot.link == "OBJECT" else None)
            if key not in made:
                made[key] = _snow_material(key[0], coverage, snow_group(form, look.model))
                made[key][FORM] = form
                if key[1]:
                    made[key][REPLACED] = key[1]
                _set_inputs(made[key], look)
            slot.link = "OBJECT"
            slot.material = made[key]
    return list(made.values())


def remove_snow_materials(item: bpy.types.Object) -> None:
    for slot in item.material_slots:
        if is_snow_material(snow := slot.material):
            slot.material = replaced = snow.get(REPLACED)
            if replaced is None:
                slot.link = "DATA"
            if snow.users == 0:
                bpy.data.materials.remove(snow)
    if item.pop(ADDED_SLOT, False) and item.data.users == 1 and item.data.materials[:] == [None]:
        item.data.materials.clear()


def _snow_material(under: bpy.types.Material | None, coverage: bool, group: bpy.types.NodeTree) -> bpy.types.Material:
    if under and under.node_tree and (bpy.app.version >= (5, 0) or under.use_nodes):
        material = under.copy()
        material.use_fake_user = False
    else:
        material = bpy.data.materials.new("Snow")
        tree = emptied_node_tree(material)
        output = tree.nodes.new("ShaderNodeOutputMaterial")
        if coverage:
            rock = tree.nodes.new("ShaderNodeBsdfDiffuse")
            rock.inputs["Color"].default_value = under.diffuse_color if under else (0.09, 0.08, 0.075, 1.0)
            rock.location = (-200, 0)
            tree.links.new(rock.outputs[0], output.inputs["Surface"])
    material.name = f"Snow on {under.name}" if under else "Snow"
    tree = node_tree_of(material)
    outputs = [node for node in tree.nodes if node.type == "OUTPUT_MATERIAL"] or [
        tree.nodes.new("ShaderNodeOutputMaterial")
    ]
    snow = tree.nodes.new("ShaderNodeGroup")
    snow.name, snow.node_tree, snow.width = NODE, group, 220
    snow.location = (outputs[0].location.x, outputs[0].location.y - 180)
    for output in outputs:
        shader, surface = snow.outputs["Shader"], output.inputs["Surface"]
        if coverage and surface.is_linked:
            mix = tree.nodes.new("ShaderNodeMixShader")
            mix.location = (output.location.x + 280, output.location.y)
            for source, socket in zip(
                (snow.outputs["Coverage"], surface.links[0].from_socket, shader), mix.inputs, strict=True
            ):
                tree.links.new(source, socket)
            shader = mix.outputs[0]
        tree.links.new(shader, surface)
        output.location.x += 480
    if hasattr(material, "cycles"):  # not with the Cycles add-on disabled
        material.cycles.emission_sampling = "NONE"  # the exact form is a picture of light, not a lamp
    return material


def _inputs(material: bpy.types.Material, look: Look) -> Iterator[tuple[bpy.types.NodeSocket, Any]]:
    node = material.node_tree.nodes.get(NODE)
    for name, value in look.values.items() if node else ():
        if name in LOOK_SETTINGS and (socket := node.inputs.get(socket_name(name))):
            yield socket, (*value, 1.0) if isinstance(value, tuple) else float(value)


def _set_inputs(material: bpy.types.Material, look: Look) -> None:
    for socket, value in _inputs(material, look):
        if not np.allclose(socket.default_value, value, rtol=1e-6, atol=0):  # a needless write restarts a render
            socket.default_value = value


def follow_panel(depsgraph: bpy.types.Depsgraph) -> None:
    look = scene_look(depsgraph)
    for material in materials_of(depsgraph.scene):
        node = material.node_tree.nodes.get(NODE)
        if (
            node
            and material[FORM] == "EXACT"
            and has_real_light(look)
            and not is_group_for(node.node_tree, "EXACT", look.model)
        ):
            node.node_tree = snow_group("EXACT", look.model)
        _set_inputs(material, look)


def copy_animation(context: bpy.types.Context, materials: list[bpy.types.Material]) -> None:
    """Keyframe the inputs that change over the scene's frames; without the add-on, nothing else would move them."""
    scene, lamp = context.scene, context.scene.snow_curvature.sun_object
    if not (scene.animation_data or (lamp and (lamp.animation_data or lamp.parent or lamp.constraints))):
        return
    current, looks = scene.frame_current, {}
    try:
        for frame in range(scene.frame_start, scene.frame_end + 1):
            scene.frame_set(frame)
            looks[frame] = scene_look(context.evaluated_depsgraph_get())
        for material in materials:
            for track in zip(*(list(_inputs(material, look)) for look in looks.values()), strict=True):
                if len({value for _, value in track}) > 1:
                    for frame, (socket, value) in zip(looks, track, strict=True):
                        socket.default_value = value
                        socket.keyframe_insert("default_value", frame=frame)
    finally:
        scene.frame_set(current)
