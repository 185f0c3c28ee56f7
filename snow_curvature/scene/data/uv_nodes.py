"""Where an Image Texture node lays its image on a mesh."""

from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Euler

from ...geometry.arrays import Array
from .buffers import read_array
from .links import Plug

_WRAPPERS = {("WRAP", 0.0, 1.0): "REPEAT", ("WRAP", 1.0, 0.0): "REPEAT", ("PINGPONG", 1.0): "MIRROR"}


class UnreadableError(ValueError):
    """Nodes compute something that only a render could tell."""


class UvPlacement(NamedTuple):
    """An image's coordinates as an affine function of a UV map."""

    uv_map: str = ""  # empty: the one that renders
    matrix: tuple[float, ...] = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0)  # two rows, each the factors of u, v and 1
    extensions: tuple[str, ...] = ("REPEAT", "REPEAT")  # what lies beyond the image, along each of its axes

    def at_corners(self, mesh: bpy.types.Mesh) -> Array:
        """Return the image's coordinates as [face corner, 2]. Without a UV map, a render takes u and v for 0."""
        layer = mesh.uv_layers.get(self.uv_map) or next((one for one in mesh.uv_layers if one.active_render), None)
        uvs = read_array(layer.uv, "vector", np.float32, 2) if layer else np.zeros((len(mesh.loops), 2), np.float32)
        matrix = np.array(self.matrix, np.float32).reshape(2, 3)
        return np.nan_to_num(uvs, posinf=0, neginf=0) @ matrix[:, :2].T + matrix[:, 2]


def uv_placement(texture: Plug) -> UvPlacement:
    """Return the placement of the image node that has this socket. Raises UnreadableError unless it is by UVs."""
    node, own = texture.node, texture.node.texture_mapping
    if node.projection != "FLAT":
        raise UnreadableError
    vector, extensions = _before_wrapping(texture.input("Vector").source(), node.extension)
    matrix = _mapping(own.vector_type, own.translation, own.rotation, own.scale)
    while vector.socket.is_output and vector.node.type in ("MAPPING", "VECT_MATH"):
        matrix, vector = matrix @ _transform(vector), vector.input(0).source()
    return UvPlacement(_uv_map(vector), tuple(matrix[:2, [0, 1, 3]].ravel().tolist()), extensions)


def _uv_map(vector: Plug) -> str:
    kind = vector.node.type
    if kind == "UVMAP":
        return vector.node.uv_map
    if kind == "ATTRIBUTE" and vector.node.attribute_type == "GEOMETRY":
        return vector.node.attribute_name
    if (kind, vector.socket.identifier) in (("TEX_IMAGE", "Vector"), ("TEX_COORD", "UV")):
        return ""
    raise UnreadableError


def _before_wrapping(vector: Plug, extension: str) -> tuple[Plug, tuple[str, ...]]:
    """Return the vector before the nodes with which the glTF importer wraps each axis in its own way, and the ways."""
    if vector.node.type != "COMBXYZ":
        return vector, (extension, extension)
    extensions = []
    for axis in "XY":
        part, way = vector.input(axis).source(), extension
        if part.node.type == "MATH":
            limits = (one.default_value for one in part.node.inputs[1:] if one.enabled)
            part, way = part.input(0).source(), _WRAPPERS.get((part.node.operation, *limits), "")
        if not way or (part.node.type, part.socket.identifier) != ("SEPXYZ", axis):
            raise UnreadableError
        extensions.append(way)
    return part.input(0).source(), tuple(extensions)


def _transform(vector: Plug) -> Array:
    """Return the 4 × 4 matrix of a Mapping or Vector Math node."""
    node = vector.node
    if node.type == "MAPPING":
        return _mapping(node.vector_type, *(_constant(vector.input(index)) for index in (1, 2, 3)))
    if node.operation == "ADD":
        return _mapping("POINT", _constant(vector.input(1)), np.zeros(3), np.ones(3))
    if node.operation in ("MULTIPLY", "SCALE"):
        return _mapping(
            "POINT", np.zeros(3), np.zeros(3), _constant(vector.input(3 if node.operation == "SCALE" else 1))
        )
    raise UnreadableError


def _constant(plug: Plug) -> Array:
    source = plug.source()
    if source.socket.is_output and source.node.type != "VALUE":
        raise UnreadableError
    return np.resize(np.array(source.socket.default_value, float), 3)


def _mapping(kind: str, location: Array, rotation: Array, scale: Array) -> Array:
    matrix = np.eye(4)
    matrix[:3, :3] = np.array(Euler(rotation).to_matrix()) * np.array(scale)
    if kind in ("POINT", "TEXTURE"):
        matrix[:3, 3] = location
    if kind == "NORMAL" or not np.isfinite(matrix).all():
        raise UnreadableError
    if kind == "TEXTURE":
        matrix[:3, :3] = np.linalg.pinv(matrix[:3, :3])
        matrix[:3, 3] = -matrix[:3, :3] @ matrix[:3, 3]
    return matrix
