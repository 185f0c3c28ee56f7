"""The values that the panel asks of the materials, the lamp and the world that follow it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import bpy
import numpy as np
from mathutils import Vector

from ...lighting.look import STUDIO_TINT
from ...lighting.models import MODELS
from ...lighting.settings import LOOK_SETTINGS
from ..data.color_management import to_scene_linear
from ..looks import scene_look
from ..ownership.baseline import plain_value, socket_key
from ..ownership.records import Role, has_role, recorded
from ..shader_nodes import EXPORT_NODE, NODE
from ..shader_nodes.anchor import PIXEL_ANGLE, PIXEL_WIDTH
from ..shader_nodes.inputs import PRIMARIES, socket_name
from ..shader_nodes.lit import HAZE, HORIZON, LAMP_DIRECTION
from ..shader_nodes.sky import GROUND_TINT, SKY_FORM, SKYLIGHT, SUN_DIRECTION, SUNLIGHT
from .suns import main_sun

_SOCKET_NAMES = {name: socket_name(name) for name in LOOK_SETTINGS}
_VERSION_IN_2_0 = 3  # of the snow group; up to it, files have haze and a sun's direction under any light


class SyncedValue(NamedTuple):
    """One property of a follower, and the value that it should have."""

    key: str  # its name in the follower's baseline
    holder: Any
    name: str
    value: Any

    @property
    def present(self) -> Any:
        return plain_value(getattr(self.holder, self.name))

    @property
    def path(self) -> str:
        """The data path by which keyframes and drivers address it."""
        return self.holder.path_from_id(self.name)


class SyncTargets:
    """What the followers of a scene's panel should hold at the depsgraph's frame."""

    def __init__(self, depsgraph: bpy.types.Depsgraph, is_active: bool = True) -> None:
        """`is_active` is False for a depsgraph that writes no animated values back to its scene."""
        look = self.look = scene_look(depsgraph, is_active)
        self._depsgraph = depsgraph
        self._has_our_sky = has_role(depsgraph.scene.world, Role.SKY)
        self._sun, sky = look.sunlight * look.exposure_factors, look.skylight * look.exposure_factors
        has_form = LOOK_SETTINGS["sky_form"] in MODELS[look.model].settings and look.use_ambient
        self._sky = {
            SUN_DIRECTION: look.sun_direction,
            SUNLIGHT: self._sun,
            SKYLIGHT: sky,
            GROUND_TINT: look.ground_tint,
            SKY_FORM: look.sky_form * has_form,
        }
        self._snow = {label: look.values[name] for name, label in _SOCKET_NAMES.items()}
        self._snow |= {HORIZON: look.horizon_color * look.exposure_factors, HAZE: look.haze_density}
        self._snow |= PRIMARIES
        self._sky = self._snow | self._sky
        self._snow |= _pixel_size(depsgraph)

    @property
    def signature(self) -> list[Any]:
        """A list that changes with any value but the direction of a lamp that the panel does not follow."""
        values = (*self._snow.values(), *self._sky.values(), to_scene_linear((1.0, 0.0, 0.0)), self._has_our_sky)
        return [value.tolist() if isinstance(value, np.ndarray) else value for value in values]

    def values_for(self, data: bpy.types.ID) -> Iterator[SyncedValue]:
        """Yield the properties of a sun, its lamp, a world or a material that follow the panel."""
        if isinstance(data, bpy.types.Object):
            rotation = (np.pi / 2 - self.look.sun_elevation, 0.0, np.pi - self.look.sun_azimuth)
            yield SyncedValue("rotation_euler", data, "rotation_euler", rotation)
        elif isinstance(data, bpy.types.Light):
            peak = float(self._sun.max())
            values = {
                "color": tuple(to_scene_linear(self._sun / (peak or 1))),
                "energy": np.pi * peak,
                "angle": self.look.sun_size,
                "use_shadow": self.look.shadows,
            }
            yield from (SyncedValue(name, data, name, value) for name, value in values.items() if hasattr(data, name))
        elif node := data.node_tree and data.node_tree.nodes.get(NODE):
            yield from self._node_values(data, node)

    def _node_values(self, data: bpy.types.ID, node: bpy.types.Node) -> Iterator[SyncedValue]:
        if node.type == "BSDF_DIFFUSE":  # the ground
            yield _for_socket(node.inputs[0], np.multiply(self.look.albedo, STUDIO_TINT))
            return
        values = self._sky if isinstance(data, bpy.types.World) else self._snow | {LAMP_DIRECTION: self._lamp_direction}
        if (recorded(node.node_tree, "version") or 0) > _VERSION_IN_2_0:
            # Haze has the color of our sky, and would glow in the user's night.
            values = values | ({} if self._has_our_sky else {HAZE: 0.0})
            values = values | ({} if self._has_sun else {LAMP_DIRECTION: (0.0, 0.0, 0.0)})
        yield from (_for_socket(socket, values[socket.name]) for socket in node.inputs if socket.name in values)
        if for_exports := data.node_tree.nodes.get(EXPORT_NODE):
            yield _for_socket(for_exports.inputs["Base Color"], values[_SOCKET_NAMES["albedo"]])

    @cached_property
    def _main_sun(self) -> bpy.types.Object | None:
        return main_sun(self._depsgraph.scene)

    @property
    def _has_sun(self) -> bool:
        if (lamp := self._main_sun) is None:
            return False
        return bool(self._sun.any() if has_role(lamp, Role.SUN) else lamp.evaluated_get(self._depsgraph).data.energy)

    @cached_property
    def _lamp_direction(self) -> Any:
        """The direction to the panel's sun, unless the scene is lit by a Sun lamp that knows nothing of it."""
        lamp = self._main_sun
        if lamp is None or has_role(lamp, Role.SUN) or self._depsgraph.scene.snow_curvature.sun_object:
            return self.look.sun_direction
        return lamp.evaluated_get(self._depsgraph).matrix_world.to_quaternion() @ Vector((0, 0, 1))


def _for_socket(socket: bpy.types.NodeSocket, value: Any) -> SyncedValue:
    value = to_scene_linear(value) if socket.type == "RGBA" else value
    fitted = (*value, 1.0)[: len(socket.default_value)] if hasattr(value, "__len__") else float(value)
    return SyncedValue(socket_key(socket), socket, "default_value", fitted)


def _pixel_size(depsgraph: bpy.types.Depsgraph) -> dict[str, float]:
    """Return a rendered pixel's angle, or its width in an orthographic view, by the name of the snow's input."""
    scene = depsgraph.scene
    if scene.camera is None or scene.camera.type != "CAMERA":
        return {}
    camera, render = scene.camera.evaluated_get(depsgraph), scene.render
    projection = camera.calc_matrix_camera(depsgraph, x=render.resolution_x, y=render.resolution_y)
    size = 2 * 100 / (projection[0][0] * render.resolution_x * render.resolution_percentage)
    is_flat = camera.data.type == "ORTHO"
    return {PIXEL_ANGLE: size * (not is_flat), PIXEL_WIDTH: size * is_flat}
