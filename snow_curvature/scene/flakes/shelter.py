"""The objects that keep flakes off. A node group reads them at every frame, so they may move."""

from collections import Counter

import bpy

from ..ownership.records import Role, has_role, part_of, update_record
from ..rollback import created
from ..snowfall.pieces import is_addition, is_fallen_snow
from ..snowfall.visibility import objects_only_in
from . import names

_MOST_FACES = 300_000  # more let detailed objects shelter too, and slow every frame down
_LEAST_COST = 500  # in faces: what reading an object costs, however plain it is


def new_shelter_group() -> bpy.types.NodeTree:
    tree = created(bpy.data.node_groups, bpy.data.node_groups.new(names.SHELTER_PART, "GeometryNodeTree"))
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    join, output = tree.nodes.new("GeometryNodeJoinGeometry"), tree.nodes.new("NodeGroupOutput")
    join.location.x, output.location.x = 250, 500
    tree.links.new(join.outputs[0], output.inputs[0])
    update_record(tree, role=Role.NODE_GROUP, part=names.SHELTER_PART, version=names.VERSION)
    return tree


def shelter_group_in(group: bpy.types.NodeTree) -> bpy.types.NodeTree | None:
    inner = (node.node_tree for node in group.nodes if node.type == "GROUP")
    return next((tree for tree in inner if part_of(tree) == names.SHELTER_PART), None)


def sheltering_objects(depsgraph: bpy.types.Depsgraph) -> tuple[list[bpy.types.Object], list[bpy.types.Object]]:
    """Return the objects that shelter, and those that have too many faces. The most area per face comes first."""
    faces: Counter[bpy.types.Object] = Counter()
    areas: dict[bpy.types.Object, float] = {}
    for instance in depsgraph.object_instances:
        evaluated, item = instance.object, (instance.parent if instance.is_instance else instance.object).original
        if evaluated.type == "MESH" and (count := len(evaluated.data.polygons)):
            faces[item] += count
            if item not in areas:  # one instance speaks for all, so a forest comes after the houses
                areas[item] = _area(evaluated)
    layer = depsgraph.view_layer
    rendered = set(layer.objects) - objects_only_in(layer, lambda one: one.collection.hide_render) - {None}
    for item in rendered - faces.keys():  # a roof that is hidden to work under it still renders
        if item.type == "MESH" and not item.visible_get(view_layer=layer) and item.data.polygons:
            faces[item], areas[item] = len(item.data.polygons), _area(item)
    costs = {item: count + _LEAST_COST for item, count in faces.items() if item in rendered and _shelters(item)}
    chosen: list[bpy.types.Object] = []
    left_out: list[bpy.types.Object] = []
    room = _MOST_FACES
    for item in sorted(costs, key=lambda item: (-areas[item] / costs[item], item.name)):
        fits = costs[item] <= room
        room -= costs[item] * fits
        (chosen if fits else left_out).append(item)
    return chosen, left_out


def _area(item: bpy.types.Object) -> float:
    _, width, length = sorted(item.dimensions)
    return width * length


def _shelters(item: bpy.types.Object) -> bool:
    if is_addition(item) or is_fallen_snow(item) or has_role(item, Role.TRACKS):
        return False
    return not item.hide_render and item.visible_shadow and item.display_type != "WIRE"


def set_shelter(tree: bpy.types.NodeTree, objects: list[bpy.types.Object]) -> None:
    """Have the group read exactly these objects. It is not touched if it does."""
    missing = dict.fromkeys(objects)
    for node in [node for node in tree.nodes if node.type == "OBJECT_INFO"]:
        if missing.pop(node.inputs["Object"].default_value, True):
            tree.nodes.remove(node)
    join = next(node for node in tree.nodes if node.type == "JOIN_GEOMETRY")
    for item in missing:
        reader = tree.nodes.new("GeometryNodeObjectInfo")
        reader.inputs["Object"].default_value, reader.hide = item, True
        reader.inputs["As Instance"].default_value = True
        # Relative to the flakes' object, which the flakes' group takes back.
        reader.transform_space, reader.location.y = "RELATIVE", -40 * len(tree.nodes)
        tree.links.new(reader.outputs["Geometry"], join.inputs[0])
