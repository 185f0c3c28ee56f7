"""Evaluated meshes as arrays for drawing."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array, mask_of
from ...geometry.creases.shading import Shading
from ...geometry.cutouts import Cutouts
from ...geometry.ray_casting import first_hit, run_boxes
from ..data.attributes import read_point_values
from ..data.buffers import read_array
from ..data.cutouts import read_cutouts
from ..data.map_places import RASTER_PROPERTY
from ..data.meshes import evaluated_mesh, read_triangles, read_uvs, read_vertices
from ..data.shading import read_shading
from ..shader_nodes.dusting import DUSTING
from ..shader_nodes.snow import PACKED, WIND

_MOST_RECUT = 0.02  # the share of the triangles' corners that may change while a mesh only bends


class Needs(NamedTuple):
    """What to read from a mesh besides its vertices and triangles."""

    attributes: tuple[str, ...] = ()
    normals: bool = False
    uvs: bool = False
    without_dusting: bool = False
    cutouts: int = 0  # the `cutouts_key` of its materials; with 0, it is read as solid


@dataclass(frozen=True, eq=False)
class Shape:
    """An evaluated mesh in its own space. A changed mesh is a new Shape, which shares unchanged triangles."""

    vertices: Array
    triangles: Array
    attributes: dict[str, Array] = field(default_factory=dict)  # floats per vertex
    normals: Array | None = None  # Blender's own, for a shape that is not snow
    uvs: Array | None = None  # per triangle corner
    shading: Shading | None = None  # for snow
    cutouts: Cutouts | None = None  # for a shape that is not snow
    wind: Array | None = None  # per vertex of fallen snow
    is_raster: bool = False  # it was imported from an elevation grid
    packing: Array | None = None  # per vertex of snow with tracks

    @cached_property
    def box(self) -> Array:
        """The corners of the bounding box as [8, xyz], leaving out loose vertices."""
        used = self.vertices[mask_of(self.triangles, len(self.vertices))]
        return np.array(list(product(*((float(axis.min()), float(axis.max())) for axis in used.T))))

    def wind_and_packing(self) -> Array:
        """Return both as [vertex, 2], with zeros for what the mesh does not have."""
        both = np.zeros((len(self.vertices), 2), np.float32)
        for index, values in enumerate((self.wind, self.packing)):
            if values is not None:
                both[:, index] = np.nan_to_num(values)
        return both

    def is_like(self, other: "Shape") -> bool:
        """Return whether `other` has as many vertices, and nearly all the same triangles.

        Blender may cut a few faces anew as they bend.
        """
        if (len(self.vertices), len(self.triangles)) != (len(other.vertices), len(other.triangles)):
            return False
        return self.triangles is other.triangles or bool(np.mean(self.triangles != other.triangles) < _MOST_RECUT)

    def first_hit(self, origin: Array, direction: Array) -> float:
        return first_hit(self.vertices, self.triangles, self._run_boxes, origin, direction)

    @cached_property
    def _run_boxes(self) -> Array:
        return run_boxes(self.vertices, self.triangles)


def read_shape(evaluated: bpy.types.Object, needs: Needs, old: Shape | None) -> Shape:
    """Return the object's evaluated mesh as a Shape, which is `old` itself if nothing differs.

    Blender reports many changes that leave the mesh as it was.
    """
    with evaluated_mesh(evaluated) as mesh:
        vertices, triangles = read_vertices(mesh), read_triangles(mesh)
        attributes = {name: read_point_values(mesh, name) for name in needs.attributes}
        is_smooth = needs.normals and mesh.normals_domain != "FACE"
        normals = read_array(mesh.vertex_normals, "vector", np.float32, 3) if is_smooth else None
        uvs = read_uvs(mesh) if needs.uvs and len(triangles) else None
        if not np.isfinite(vertices).all():
            raise ValueError("a vertex has a coordinate that is NaN or infinite")
        shading = None if needs.normals else read_shading(mesh, vertices, triangles)
        cutouts = read_cutouts(evaluated, mesh, old.cutouts if old else None) if needs.cutouts else None
        wind, packing = _read_floats(mesh, WIND), _read_floats(mesh, PACKED)
        is_raster = RASTER_PROPERTY in (evaluated.original.data or ())
        new = Shape(vertices, triangles, attributes, normals, uvs, shading, cutouts, wind, is_raster, packing)
        if needs.without_dusting and DUSTING in mesh.attributes:
            new = _part_of(new, read_vectors(mesh, DUSTING)[:, 2] <= 0.5)
    if old is None or len(old.vertices) != len(new.vertices) or not np.array_equal(old.triangles, new.triangles):
        return new
    has_same_parts = old.attributes.keys() == attributes.keys() and old.cutouts is cutouts
    if has_same_parts and all(map(_same, _contents(old), _contents(new))):
        return old
    return replace(new, triangles=old.triangles)


def read_vectors(mesh: bpy.types.Mesh, name: str) -> Array:
    """Return a vector attribute of the points as [vertex, 3], or zeros if the mesh has no such attribute."""
    attribute = mesh.attributes.get(name)
    if attribute is None or (attribute.data_type, attribute.domain) != ("FLOAT_VECTOR", "POINT"):
        return np.zeros((len(mesh.vertices), 3), np.float32)
    return read_array(attribute.data, "vector", np.float32, 3)


def _read_floats(mesh: bpy.types.Mesh, name: str) -> Array | None:
    return read_point_values(mesh, name) if getattr(mesh.attributes.get(name), "data_type", "") == "FLOAT" else None


def _part_of(shape: Shape, is_kept: Array) -> Shape:
    """Return the shape with just these vertices, and the triangles between them."""
    if is_kept.all():
        return shape
    numbers, own = np.cumsum(is_kept, dtype=np.int32) - 1, np.flatnonzero(is_kept)
    faces = np.flatnonzero(
        is_kept[shape.triangles[:, 0]] & is_kept[shape.triangles[:, 1]] & is_kept[shape.triangles[:, 2]]
    )

    def taken(array: Array | None, rows: Array) -> Any:
        return None if array is None else array.take(rows, axis=0)

    vertices, triangles, shading = (
        taken(shape.vertices, own),
        numbers.take(taken(shape.triangles, faces)),
        shape.shading,
    )
    if shading:
        sharp_edges = numbers.take(shading.sharp_edges[is_kept[shading.sharp_edges].all(axis=1)])
        whole = Shading.of(vertices, triangles, shading.is_smooth[faces], sharp_edges, taken(shading.normals, faces))
        shading = replace(whole, polygons=taken(shading.polygons, faces))
    attributes = {name: values[own] for name, values in shape.attributes.items()}
    normals, uvs, wind = taken(shape.normals, own), taken(shape.uvs, faces), taken(shape.wind, own)
    return Shape(vertices, triangles, attributes, normals, uvs, shading, wind=wind, packing=taken(shape.packing, own))


def _contents(shape: Shape) -> list[Array | None]:
    shading = shape.shading
    shading_arrays = (
        (shading.is_smooth, shading.sharp_edges, shading.normals, shading.polygons) if shading else (None,) * 4
    )
    per_vertex = shape.vertices, shape.normals, shape.wind, shape.packing
    return [*per_vertex, shape.uvs, *shading_arrays, *shape.attributes.values()]


def _same(one: Array | None, other: Array | None) -> bool:
    if one is None or other is None:
        return one is other
    return one.shape == other.shape and one.tobytes() == other.tobytes()  # NaN equals itself here
