"""Keep materials, the lamp and the world in step with the panel. A value that the user has changed by hand stays."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import bpy
import numpy as np
from mathutils import Vector

from ...lighting.look import STUDIO_TINT, Look
from ...lighting.models import MODELS
from ...lighting.settings import LOOK_SETTINGS
from ...lighting.settings.conditions import has_real_light
from ..data.animation import keyed_paths
from ..data.color_management import to_scene_linear
from ..looks import scene_look
from ..material.marks import FORM, NODE, snow_materials_on
from ..modifier import is_bound_to_snow, set_feature_size
from ..render.owners import SET_UP, WRITTEN, claim
from ..rollback import assign, assign_custom
from ..shader_nodes.inputs import PRIMARIES, socket_name
from ..shader_nodes.lit import HAZE, HORIZON, LAMP_DIRECTION, PIXEL_ANGLE, PIXEL_WIDTH
from ..shader_nodes.sky import GROUND_TINT, SKY_FORM, SKYLIGHT, SUN_DIRECTION, SUNLIGHT
from ..shader_nodes.snow import is_group_for, snow_group
from .view_transform import retune_curve


class SyncedValue(NamedTuple):
    key: str
    holder: Any
    name: str
    value: Any


class SyncTargets:
    """What the followers should hold now."""

    def __init__(self, depsgraph: bpy.types.Depsgraph) -> None:
        look = self.look = scene_look(depsgraph)
        self._sun, sky = look.sunlight * look.exposure_factors, look.skylight * look.exposure_factors
        has_form = LOOK_SETTINGS["sky_form"] in MODELS[look.model].settings and look.use_ambient
        self._sky = {
            SUN_DIRECTION: look.sun_direction,
            SUNLIGHT: self._sun,
            SKYLIGHT: sky,
            GROUND_TINT: look.ground_tint,
            SKY_FORM: look.sky_form * has_form,
        }
        self._snow = {socket_name(name): look.values[name] for name in LOOK_SETTINGS}
        self._snow |= {HORIZON: look.horizon_color * look.exposure_factors, HAZE: look.haze_density}
        self._snow |= PRIMARIES
        self._sky = self._snow | self._sky
        self._snow |= _pixel_size(depsgraph) | {LAMP_DIRECTION: _lamp_direction(depsgraph, look)}

    def slots(self, data: bpy.types.ID) -> Iterator[SyncedValue]:
        if isinstance(data, bpy.types.Object):
            yield SyncedValue(
                "rotation",
                data,
                "rotation_euler",
                (np.pi / 2 - self.look.sun_elevation, 0.0, np.pi - self.look.sun_azimuth),
            )
        elif isinstance(data, bpy.types.Light):
            peak = float(self._sun.max())
            values = {
                "color": tuple(to_scene_linear(self._sun / (peak or 1))),
                "energy": np.pi * peak,
                "angle": self.look.sun_size,
                "use_shadow": self.look.shadows,
            }
            yield from (SyncedValue(name, data, name, value) for name, value in values.items() if hasattr(data, name))
        elif (node := data.node_tree and data.node_tree.nodes.get(NODE)) and node.type == "BSDF_DIFFUSE":  # the ground
            yield SyncedValue(
                "Color",
                node.inputs[0],
                "default_value",
                _for_socket(node.inputs[0], np.multiply(self.look.albedo, STUDIO_TINT)),
            )
        elif node:
            values = self._sky if isinstance(data, bpy.types.World) else self._snow
            for socket in node.inputs:
                if (value := values.get(socket.name)) is not None:
                    yield SyncedValue(socket.name, socket, "default_value", _for_socket(socket, value))


def _for_socket(socket: bpy.types.NodeSocket, value: Any) -> Any:
    value = to_scene_linear(value) if socket.type == "RGBA" else value
    return (*value, 1.0)[: len(socket.default_value)] if hasattr(value, "__len__") else float(value)


def _pixel_size(depsgraph: bpy.types.Depsgraph) -> dict[str, float]:
    scene = depsgraph.scene
    if scene.camera is None or scene.camera.type != "CAMERA":
        return {}
    camera, render = scene.camera.evaluated_get(depsgraph), scene.render
    projection = camera.calc_matrix_camera(depsgraph, x=render.resolution_x, y=render.resolution_y)
    size = 200 / (projection[0][0] * render.resolution_x * render.resolution_percentage)
    is_flat = camera.data.type == "ORTHO"
    return {PIXEL_ANGLE: size * (not is_flat), PIXEL_WIDTH: size * is_flat}


def _lamp_direction(depsgraph: bpy.types.Depsgraph, look: Look) -> Any:
    """The panel's sun, unless the scene is lit by a Sun lamp that knows nothing of it."""
    scene = depsgraph.scene
    if scene.snow_curvature.sun_object or SET_UP in scene:
        return look.sun_direction
    suns = (item for item in scene.objects if item.type == "LIGHT" and item.data.type == "SUN" and not item.hide_render)
    lamp = next(suns, None)
    return (
        lamp.evaluated_get(depsgraph).matrix_world.to_quaternion() @ Vector((0, 0, 1)) if lamp else look.sun_direction
    )


def _same(one: Any, other: Any) -> bool:
    pairs = zip(one, other, strict=True) if hasattr(one, "__len__") else [(one, other)]
    return all(math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-12) for a, b in pairs)


def _note(data: bpy.types.ID, slot: SyncedValue) -> None:
    data[WRITTEN][slot.key] = np.array(slot.value, float).tolist()


def take_over(scene: bpy.types.Scene, data: bpy.types.ID, targets: SyncTargets) -> None:
    """Make it follow this scene's panel. Values changed by hand are reset."""
    claim(scene, data)
    assign_custom(data, WRITTEN, {})
    rewrite(data, targets.slots(data))


def rewrite(data: bpy.types.ID, slots: Iterable[SyncedValue]) -> None:
    for slot in slots:
        _note(data, slot)
        assign(slot.holder, slot.name, slot.value)


def adopt(scene: bpy.types.Scene, material: bpy.types.Material) -> None:
    """For a file of format 1. Inputs that differ from the panel count as changed by hand, so it renders as it did."""
    claim(scene, material)
    look = Look.read(scene.snow_curvature)
    sockets = node.inputs if (node := material.node_tree.nodes.get(NODE)) else {}
    material[WRITTEN] = {}
    for name in LOOK_SETTINGS:
        if socket := sockets.get(socket_name(name)):
            is_from_lamp = scene.snow_curvature.sun_object and name in ("sun_elevation", "sun_azimuth")
            value = socket.default_value if is_from_lamp else _for_socket(socket, look.values[name])
            _note(material, SyncedValue(socket.name, socket, "default_value", value))


def has_own_values(data: bpy.types.ID) -> bool:
    """Whether a value that follows the panel was changed by hand."""
    tree = getattr(data, "node_tree", None)
    node, written = tree and tree.nodes.get(NODE), data.get(WRITTEN, {})
    if isinstance(data, bpy.types.Object):
        places = {"rotation": (data, "rotation_euler")}
    elif isinstance(data, bpy.types.Light):
        places = {name: (data, name) for name in written}
    else:
        places = {socket.name: (socket, "default_value") for socket in node.inputs} if node else {}
    keyed = keyed_paths(tree if node else data)
    return any(
        key in written and holder.path_from_id(name) not in keyed and not _same(getattr(holder, name), written[key])
        for key, (holder, name) in places.items()
    )


def follow_panel(depsgraph: bpy.types.Depsgraph, following: list[bpy.types.ID]) -> None:
    targets, owned = SyncTargets(depsgraph), set(following)
    for item in filter(is_bound_to_snow, depsgraph.scene.objects) if depsgraph.mode == "VIEWPORT" else ():
        if not item.library and not owned.isdisjoint(snow_materials_on(item)):
            set_feature_size(item, None if targets.look.auto_scale else targets.look.feature_size)
    record, form = depsgraph.scene.get(SET_UP, {}), targets.look.tone_form
    is_other_form = depsgraph.mode == "VIEWPORT" and record.get("tone_form", form) != form
    if is_other_form and retune_curve(depsgraph.scene.view_settings, record["tone_form"], form):
        record["tone_form"] = form
    for data in following:
        if data.get(FORM) == "EXACT" and depsgraph.mode == "VIEWPORT":
            _follow_model(data, targets.look)
        written = data.get(WRITTEN)
        for slot in targets.slots(data) if written is not None else ():
            before, now = written.get(slot.key), getattr(slot.holder, slot.name)
            if before is not None and _same(before, slot.value):
                continue  # a needless write restarts a render
            # With a new working space Blender converts colors itself, to five decimals.
            is_converted = np.size(now) > 1 and np.allclose(now, slot.value, rtol=1e-4, atol=1e-4)
            if before is None or _same(now, before) or is_converted:
                setattr(slot.holder, slot.name, slot.value)
                _note(data, slot)


def _follow_model(material: bpy.types.Material, look: Look) -> None:
    node = material.node_tree.nodes.get(NODE)
    if (
        node
        and has_real_light(look)
        and any(is_group_for(node.node_tree, "EXACT", name) for name in MODELS.keys() - {look.model})
    ):
        shared = {socket.name: np.array(socket.default_value) for socket in node.inputs}
        node.node_tree = snow_group("EXACT", look.model)
        for socket in node.inputs:
            if socket.name in shared:
                socket.default_value = shared[socket.name].tolist()
            else:
                material[WRITTEN].pop(socket.name, None)
