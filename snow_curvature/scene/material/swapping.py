"""A modifier that puts snow in place of the materials that Geometry Nodes set, which no slot can reach."""

from itertools import pairwise
from typing import Any

import bpy

from ..ownership.materials import SWAP_PART, is_snow_material, swap_modifier
from ..ownership.records import Role, update_record
from ..rollback import assign, on_failure, on_success
from ..settings import snows_on_instances

Material = Any  # a material, or None for a face without one


def set_by_nodes(
    objects: list[bpy.types.Object], depsgraph: bpy.types.Depsgraph
) -> dict[bpy.types.Object, list[Material]]:
    """Return, by object, the materials other than snow on its Geometry Nodes result and its instances.

    Objects whose own slots reach all their materials are left out.
    """
    found: dict[bpy.types.Object, dict[Material, None]] = {
        item: {} for item in objects if any(modifier.type == "NODES" for modifier in item.modifiers)
    }
    foreign = set()
    for instance in depsgraph.object_instances if found else ():
        item = (instance.parent if instance.is_instance else instance.object).original
        if item in found and instance.object.type == "MESH" and (snows_on_instances(item) or not instance.is_instance):
            materials = [material and material.original for material in instance.object.data.materials]
            found[item] |= dict.fromkeys(materials or [None])
            if instance.is_instance or materials != item.data.materials[:]:
                foreign.add(item)
    return {item: [material for material in found[item] if not is_snow_material(material)] for item in foreign}


def add_swap(item: bpy.types.Object, snow: dict[Material, bpy.types.Material]) -> None:
    """Add a modifier to the object that replaces each material among the keys of `snow` by its value."""
    group = bpy.data.node_groups.new(SWAP_PART, "GeometryNodeTree")
    update_record(group, role=Role.NODE_GROUP, part=SWAP_PART, version=1)
    for side in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    is_one = len(set(snow.values())) == 1
    chain = [group.nodes.new("NodeGroupInput")]
    for old, new in list(snow.items())[: 1 if is_one else None]:
        chain.append(node := group.nodes.new("GeometryNodeSetMaterial" if is_one else "GeometryNodeReplaceMaterial"))
        node.inputs[-1].default_value = new
        if not is_one:
            node.inputs["Old"].default_value = old
    chain.append(group.nodes.new("NodeGroupOutput"))
    for index, (one, other) in enumerate(pairwise(chain), 1):
        group.links.new(one.outputs[0], other.inputs[0])
        other.location.x = 200 * index
    if not snows_on_instances(item):
        _bypass_instances(group, chain)
    _attach(item, group)
    on_failure(_detach, item)


def _bypass_instances(group: bpy.types.NodeTree, chain: list[bpy.types.Node]) -> None:
    parts, joined = group.nodes.new("GeometryNodeSeparateComponents"), group.nodes.new("GeometryNodeJoinGeometry")
    parts.location, joined.location = (0, -200), (chain[-1].location.x, -200)
    group.links.new(chain[0].outputs[0], parts.inputs[0])
    group.links.new(parts.outputs["Mesh"], chain[1].inputs[0])
    for source in (*parts.outputs[1:], chain[-2].outputs[0]):
        group.links.new(source, joined.inputs[0])
    group.links.new(joined.outputs[0], chain[-1].inputs[0])


def remove_swap(item: bpy.types.Object) -> None:
    if swap := swap_modifier(item):
        group = swap.node_group
        _detach(item)
        on_failure(_attach, item, group)
        # Emptied now, so that its materials count as unused.
        for node in group.nodes if not group.users else ():
            if node.type.endswith("_MATERIAL"):
                assign(node.inputs[-1], "default_value", None)
        if not group.users:
            on_success(bpy.data.node_groups.remove, group)


def _attach(item: bpy.types.Object, group: bpy.types.NodeTree) -> None:
    active = item.modifiers.active
    item.modifiers.new("Snow Materials", "NODES").node_group = group
    item.modifiers.active = active


def _detach(item: bpy.types.Object) -> None:
    item.modifiers.remove(swap_modifier(item))
