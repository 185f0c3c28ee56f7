"""How the add-on knows its own node groups, and the names that the modifier shows."""

import bpy

VERSION = 2  # raise it with any change to the nodes
VERSION_PROPERTY, ROLE_PROPERTY = "snow_curvature_version", "snow_curvature_role"
NAME = "Curvature"

# The attributes that it stores for the snow material.
LIVE_SIZE, LIVE_CURVATURE, LIVE_OCCLUSION = "snow_size", "snow_corner_curvature", "snow_corner_cover"
LIVE_NORMAL, LIVE_SEEN_NORMAL = "snow_corner_normal", "snow_corner_seen_normal"

# The modifier's inputs.
RADIUS = "Radius"
BIND_SNOW, SNOW_ONLY = "Feed Snow", "Only for Snow"
FEATURE_SHARE, FIXED_SIZE, FEATURE_SIZE = "Feature Share", "Fixed Size", "Feature Size"
CREASE_ANGLE, OWN_NORMALS, SURROUNDINGS = "Crease Angle", "Own Normals", "Surroundings"


def find_modifier(item: bpy.types.Object) -> bpy.types.Modifier | None:
    """Whatever it or its group has been renamed to, and of any version."""
    for modifier in reversed(item.modifiers):
        if modifier.type == "NODES" and modifier.node_group and modifier.node_group.get(ROLE_PROPERTY) == NAME:
            return modifier
    return None


def find_group(role: str) -> bpy.types.NodeTree | None:
    for tree in bpy.data.node_groups:
        if (tree.get(ROLE_PROPERTY), tree.get(VERSION_PROPERTY)) == (role, VERSION) and not tree.library:
            return tree
    return None
