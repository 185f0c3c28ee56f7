"""The inputs of the add-on's shader groups."""

from functools import cached_property
from typing import Any

import numpy as np

from ...lighting.settings import LOOK_SETTINGS
from ..nodes.node_math import NodeMath, Value


def socket_name(setting_name: str) -> str:
    return setting_name.replace("_", " ").title()


class Inputs:
    """The settings as group inputs, each added when a formula first reads it."""

    def __init__(self, m: NodeMath) -> None:
        self._m = m
        self._node = m.tree.nodes.new("NodeGroupInput")

    def __getattr__(self, name: str) -> Any:
        setting, label = LOOK_SETTINGS[name], socket_name(name)
        if label not in self._node.outputs:
            is_color = setting.kind == "color"
            kind = "NodeSocketColor" if is_color else "NodeSocketFloat"
            socket = self._m.tree.interface.new_socket(label, description=setting.description, socket_type=kind)
            socket.default_value = (*setting.default, 1.0) if is_color else float(setting.default)
            if not is_color:
                socket.min_value, socket.max_value = setting.low, setting.high
        return Value(self._m, self._node.outputs[label])

    def fact(self, label: str, description: str, default: Any) -> Value:
        """An input that is no setting, such as the size of the camera's pixels."""
        if label not in self._node.outputs:
            kind = "NodeSocketVector" if np.ndim(default) else "NodeSocketFloat"
            self._m.tree.interface.new_socket(label, description=description, socket_type=kind).default_value = default
        return Value(self._m, self._node.outputs[label])

    @cached_property
    def sun_direction(self) -> Value:
        m, level = self._m, self._m.apply("COSINE", self.sun_elevation)
        east, north = (level * m.apply(function, self.sun_azimuth) for function in ("SINE", "COSINE"))
        return m.output("CombineXYZ", 0, {0: east, 1: north, 2: m.apply("SINE", self.sun_elevation)}, hide=True)

    @property
    def sunlight(self) -> Value:
        risen = self._m.minimum(self._m.maximum(self.sun_elevation * float(np.degrees(1)), 0.0), 1.0)
        return self.sun_color * (self.sun_strength * risen)

    @property
    def skylight(self) -> Value:
        return self.sky_color * self.sky_strength
