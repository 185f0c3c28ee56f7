"""Which objects may move or change their shape from frame to frame. Loads no NumPy."""

import bpy

from ..data.animation import animated_paths, curve_checksums
from ..ownership.records import part_of

_DEFORMING = {
    *("ARMATURE", "CAST", "CLOTH", "CURVE", "DYNAMIC_PAINT", "HOOK", "LAPLACIANDEFORM", "LATTICE", "MESH_CACHE"),
    *("MESH_DEFORM", "MESH_SEQUENCE_CACHE", "OCEAN", "SIMPLE_DEFORM", "SOFT_BODY", "SURFACE_DEFORM", "WARP", "WAVE"),
}
_TIME_NODES = ("GeometryNodeInputSceneTime", "GeometryNodeSimulationOutput")
_TRANSFORM_PATHS = ("location", "rotation_", "scale", "delta_")


def is_deforming(item: bpy.types.Object) -> bool:
    """Return whether a rig, shape keys, physics or an animated modifier can move the object's vertices."""
    keys = getattr(item.data, "shape_keys", None)
    if keys and len(keys.key_blocks) > 1:
        return True
    if item.parent and item.parent_type in ("ARMATURE", "LATTICE"):
        return True
    has_keys = bool(item.modifiers) and any(path.startswith("modifiers[") for path in animated_paths(item))
    return has_keys or any(map(_deforms, item.modifiers))


def _deforms(modifier: bpy.types.Modifier) -> bool:
    if modifier.type == "NODES":
        return not part_of(modifier.node_group) and _reads_time(modifier.node_group)
    guide = getattr(modifier, "texture_coords_object", None) or getattr(modifier, "target", None)
    return modifier.type in _DEFORMING or (isinstance(guide, bpy.types.Object) and moves_with(guide) is not None)


def _reads_time(tree: bpy.types.NodeTree | None) -> bool:
    if tree is None:
        return False
    inner = {node.node_tree for node in tree.nodes if node.type == "GROUP"}
    is_timed = any(node.bl_idname in _TIME_NODES for node in tree.nodes)
    return is_timed or bool(animated_paths(tree)) or any(map(_reads_time, inner))


def is_simulated(item: bpy.types.Object | None, followers: frozenset[bpy.types.Object] = frozenset()) -> bool:
    """Return whether physics moves or deforms the object, so that only playing its own scene tells where it goes."""
    if item is None or item in followers:
        return False
    has_physics = any(one.type in ("CLOTH", "SOFT_BODY") or _has_simulation(one) for one in item.modifiers)
    guides = (item.parent, *(getattr(one, "target", None) for one in item.constraints))
    is_rigid_body = item.rigid_body and item.rigid_body.type == "ACTIVE"
    return bool(is_rigid_body or has_physics or any(is_simulated(one, followers | {item}) for one in guides))


def _has_simulation(modifier: bpy.types.Modifier) -> bool:
    return modifier.type == "NODES" and len(modifier.bakes) > 0


def moves_with(item: bpy.types.Object | None) -> bpy.types.Object | None:
    """Return the object itself or its nearest ancestor that has a motion of its own, or None if it stands still."""
    while item and not _has_own_motion(item):
        item = item.parent
    return item


def _has_own_motion(item: bpy.types.Object) -> bool:
    is_rigid_body = item.rigid_body and item.rigid_body.type == "ACTIVE"
    is_attached = item.parent and item.parent_type in ("BONE", "VERTEX", "VERTEX_3")
    is_keyed = item.animation_data and any(path.startswith(_TRANSFORM_PATHS) for path in animated_paths(item))
    path = item.parent.data if item.parent and item.parent.type == "CURVE" else None
    follows_path = path and path.use_path and "eval_time" in animated_paths(path)
    return bool(is_rigid_body or is_attached or is_keyed or follows_path or item.constraints)


def path_of(item: bpy.types.Object, followers: frozenset[bpy.types.Object] = frozenset()) -> list[object]:
    """Values that are the same at every frame, and change when the object's way through the scene does."""
    values: list[object] = []
    while item:
        keys = {path: number for path, number in curve_checksums(item).items() if path.startswith(_TRANSFORM_PATHS)}
        channels = ("location", "rotation_euler", "rotation_quaternion", "scale")
        values += [sorted(keys.items()), [getattr(item, name)[:] for name in channels if name not in keys]]
        targets = (getattr(constraint, "target", None) for constraint in item.constraints)
        values += [path_of(target, followers | {item}) for target in targets if target and target not in followers]
        item = item.parent
    return values
