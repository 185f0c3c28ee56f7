"""The meshes of a bake, as arrays."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...geometry.arrays import Array, unit
from ...geometry.creases.shading import Shading
from ...geometry.creases.skin import Skin, Spots
from ...geometry.options import Options
from ...geometry.steps import Steps
from ...geometry.surface import prepare_surface
from ...geometry.transforms import polar, transformed
from ..data.meshes import evaluated_mesh, naming_object, read_triangles, read_uvs, read_vertices
from ..data.shading import read_shading


@dataclass(eq=False)
class Subject:
    """An evaluated mesh, which is what the texture will be seen on."""

    name: str
    vertices: Array
    triangles: Array
    matrix: Array
    shading: Shading
    uvs: Array | None  # [triangle, corner, uv]

    @classmethod
    def read(cls, item: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> "Subject":
        with naming_object(item.name), evaluated_mesh(item.evaluated_get(depsgraph)) as mesh:
            vertices, triangles = read_vertices(mesh), read_triangles(mesh)
            uvs = np.nan_to_num(read_uvs(mesh), posinf=0, neginf=0) if mesh.uv_layers and len(triangles) else None
            shading = read_shading(mesh, vertices, triangles)
        return cls(item.name, vertices, triangles, np.array(item.matrix_world, float), shading, uvs)

    def stretch(self, options: Options) -> Array:
        return np.eye(3) if options.local_units else polar(self.matrix)[1]

    def skin(self, options: Options, creases: str) -> Steps[Skin]:
        with naming_object(self.name):
            stretch = self.stretch(options)
            surface = yield from prepare_surface(transformed(self.vertices, stretch), self.triangles, options.repair)
            return (yield from Skin.of(surface, self.triangles, self.shading.transformed(stretch), creases))

    def rays(self, skin: Skin, faces: Array, weights: Array) -> tuple[Array, Array]:
        """Return world positions and unit normals, each (n, 3), at points of the mesh.

        `skin` must be in world units.
        """
        places = transformed(Spots(self.triangles[faces], weights).mix(self.vertices.T.astype(float)).T, self.matrix)
        return places, unit(polar(self.matrix)[0] @ skin.spots(faces, weights).mix(skin.normals)).T
