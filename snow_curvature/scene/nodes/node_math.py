"""Nodes from arithmetic: a `Value` stands for a socket, and each operation on it adds a node."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import bpy
import numpy as np

from .season import drive

_SCALAR_RESULTS = ("DOT_PRODUCT", "LENGTH")
LARGEST_TANH_INPUT = 9.0  # beyond this, some GPUs overflow
_COLUMN_WIDTH = 190  # in the node editor


def emptied_node_tree(material: bpy.types.Material | bpy.types.World) -> bpy.types.NodeTree:
    """Return the node tree of a material or a world, with all its nodes removed."""
    tree = node_tree_of(material)
    tree.nodes.clear()
    return tree


def node_tree_of(material: bpy.types.Material | bpy.types.World) -> bpy.types.NodeTree:
    """Return the node tree of a material or a world, which is made to use nodes."""
    if bpy.app.version < (5, 0):  # since then every material uses nodes
        material.use_nodes = True
    return material.node_tree


def _operator(operation: str, reverse: bool = False) -> Any:
    return lambda self, other: self.math.apply(operation, *((other, self) if reverse else (self, other)))


class Value:
    """An output socket with arithmetic. A comparison gives 0 or 1."""

    __array_ufunc__ = None  # so that NumPy leaves `array * value` to us

    def __init__(self, math: "NodeMath", socket: bpy.types.NodeSocket) -> None:
        self.math, self.socket = math, socket

    @property
    def is_vector(self) -> bool:
        return self.socket.type in ("VECTOR", "RGBA")

    @property
    def identity(self) -> Any:
        return self.socket.as_pointer()

    __add__, __radd__ = _operator("ADD"), _operator("ADD", True)
    __sub__, __rsub__ = _operator("SUBTRACT"), _operator("SUBTRACT", True)
    __mul__, __rmul__ = _operator("MULTIPLY"), _operator("MULTIPLY", True)
    __truediv__, __rtruediv__ = _operator("DIVIDE"), _operator("DIVIDE", True)
    __pow__, __gt__, __lt__ = _operator("POWER"), _operator("GREATER_THAN"), _operator("LESS_THAN")

    def __neg__(self) -> Any:
        return self * -1.0

    def __abs__(self) -> Any:
        return self.math.apply("ABSOLUTE", self)


def is_vector(value: Any) -> bool:
    return value.is_vector if isinstance(value, Value) else np.ndim(value) > 0


def identity(value: Any) -> Any:
    """Return a key that is the same for the same socket, or for equal constants."""
    return value.identity if isinstance(value, Value) else repr(value)


class NodeMath:
    """The builder of a tree's nodes, with the functions of `lighting.models.numpy_form.NumpyMath`."""

    def __init__(self, tree: bpy.types.NodeTree) -> None:
        self.tree = tree
        self._frame: bpy.types.Node | None = None
        self._made: dict[tuple[Any, ...], Value] = {}

    def node_type(self, kind: str) -> str:
        return f"ShaderNode{kind}"

    def node(self, kind: str, inputs: dict[Any, Any] | None = None, **properties: Any) -> bpy.types.Node:
        """Add and return a node. `inputs` maps sockets, by name or index, to Values or constants."""
        node = self.tree.nodes.new(self.node_type(kind))
        for name, value in {"parent": self._frame, **properties}.items():
            if getattr(node, name) != value:
                setattr(node, name, value)
        for key, value in (inputs or {}).items():
            self.connect(value, node.inputs[key])
        return node

    def output(self, kind: str, name: Any = 0, inputs: dict[Any, Any] | None = None, **properties: Any) -> Value:
        """Add a node, and return its output with this name or index."""
        return Value(self, self.node(kind, inputs, **properties).outputs[name])

    def connect(self, value: Any, socket: bpy.types.NodeSocket) -> None:
        """Link a Value to an input socket, or store a constant in it."""
        if isinstance(value, Value):
            self.tree.links.new(value.socket, socket)
        elif socket.type in ("VECTOR", "RGBA"):
            socket.default_value = (*np.broadcast_to(value, 3), 1.0)[: len(socket.default_value)]
        elif socket.default_value != value:
            socket.default_value = value

    def apply(self, operation: str, *operands: Any) -> Any:
        """Return the result of a Math or Vector Math operation. Repeats share a node, and x·1 and x + 0 need none."""
        if operation in ("MULTIPLY", "ADD"):
            for constant, other in (operands, operands[::-1]):
                if isinstance(constant, float) and constant == (operation == "MULTIPLY"):
                    return other
                if isinstance(constant, float) and constant == 0:
                    return 0.0
        key = (operation, *map(identity, operands))
        if key not in self._made:
            kind = "VectorMath" if any(map(is_vector, operands)) else "Math"
            result = "Value" if kind == "Math" or operation in _SCALAR_RESULTS else "Vector"
            self._made[key] = self.output(kind, result, dict(enumerate(operands)), operation=operation, hide=True)
        return self._made[key]

    def season(self, name: str) -> Any:
        """Return the scene's snow_amount or snow_melt, from 0 to 1."""
        if (key := ("SEASON", name)) not in self._made:
            drive((value := self.output("Value")).socket, name)
            self._made[key] = self.clamp(value, 0.0, 1.0)
        return self._made[key]

    def exp(self, x: Any) -> Any:
        return self.apply("EXPONENT", x)

    def arccos(self, x: Any) -> Any:
        return self.apply("ARCCOSINE", x)

    def color_power(self, color: Any, exponent: Any) -> Any:
        return self.output("Gamma", 0, {0: color, 1: exponent}, hide=True)

    def sqrt(self, x: Any) -> Any:
        return self.apply("SQRT", x)

    def tanh(self, x: Any) -> Any:
        return self.apply("TANH", self.minimum(x, LARGEST_TANH_INPUT))

    def maximum(self, a: Any, b: Any) -> Any:
        return self.apply("MAXIMUM", a, b)

    def minimum(self, a: Any, b: Any) -> Any:
        return self.apply("MINIMUM", a, b)

    def dot(self, a: Any, b: Any) -> Any:
        return self.apply("DOT_PRODUCT", a, b)

    def length(self, vector: Any) -> Any:
        return self.apply("LENGTH", vector)

    def cross(self, a: Any, b: Any) -> Any:
        return self.apply("CROSS_PRODUCT", a, b)

    def clamp(self, x: Any, low: Any, high: Any) -> Any:
        return self.minimum(self.maximum(x, low), high)

    def normalize(self, vector: Any) -> Any:
        return self.apply("NORMALIZE", vector)

    def smoothstep(self, low: Any, high: Any, x: Any) -> Value:
        return self.output("MapRange", 0, {0: x, 1: low, 2: high}, interpolation_type="SMOOTHSTEP", hide=True)

    def combined(self, *components: Any) -> Value:
        """Return the vector with these X, Y and Z. The same sockets give the same node."""
        key = ("COMBINE", *map(identity, components))
        if key not in self._made:
            self._made[key] = self.output("CombineXYZ", 0, dict(enumerate(components)), hide=True)
        return self._made[key]

    def parts(self, vector: Value) -> list[Any]:
        """Return the vector's X, Y and Z."""
        return [Value(self, socket) for socket in self.node("SeparateXYZ", {0: vector}, hide=True).outputs]

    def between_spaces(self, vector: Any, source: str, target: str) -> Value:
        """Return a vector taken between the spaces OBJECT and WORLD, with the object's scale but not its location."""
        spaces = {"convert_from": source, "convert_to": target}
        return self.output("VectorTransform", 0, {0: vector}, vector_type="VECTOR", hide=True, **spaces)

    @cached_property
    def world_scale(self) -> Value:
        """The lengths in the world of the shaded object's three axes, which are positive also under a mirror.

        The object attribute `scale` would be the local channel, without that of a parent or an instancer.
        """
        return self.combined(*(self.length(self.between_spaces(axis, "OBJECT", "WORLD")) for axis in np.eye(3)))

    @contextmanager
    def frame(self, label: str) -> Iterator[None]:
        """Put the nodes that are added in this block into a labelled frame."""
        self._frame = self.tree.nodes.new("NodeFrame")
        self._frame.label = label
        yield
        self._frame = None

    def arrange(self) -> None:
        """Lay the frames out from left to right; in each, a node stands one column after the last of its sources."""
        sources: dict[str, list[bpy.types.Node]] = {}
        for link in self.tree.links:
            sources.setdefault(link.to_node.name, []).append(link.from_node)
        left, places = 0.0, {node.name: tuple(node.location) for node in self.tree.nodes}
        for frame in [node for node in self.tree.nodes if node.type == "FRAME"]:
            column: dict[str, int] = {}
            heights: Counter[int] = Counter()
            for node in [node for node in self.tree.nodes if node.parent == frame]:  # sources are made first
                column[node.name] = 1 + max(
                    (column.get(item.name, -1) for item in sources.get(node.name, ())), default=-1
                )
                places[node.name] = (left + _COLUMN_WIDTH * column[node.name], -heights[column[node.name]])
                heights[column[node.name]] += 60 if node.hide else 130 + 22 * (len(node.inputs) + len(node.outputs))
            left += _COLUMN_WIDTH * len(heights) + 120
        for node in self.tree.nodes:
            if node.type in ("GROUP_INPUT", "GROUP_OUTPUT"):
                places[node.name] = (-320 if node.type == "GROUP_INPUT" else left, 0)
        # All at once, since Blender goes over the whole tree after each single change.
        self.tree.nodes.foreach_set("location", np.array(list(places.values()), np.float32).ravel())
