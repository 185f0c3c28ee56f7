"""Whether the user had changed what format 2 made.

Format 2 stored one hash of all writable properties, which no other version of Blender can reproduce. So a lamp, lens,
world or material is compared with a new one instead, made as format 2 would have made it.
"""

import hashlib
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import bpy

from ..data.animation import keyed_curves, remove_with_keys
from ..data.attributes import read_stored
from ..data.links import has_nodes
from ..data.meshes import read_corner_vertices
from ..nodes.node_math import emptied_node_tree
from ..ownership.baseline import Aspect, differences, name_stem, state_of
from ..shader_nodes import NODE
from . import legacy_keys as keys

# These follow the panel or the framing, are compared otherwise, or have another default in a new node.
_NOT_COMPARED = re.compile(
    rf"{NODE}[/.>].*|color|energy|angle|use_shadow|clip_start|clip_end|.*(\.label|\.is_active_output|/Subsurface Scale)"
)
_CLIP_RATIOS = (1e4, 2e4)  # of the far to the near plane, in the framings of format 2
# These are frozen, as they describe what format 2 wrote.
_ROCK_COLOR, _EXPORT_COLOR, _EXPORT_ROUGHNESS = (0.09, 0.08, 0.075, 1.0), (0.92, 0.93, 0.95, 1), 0.8
_NAMES = re.compile(r"(Snow( Sun| Camera| Sky| Ground| on .*)?)(\.\d+)?")


def was_edited(data: bpy.types.ID) -> bool:
    """Whether the user changed it, apart from its synced values and its keys, which carry over to the baseline."""
    if isinstance(data, bpy.types.Object | bpy.types.Mesh):
        return data[keys.FINGERPRINT] not in _hashes(data)
    if not _NAMES.fullmatch(data.name):
        return True
    if isinstance(data, bpy.types.Camera) and round(data.clip_end / data.clip_start, -1) not in _CLIP_RATIOS:
        return True
    with _new_like(data) as model:
        changed = differences(
            Aspect.VALUES, {Aspect.VALUES: state_of(model, Aspect.VALUES)}, state_of(data, Aspect.VALUES)
        )
        return any(not _NOT_COMPARED.fullmatch(name) for name in changed) or not _has_nodes_of(data, model)


def _hashes(data: bpy.types.ID) -> list[str]:
    """The hashes that format 2 may have stored for an untouched object or mesh. A name may have gained a number."""
    if isinstance(data, bpy.types.Mesh):
        variants = [[len(data.vertices), *(vertex.co[:] for vertex in data.vertices[:4])]]
    else:
        rest = [data.location[:], data.rotation_euler[:] if data.type != "LIGHT" else (), data.scale[:]]
        rest += [len(data.constraints) + len(data.modifiers), bool(data.parent), len(data.children)]
        variants = [[name, *rest] for name in (data.name, name_stem(data.name))]
    return [hashlib.sha256(repr(parts).encode()).hexdigest() for parts in variants]


@contextmanager
def _new_like(data: bpy.types.ID) -> Iterator[bpy.types.ID]:
    if isinstance(data, bpy.types.Light):
        model = bpy.data.lights.new("Model", "SUN")
    elif isinstance(data, bpy.types.Camera):
        model = bpy.data.cameras.new("Model")
        model.sensor_fit = "HORIZONTAL"
    elif isinstance(data, bpy.types.World):
        model = bpy.data.worlds.new("Model")
        emptied_node_tree(model).nodes.new("ShaderNodeOutputWorld")
    else:
        model = _new_material_like(data)
    try:
        yield model
    finally:
        remove_with_keys(model)


def _new_material_like(material: bpy.types.Material) -> bpy.types.Material:
    """A new material as format 2 would have made this one, without the snow's group and the nodes that mix it in."""
    under, node = material.get(keys.REPLACED) or material.get(keys.UNDER), material.node_tree.nodes.get(NODE)
    is_over = node and any(socket.is_linked for socket in node.outputs if socket.name in ("Coverage", "Thin Cover"))
    if is_over and under and has_nodes(under):
        model = under.copy()
    else:
        model = bpy.data.materials.new("Model")
        nodes = emptied_node_tree(model).nodes
        nodes.new("ShaderNodeOutputMaterial")
        if is_over and (under or keys.THIN not in material):
            rock = nodes.new("ShaderNodeBsdfDiffuse").inputs["Color"]
            rock.default_value = under.diffuse_color if under else _ROCK_COLOR
        if any(one.label == "For Exports" for one in material.node_tree.nodes):
            nodes.new("ShaderNodeMixShader").inputs[0].default_value = 0
            plain = nodes.new("ShaderNodeBsdfPrincipled").inputs
            plain["Base Color"].default_value, plain["Roughness"].default_value = _EXPORT_COLOR, _EXPORT_ROUGHNESS
    if keys.FORM not in material:  # the ground's
        model.diffuse_color = material.diffuse_color
    elif hasattr(model, "cycles"):
        model.cycles.emission_sampling, model.cycles.use_bump_map_correction = "NONE", False
    return model


def _has_nodes_of(data: bpy.types.ID, model: bpy.types.ID) -> bool:
    """Whether it has the model's nodes and links, and besides them only the snow's node and what mixes that in."""
    present, expected = state_of(data, Aspect.NODES), state_of(model, Aspect.NODES)
    if not expected:
        return not present
    nodes = data.node_tree.nodes
    if NODE not in nodes or any(socket.is_linked for socket in nodes[NODE].inputs):
        return False
    mixes = {link.to_node.name for socket in nodes[NODE].outputs for link in socket.links}
    ours = {NODE} | {name for name in mixes if nodes[name].type == "MIX_SHADER"}
    outputs = {node.name for node in nodes if node.type.startswith("OUTPUT_")}
    links = (key for key in present.keys() | expected.keys() if key not in nodes and "/" in key)
    has_same_links = all(
        present.get(key) == expected.get(key) for key in links if key.rpartition("/")[0] not in ours | outputs
    )
    return has_same_links and set(nodes.keys()) == ours | set(model.node_tree.nodes.keys())


def keys_checksum(holder: bpy.types.ID) -> str:
    """What format 2 noted on an action whose keys it had copied from the panel."""
    curves = keyed_curves(holder)
    return f"{len(curves)} {sum(key.co.x + key.co.y for curve in curves for key in curve.keyframe_points):.9g}"


def copy_fingerprint(copy: bpy.types.Object) -> str:
    """What format 2 noted of an evaluated copy's mesh."""
    total = zlib.crc32(read_corner_vertices(copy.data).tobytes())
    for name in sorted(copy.data.attributes.keys()):
        if not name.startswith((".", "curvature_", "snow_")):
            total = zlib.crc32(name.encode() + read_stored(copy.data.attributes[name]).values.tobytes(), total)
    return f"{total:08x} {len(copy.vertex_groups)}"
