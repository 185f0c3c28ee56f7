"""All of `bpy.data` as a flat table, to tell what has changed."""

import zlib

import bpy

from snow_curvature.scene.data.attributes import read_stored
from snow_curvature.scene.ownership.records import part_of

# Derived from other properties, or known only while Blender runs.
_DERIVED = {
    *("rna_type", "original", "users", "tag", "is_updated", "preview", "depsgraph", "bound_box", "dimensions"),
    *("all_objects", "matrix_local", "is_evaluated", "execution_time", "has_data", "bindcode", "pixels"),
    *("is_outdated", "info", "collection_objects", "collection_children"),
    "uv_sculpt",  # reading its tool slots crashes Blender 4.2
    *("active_index", "active_color_index", "render_color_index", "active_color", "texspace_location", "texspace_size"),
}
# A mesh's attributes hold the same.
_MESH_VIEWS = {
    *("vertices", "edges", "loops", "polygons", "loop_triangles", "loop_triangle_polygons", "vertex_colors"),
    *("vertex_normals", "polygon_normals", "corner_normals", "uv_layers", "attributes", "color_attributes"),
    *("uv_layer_clone", "uv_layer_stencil"),
}
_INTERFACE = ("window_managers", "screens", "workspaces", "all_ids")
_properties = {}


def snapshot():
    """Keys are such as "objects/Rock.modifiers[Smooth].levels"."""
    bpy.context.view_layer.update()
    table = {"window": [(window.scene.name, window.view_layer.name) for window in bpy.context.window_manager.windows]}
    for kind in bpy.data.bl_rna.properties:
        if kind.type == "COLLECTION" and kind.identifier not in _INTERFACE:
            for block in getattr(bpy.data, kind.identifier):
                path = f"{kind.identifier}/{block.name_full}"
                table[path] = block.session_uid
                _walk(block, path, table, set())
    for scene in bpy.data.scenes:
        for layer in scene.view_layers:
            layer.update()
            table[f"active/{scene.name}"] = _plain(layer.objects.active)
            for item in layer.objects:
                table[f"selected/{item.name_full}.{scene.name}"] = item.select_get(view_layer=layer)
                table[f"hidden/{item.name_full}.{scene.name}"] = item.hide_get(view_layer=layer)
    return table


def changes(before, after):
    """The keys that differ. A data-block that came or went is just "+objects/Rock" or "-objects/Rock"."""
    keys = {key for key in before.keys() | after.keys() if before.get(key, ...) != after.get(key, ...)}
    whole = {key for key in keys if key.count("/") == 1 and f"{key}.name" in keys and (key in before) != (key in after)}
    parts = tuple(f"{key}{mark}" for key in whole for mark in ".[")
    parts += tuple(f"{state}/{key[8:]}." for key in whole if key[:8] == "objects/" for state in ("selected", "hidden"))
    return sorted(
        [("+" if key in after else "-") + key for key in whole]
        + [key for key in keys - whole if not key.startswith(parts)]
    )


def _plain(value):
    if isinstance(value, bpy.types.ID):
        return value.name_full
    if isinstance(value, set):
        return sorted(value)
    if hasattr(value, "keys"):
        return {key: _plain(value[key]) for key in value.keys()}  # noqa: SIM118
    if hasattr(value, "__len__") and not isinstance(value, str | bytes):
        return [_plain(part) for part in value]
    return value if value == value else "NaN"


def _walk(owner, path, table, seen):
    kind = owner.bl_rna.identifier
    if (owner.as_pointer(), kind) in seen:
        return
    seen.add((owner.as_pointer(), kind))
    if kind not in _properties:
        skipped = _DERIVED | _MESH_VIEWS if kind == "Mesh" else _DERIVED
        _properties[kind] = [(p.identifier, p.type) for p in owner.bl_rna.properties if p.identifier not in skipped]
    if kind == "Mesh":
        _mesh(owner, path, table)
    if kind == "GeometryNodeTree" and part_of(owner) not in (
        "",
        "Snow Materials",
    ):  # the modifier's many nodes would double the time
        table[f"{path}.name"], table[f"{path}.size"] = owner.name, (len(owner.nodes), len(owner.links))
        return
    for name, form in _properties[kind]:
        if kind == "Object" and name == "snow_curvature" and not owner.is_property_set(name):
            table[f"{path}.{name}.show"] = False  # reading would add the group
            continue
        value = getattr(owner, name)
        if form == "COLLECTION":
            for index, part in enumerate(value):
                _visit(part, f"{path}.{name}[{getattr(part, 'name', '') if name in _BY_NAME else index}]", table, seen)
        elif form == "POINTER":
            _visit(value, f"{path}.{name}", table, seen)
        else:
            table[f"{path}.{name}"] = value if type(value) in (bool, int, str) else _plain(value)
    if isinstance(owner, bpy.types.ID | bpy.types.PoseBone | bpy.types.NodesModifier):
        try:
            keys = set(owner.keys()) - set(owner.bl_rna.properties.keys())
        except TypeError:  # since Blender 5.2, a modifier's inputs are ordinary properties
            keys = ()
        table.update({f"{path}[{key}]": _plain(owner[key]) for key in keys})


_BY_NAME = ("objects", "children", "modifiers", "vertex_groups", "nodes")


def _visit(value, path, table, seen):
    if value is None or (isinstance(value, bpy.types.ID) and not value.is_embedded_data):
        table[path] = value and value.name_full
    else:
        _walk(value, path, table, seen)


def _mesh(mesh, path, table):
    colors = mesh.color_attributes
    table[f"{path}.render_color"], table[f"{path}.active_color"] = colors.default_color_name, colors.active_color_name
    table[f"{path}.active_attribute"] = getattr(mesh.attributes.active, "name", None)
    table[f"{path}.faces"] = [face.loop_total for face in mesh.polygons]
    table[f"{path}.uv_maps"] = [(layer.name, layer.active, layer.active_render) for layer in mesh.uv_layers]
    table[f"{path}.weights"] = [[(part.group, part.weight) for part in vertex.groups] for vertex in mesh.vertices]
    for attribute in mesh.attributes:
        stored = read_stored(attribute)
        table[f"{path}.attributes[{attribute.name}]"] = (*stored[:2], zlib.crc32(stored.values.tobytes()))
