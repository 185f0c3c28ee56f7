"""Arithmetic in as few shader nodes as it can take, since Cycles interprets each node at every hit of a ray."""

from functools import cached_property
from typing import Any

import bpy

from .node_math import NodeMath, Value, identity, is_vector


class _Product(Value):
    """A product whose node is added only once something reads it. A sum takes it into a Multiply Add instead."""

    math: "ShaderMath"

    def __init__(self, math: "ShaderMath", factors: tuple[Any, Any]) -> None:
        self.math, self.factors = math, factors

    @property
    def is_vector(self) -> bool:
        return any(map(is_vector, self.factors))

    @property
    def identity(self) -> Any:
        return tuple(map(identity, self.factors))

    @cached_property
    def socket(self) -> bpy.types.NodeSocket:
        vector, number = sorted(self.factors, key=is_vector, reverse=True)
        if is_vector(vector) and not is_vector(number):  # Scale needs no conversion of the number
            inputs = {0: vector, "Scale": number}
            return self.math.shared("VectorMath", 0, inputs, operation="SCALE").socket
        return NodeMath.apply(self.math, "MULTIPLY", *self.factors).socket


class ShaderMath(NodeMath):
    """A NodeMath that fuses operations, and that can branch."""

    def node(self, kind: str, inputs: dict[Any, Any] | None = None, **properties: Any) -> bpy.types.Node:
        for value in (inputs or {}).values():
            getattr(value, "socket", None)  # the layout wants sources made first
        return super().node(kind, inputs, **properties)

    def shared(self, kind: str, name: Any = 0, inputs: dict[Any, Any] | None = None, **properties: Any) -> Value:
        """Return an output of a collapsed node, which is added only once for the same arguments."""
        key = (kind, name, repr(properties), *((slot, identity(value)) for slot, value in (inputs or {}).items()))
        if key not in self._made:
            self._made[key] = self.output(kind, name, inputs, hide=True, **properties)
        return self._made[key]

    def apply(self, operation: str, *operands: Any) -> Any:
        if operation == "SUBTRACT":
            a, b = operands
            if not isinstance(b, Value) and not is_vector(b):
                return self.apply("ADD", a, -b)
            if isinstance(b, _Product) and any(isinstance(factor, float) for factor in b.factors):
                return self.apply("ADD", a, b * -1.0)
        if operation == "DIVIDE" and isinstance(operands[1], float):
            return self.apply("MULTIPLY", operands[0], 1.0 / operands[1])
        if operation == "MULTIPLY":
            return self._product(*operands)
        if operation == "ADD":
            for product, other in (operands[::-1], operands):
                if isinstance(product, _Product) and not (isinstance(other, float) and other == 0):
                    return super().apply("MULTIPLY_ADD", *product.factors, other)
        return super().apply(operation, *operands)

    def _product(self, a: Any, b: Any) -> Any:
        number, other = (a, b) if isinstance(a, float) else (b, a)
        if isinstance(number, float):
            if isinstance(other, _Product) and isinstance(other.factors[1], float):
                number, other = number * other.factors[1], other.factors[0]
            if number in (0, 1):
                return other if number else 0.0
        return _Product(self, (other, number))

    def smoothstep(self, low: Any, high: Any, x: Any, start: Any = 0.0, end: Any = 1.0) -> Value:
        """Return a value that eases from `start` to `end`. It needs no clamp, which would be a node of its own."""
        inputs = {0: x, 1: low, 2: high, 3: start, 4: end}
        return self.shared("MapRange", 0, inputs, interpolation_type="SMOOTHSTEP", clamp=False)

    def fade(self, low: Any, high: Any, x: Any, start: Any = 1.0) -> Value:
        """Return a value that eases from `start` to 0."""
        return self.smoothstep(low, high, x, start, 0.0)

    def when(self, setting: Value, value: Value) -> Value:
        """Return the value if the setting is above 0, or else 0. Cycles then drops all nodes that only it needs."""
        return Value(self, self._product(value, setting > 0.0).socket)

    def color_power(self, color: Any, exponent: Any) -> Any:
        return super().color_power(color, exponent) if is_vector(color) else color**exponent

    def parts(self, vector: Value) -> list[Any]:
        return [Value(self, socket) for socket in self.shared("SeparateXYZ", 0, {0: vector}).socket.node.outputs]

    def attribute(self, name: str, socket: Any = 2, owner: str = "GEOMETRY") -> Value:
        """Return an attribute of the mesh or of the OBJECT: as a number, or else its output `socket`."""
        return self.shared("Attribute", socket, attribute_name=name, attribute_type=owner)

    def ray(self, name: str) -> Value:
        """Return an output of the Light Path node."""
        return self.shared("LightPath", name)

    def mix(self, share: Any, other: Value | None, shader: Value) -> Value:
        """Return `share` of `shader`, and the rest of `other`.

        This is the only branch that nodes have: at a share of 0 or 1, Cycles skips all nodes that only the unused side
        reads. EEVEE compiles and runs both sides.
        """
        return self.output("MixShader", 0, {0: share, 2: shader} | ({1: other} if other else {}))

    def add(self, one: Value, other: Value) -> Value:
        return self.output("AddShader", 0, {0: one, 1: other})

    def glossy(self, color: Any, roughness: Any, normal: Value) -> Value:
        """Return a glossy BSDF with the GGX microfacet distribution (Walter et al. 2007)."""
        inputs = {"Color": color, "Roughness": roughness, "Normal": normal}
        return self.output("BsdfAnisotropic", 0, inputs, distribution="GGX")
