"""The inputs of the add-on's shader groups."""

from functools import cached_property
from typing import Any

import numpy as np

from ...lighting.settings import LOOK_SETTINGS
from ..data.color_management import to_scene_linear
from ..nodes.node_math import NodeMath, Value

# The inputs that tell a group the working space: each holds a Rec.709 primary as a scene-linear color.
PRIMARIES = {"Rec.709 Red": (1.0, 0.0, 0.0), "Rec.709 Green": (0.0, 1.0, 0.0), "Rec.709 Blue": (0.0, 0.0, 1.0)}


def socket_name(setting_name: str) -> str:
    """Return the name of the group input that holds a setting, such as Sun Color for sun_color."""
    return setting_name.replace("_", " ").title()


class Inputs:
    """The settings as group inputs, each added when a formula first reads it. Color sockets hold scene linear."""

    def __init__(self, m: NodeMath) -> None:
        self._m = m
        self._node = m.tree.nodes.new("NodeGroupInput")
        self._reads_rec709 = False

    def __getattr__(self, name: str) -> Any:
        setting, label = LOOK_SETTINGS[name], socket_name(name)
        if setting.kind == "color":
            return self.color(label, setting.description, setting.default)
        if label not in self._node.outputs:
            kind = "NodeSocketFloat"
            socket = self._m.tree.interface.new_socket(label, description=setting.description, socket_type=kind)
            socket.default_value = float(setting.default)
            socket.min_value, socket.max_value = setting.low, setting.high
        return Value(self._m, self._node.outputs[label])

    def fact(self, label: str, description: str, default: Any) -> Value:
        """Return a number or vector input that is no setting, such as the size of the camera's pixels."""
        if label not in self._node.outputs:
            kind = "NodeSocketVector" if np.ndim(default) else "NodeSocketFloat"
            self._m.tree.interface.new_socket(label, description=description, socket_type=kind).default_value = default
        return Value(self._m, self._node.outputs[label])

    def color(self, label: str, description: str, default: Any = (1.0, 1.0, 1.0)) -> Value:
        """Return a color input, whose default is given in Rec.709. Blender converts it with the working space."""
        stored = self._stored_color(label, description, default)
        return self._to_rec709(stored) if self._reads_rec709 else stored

    def in_rec709(self) -> "Inputs":
        """Return these inputs with colors that read as Rec.709, for formulas that must match the shaders' hues."""
        inputs = Inputs.__new__(Inputs)
        vars(inputs).update(vars(self), _reads_rec709=True)
        return inputs

    def to_scene_linear(self, color: Any) -> Value:
        """Return a Rec.709 color, be it a constant or a socket, in the working space."""
        m, (red, green, blue) = self._m, self._primaries()
        if isinstance(color, Value):
            color = m.parts(color)
        return red * color[0] + green * color[1] + blue * color[2]

    def _to_rec709(self, color: Value) -> Value:
        """Return a scene-linear color in Rec.709, by Cramer's rule."""
        m, (red, green, blue) = self._m, self._primaries()
        rows = [m.cross(*pair) for pair in ((green, blue), (blue, red), (red, green))]
        return m.maximum(m.combined(*(m.dot(color, row) for row in rows)) / m.dot(red, rows[0]), 0.0)

    def _primaries(self) -> list[Value]:
        return [self._stored_color(label, "In the file's working space", color) for label, color in PRIMARIES.items()]

    def _stored_color(self, label: str, description: str, default: Any) -> Value:
        if label not in self._node.outputs:
            socket = self._m.tree.interface.new_socket(label, description=description, socket_type="NodeSocketColor")
            socket.default_value = (*to_scene_linear(default), 1.0)
        return Value(self._m, self._node.outputs[label])

    @cached_property
    def sun_direction(self) -> Value:
        m, level = self._m, self._m.apply("COSINE", self.sun_elevation)
        east, north = (level * m.apply(function, self.sun_azimuth) for function in ("SINE", "COSINE"))
        return m.combined(east, north, m.apply("SINE", self.sun_elevation))

    @property
    def sunlight(self) -> Value:
        risen = self._m.clamp(self.sun_elevation * float(np.degrees(1)), 0.0, 1.0)
        return self.sun_color * (self.sun_strength * risen)

    @property
    def skylight(self) -> Value:
        return self.sky_color * self.sky_strength
