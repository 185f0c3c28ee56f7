"""A Geometry Nodes modifier's inputs, by name. Blender 5.2 moved them from custom properties to `properties`."""

import math
from typing import Any

import bpy


def _identifier(modifier: bpy.types.Modifier, name: str) -> str | None:
    for item in modifier.node_group.interface.items_tree:
        if item.item_type == "SOCKET" and item.in_out == "INPUT" and item.name == name:
            return item.identifier
    return None


def input_property(modifier: bpy.types.Modifier, name: str) -> tuple[Any, str] | None:
    """Return the owner and the path of the input with this name, as a layout or `keyframe_insert` takes them."""
    if (identifier := _identifier(modifier, name)) is None:
        return None
    if hasattr(modifier, "properties"):
        return getattr(modifier.properties.inputs, identifier), "value"
    return modifier, f'["{identifier}"]'


def read_input(modifier: bpy.types.Modifier, name: str) -> Any:
    """Return the value of the modifier's input with this name, or None if its group has no such input."""
    if (identifier := _identifier(modifier, name)) is None:
        return None
    if hasattr(modifier, "properties"):
        return getattr(modifier.properties.inputs, identifier).value
    return modifier.get(identifier)


def write_inputs(modifier: bpy.types.Modifier, values: dict[str, Any]) -> None:
    """Set the modifier's inputs by name. Equal values are skipped, since each write has the mesh measured again."""
    for name, value in values.items():
        identifier, old = _identifier(modifier, name), read_input(modifier, name)
        if isinstance(old, int | float):
            value = old if math.isclose(old, value, rel_tol=2e-7) else type(old)(value)
        if identifier is None or old == value:
            continue
        if hasattr(modifier, "properties"):
            getattr(modifier.properties.inputs, identifier).value = value
        elif isinstance(value, list):
            modifier[identifier][:] = value  # a new list would be of doubles, which the modifier does not read
        else:
            modifier[identifier] = value
        modifier.id_data.update_tag()
