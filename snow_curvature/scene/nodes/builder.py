"""Building Geometry Nodes trees from Python arithmetic."""

from collections.abc import Callable
from typing import Any

import bpy

from .node_math import NodeMath, Value

_DATA_TYPES = {"VALUE": "FLOAT", "VECTOR": "FLOAT_VECTOR", "INT": "INT", "BOOLEAN": "BOOLEAN"}
_SOCKET_TYPES = {"VALUE": "FLOAT"}
_INTERFACE_TYPES = {"VALUE": "Float", "BOOLEAN": "Bool"}
_WORK = "curvature_work_"  # attributes on the working copies, which never leave the modifier


def _data_type(value: Any) -> str:
    return _DATA_TYPES[value.socket.type] if isinstance(value, Value) else "FLOAT"


class Builder(NodeMath):
    """Adds nodes to a Geometry Nodes tree as its methods are called. Conditions are numbers here: 0 or 1."""

    def __init__(self, tree: bpy.types.NodeTree) -> None:
        """Add the group's input and output nodes to the tree, which must be empty."""
        super().__init__(tree)
        tree.nodes.new("NodeGroupInput").name = "Inputs"
        tree.nodes.new("NodeGroupOutput").name = "Outputs"

    def node_type(self, kind: str) -> str:
        names = (f"{family}Node{kind}" for family in ("Geometry", "Function", "Shader", ""))
        return next(name for name in names if hasattr(bpy.types, name))

    def outputs(self, kind: str, inputs: dict[Any, Any] | None = None, **properties: Any) -> dict[str, Any]:
        node = self.node(kind, inputs, **properties)
        return {socket.name: Value(self, socket) for socket in node.outputs if socket.enabled}

    def takes(self, name: str, kind: str, **properties: Any) -> Any:
        """Add an input to the group, and return its value. `kind` is a socket type such as "Float"."""
        item = self.tree.interface.new_socket(
            name, in_out="INPUT", socket_type=f"NodeSocket{kind}", parent=properties.pop("parent", None)
        )
        for key, value in properties.items():
            setattr(item, key, value)
        sockets = self.tree.nodes["Inputs"].outputs
        return Value(self, next(socket for socket in sockets if socket.identifier == item.identifier))

    def gives(self, name: str, value: Value) -> None:
        kind = _INTERFACE_TYPES.get(value.socket.type, value.socket.type.title())
        self.tree.interface.new_socket(name, in_out="OUTPUT", socket_type=f"NodeSocket{kind}")
        self.connect(value, self.tree.nodes["Outputs"].inputs[name])

    def call(self, group: Callable[[], bpy.types.NodeTree], *arguments: Any) -> list[Any]:
        node = self.node("Group", dict(enumerate(arguments)), node_tree=group())
        return [Value(self, socket) for socket in node.outputs]

    def repeat(self, count: Any, geometry: Value, step: Callable[[Value], Value]) -> Value:
        first, last = self.node("RepeatInput"), self.node("RepeatOutput")
        first.pair_with_output(last)
        self.connect(count, first.inputs["Iterations"])
        self.connect(geometry, first.inputs["Geometry"])
        self.connect(step(Value(self, first.outputs["Geometry"])), last.inputs["Geometry"])
        return Value(self, last.outputs["Geometry"])

    def switch(self, condition: Value, then: Any, otherwise: Any) -> Any:
        """Return `then` where the condition holds, or else `otherwise`.

        Unless the condition is a field, the other branch is not evaluated.
        """
        kind = (then if isinstance(then, Value) else otherwise).socket.type
        inputs = {"Switch": condition, "True": then, "False": otherwise}
        return self.output("Switch", 0, inputs, input_type=_SOCKET_TYPES.get(kind, kind), hide=True)

    # Arithmetic

    def ratio(self, a: Any, b: Any) -> Any:
        return a / b  # Blender's division by zero gives zero

    def vector(self, *parts: Any) -> Any:
        return self.output("CombineXYZ", 0, dict(enumerate(parts)), hide=True)

    def transformed(self, vector: Any, matrix: Value) -> Any:
        return self.output("TransformDirection", 0, {"Direction": vector, "Transform": matrix}, hide=True)

    # Fields

    def field(self, kind: str, name: Any = 0) -> Any:
        return self.output(kind, name, hide=True)

    def on(self, domain: str, value: Value) -> Any:
        """Return the field as evaluated on `domain`. Any other domain gets the mean of the elements that it touches."""
        return self.output("FieldOnDomain", 0, {"Value": value}, domain=domain, data_type=_data_type(value), hide=True)

    def at(self, domain: str, value: Value, index: Any) -> Any:
        inputs = {"Value": value, "Index": index}
        return self.output("FieldAtIndex", 0, inputs, domain=domain, data_type=_data_type(value), hide=True)

    def sample(self, geometry: Value, value: Value, index: Any, domain: str = "POINT") -> Any:
        inputs = {"Geometry": geometry, "Value": value, "Index": index}
        return self.output("SampleIndex", 0, inputs, domain=domain, data_type=_data_type(value), hide=True)

    def accumulate(self, value: Any, group: Any = 0, domain: str = "POINT", result: str = "Total") -> Any:
        kind = "FLOAT_VECTOR" if _data_type(value) == "FLOAT_VECTOR" else "FLOAT"
        inputs = {"Value": value, "Group ID": group}
        return self.output("AccumulateField", result, inputs, domain=domain, data_type=kind, hide=True)

    def statistic(self, result: str, geometry: Value, value: Value, domain: str = "POINT", among: Any = True) -> Any:
        inputs = {"Geometry": geometry, "Selection": among, "Attribute": value}
        kind = "FLOAT_VECTOR" if _data_type(value) == "FLOAT_VECTOR" else "FLOAT"
        return self.output("AttributeStatistic", result, inputs, domain=domain, data_type=kind, hide=True)

    def count(self, mesh: Value, element: str = "Point") -> Any:
        return self.output("AttributeDomainSize", f"{element} Count", {0: mesh}, hide=True)

    def edge_ends(self) -> list[Any]:
        """Return four fields on edges: the indices of the two vertices, then their positions."""
        return list(self.outputs("InputMeshEdgeVertices", hide=True).values())

    # Attributes

    def capture(self, geometry: Value, domain: str, **values: Value) -> list[Any]:
        """Return the geometry, then each field with the values that it has on that geometry now.

        What the fields share is evaluated once.
        """
        node = self.node("CaptureAttribute", {0: geometry}, domain=domain)
        for name, value in values.items():
            node.capture_items.new(_SOCKET_TYPES.get(value.socket.type, value.socket.type), name)
            self.connect(value, node.inputs[name])
        return [Value(self, node.outputs[name]) for name in (0, *values)]

    def attribute(self, name: Any, data_type: str = "FLOAT_VECTOR", **properties: Any) -> Any:
        """Return the field of a named attribute. `name` is a text, or a socket that gives one."""
        return self.output("InputNamedAttribute", 0, {"Name": name}, data_type=data_type, hide=True, **properties)

    def store(self, geometry: Value, name: str, value: Any, domain: str = "POINT") -> Value:
        inputs = {"Geometry": geometry, "Name": name, "Value": value}
        return self.output("StoreNamedAttribute", 0, inputs, domain=domain, data_type=_data_type(value))

    def keep(self, geometry: Value, domain: str = "POINT", **values: Value) -> Value:
        """Return the geometry with these working attributes, stored in order, for other groups to `read`."""
        for name, value in values.items():
            geometry = self.store(geometry, _WORK + name, value, domain)
        return geometry

    def read(self, name: str, data_type: str = "FLOAT") -> Any:
        """Return the field of a working attribute that `keep` has stored."""
        return self.attribute(_WORK + name, data_type, label=name)

    def read_vector(self, name: str) -> Any:
        return self.read(name, "FLOAT_VECTOR")

    # Geometry

    def joined(self, *geometries: Value) -> Value:
        node = self.node("JoinGeometry")
        for geometry in geometries:
            self.connect(geometry, node.inputs[0])
        return Value(self, node.outputs[0])

    def moved(self, geometry: Value, position: Value) -> Value:
        return self.output("SetPosition", 0, {"Geometry": geometry, "Position": position})

    def without(self, geometry: Value, selection: Any, domain: str, mode: str = "ALL") -> Value:
        return self.output("DeleteGeometry", 0, {0: geometry, "Selection": selection}, domain=domain, mode=mode)

    def points(self, mesh: Value, selection: Any = True, mode: str = "VERTICES") -> Value:
        return self.output("MeshToPoints", 0, {"Mesh": mesh, "Selection": selection}, mode=mode)

    def sorted(self, geometry: Value, weight: Value, domain: str = "POINT", group: Any = 0) -> Value:
        return self.output("SortElements", 0, {0: geometry, "Group ID": group, "Sort Weight": weight}, domain=domain)
