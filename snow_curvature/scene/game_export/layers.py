"""The fallen snow that a scene shows, as arrays."""

import zlib
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array, cross, length
from ...lighting.constants import SIZE_IN_DEPTHS
from ..data.meshes import evaluated_mesh, read_triangles, read_vertices
from ..shader_nodes.dusting import DUSTING, DUSTING_UV
from ..shader_nodes.snow import SIZE_PROPERTY, WIND, WIND_PROPERTY
from ..snowfall.motion import moves_with
from ..snowfall.pieces import anchor_of, is_fallen_snow
from ..snowfall.storing import read_rows
from ..snowfall.visibility import objects_only_in

THICK, ON_SOLID = -1, 0  # the kinds of layer; any other is the key of the alpha mask that a dusting lies on
_LEAST_COVER = 0.01  # a dusting that covers less is not worth its triangles


class Layer(NamedTuple):
    """The triangles of one kind in a mesh of snow, in that mesh's space."""

    kind: int
    depth: float
    triangles: Array  # [triangle, corner]
    points: Array  # [vertex, axis]
    values: Array  # [vertex, 3]: the wind on thick snow or a dusting's cover, and then the UVs of its mask

    @property
    def face_normals(self) -> Array:
        """The normals as [axis, triangle], each twice as long as its triangle's area."""
        first, second, third = self.points.astype(float).T[:, self.triangles.T].swapaxes(0, 1)
        return cross(second - first, third - first)

    @property
    def vertex_normals(self) -> Array:
        """The sums of the face normals around each vertex, as [axis, vertex]."""
        corners = self.triangles.ravel()
        return np.array([np.bincount(corners, row.repeat(3), len(self.points)) for row in self.face_normals])

    def only(self, chosen: Array) -> "Layer":
        """Return these triangles, with just their own vertices."""
        is_used = np.zeros(len(self.points), bool)
        is_used[triangles := self.triangles[chosen]] = True
        numbers = np.cumsum(is_used) - 1
        return self._replace(triangles=numbers[triangles], points=self.points[is_used], values=self.values[is_used])


class Place(NamedTuple):
    """Where a mesh of snow is shown. The matrices lead from the mesh to the world, and to the object that moves it."""

    name: str
    to_world: Array
    mover: str | None
    to_mover: Array


class SharedSnow(NamedTuple):
    layers: list[Layer]
    heading: float  # where its wind blows to, clockwise from the mesh's +Y
    places: list[Place]


def unrendered_objects(view_layer: bpy.types.ViewLayer) -> set[bpy.types.Object]:
    """Return the objects that a render leaves out, by their own switch or that of all their collections."""
    left_out = objects_only_in(view_layer, lambda one: one.exclude or one.collection.hide_render)
    return left_out.intersection(view_layer.objects) | {item for item in bpy.data.objects if item.hide_render}


def shown_snow(depsgraph: bpy.types.Depsgraph) -> list[SharedSnow]:
    """Return the visible fallen snow as its modifiers leave it. Equal meshes are listed once."""
    by_address: dict[int, SharedSnow] = {}
    by_content: dict[object, SharedSnow] = {}
    unrendered = unrendered_objects(depsgraph.view_layer)
    for instance in depsgraph.object_instances:
        evaluated, piece = instance.object, instance.object.original
        if evaluated.type != "MESH" or not is_fallen_snow(piece):
            continue
        holder = instance.parent.original if instance.is_instance else piece
        if piece.hide_render or holder in unrendered:
            continue
        if (address := evaluated.data.as_pointer()) not in by_address:
            with evaluated_mesh(evaluated) as mesh:
                layers = _layers_of(mesh, piece)
            content = tuple((one.kind, one.depth, *(zlib.crc32(array.data) for array in one[2:])) for one in layers)
            heading = float(np.arctan2(*piece.get(WIND_PROPERTY, (0, 1))[:2]))
            by_address[address] = by_content.setdefault(content, SharedSnow(layers, heading, []))
        if np.linalg.det(matrix := np.array(instance.matrix_world, float)):
            by_address[address].places.append(_place(piece, holder, matrix))
    return [snow for snow in by_content.values() if snow.layers and snow.places]


def _place(piece: bpy.types.Object, holder: bpy.types.Object, matrix: Array) -> Place:
    """Return where the piece is shown. `holder` is the piece itself, or the object that instances it."""
    mover = moves_with(anchor_of(piece) if holder == piece else holder)
    if mover and mover.matrix_world.determinant():
        return Place(piece.name, matrix, mover.name, np.linalg.solve(np.array(mover.matrix_world, float), matrix))
    return Place(piece.name, matrix, None, matrix)


def _layers_of(mesh: bpy.types.Mesh, piece: bpy.types.Object) -> list[Layer]:
    if not mesh.polygons:
        return []
    points, triangles = read_vertices(mesh), read_triangles(mesh)
    if not np.isfinite(points).all():
        raise ValueError(f"{piece.name} has a coordinate that is NaN or infinite")
    (cover, _, is_dusting), (u, v, key) = (read_rows(mesh, name, 3) for name in (DUSTING, DUSTING_UV))
    is_dusting, (wind,) = is_dusting > 0.5, read_rows(mesh, WIND, 1)
    size = piece.get(SIZE_PROPERTY) or np.ptp(points, axis=0).max()
    values = np.column_stack([np.where(is_dusting, cover, wind).clip(0, 1), u, v])
    whole = Layer(THICK, float(size) / SIZE_IN_DEPTHS, triangles, points, values)
    kinds = np.where(is_dusting, np.rint(key), THICK).astype(np.intp)[triangles[:, 0]]
    shows = (length(whole.face_normals) > 0) & ((kinds == THICK) | (cover[triangles] > _LEAST_COVER).any(axis=1))
    return [whole.only(shows & (kinds == kind))._replace(kind=kind) for kind in np.unique(kinds[shows]).tolist()]
