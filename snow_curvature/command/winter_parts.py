"""Boxes, poles and other UV-mapped solids, gathered into the objects of the demo's winter scene."""

from collections import defaultdict
from math import radians
from typing import Any, NamedTuple

import bpy
import numpy as np
from mathutils import Euler, Vector

from ..formats.parts import Polygons
from ..geometry.arrays import Array
from ..scene.data.buffers import write_array
from ..scene.data.meshes import build_mesh
from .winter_materials import material_named
from .winter_textures import END_RADIUS, ROUND_ROWS

TILE = 2.0  # metres that an image spans
_SEGMENTS = 10  # around a pole
_SHARPEST_SMOOTH = radians(50)
_CUBE = np.indices((2, 2, 2)).reshape(3, 8).T - 0.5
_CUBE_FACES = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])


class _Solid(NamedTuple):
    vertices: Array
    corners: Array
    sizes: Array
    uvs: Array  # [corner, 2]


class Parts:
    """Gathers solids into one object for each material."""

    def __init__(self, name: str) -> None:
        self._name, self._solids = name, defaultdict[str, list[_Solid]](list)
        self._random = np.random.default_rng(0)  # gives each solid another part of its image

    def add(self, material: str, vertices: Array, faces: Array, uvs: Array) -> None:
        """Add faces of one size, given as [face, corner], with their UVs as [face, corner, 2]."""
        sizes = np.full(len(faces), faces.shape[1])
        self._solids[material].append(_Solid(vertices, faces.ravel(), sizes, uvs.reshape(-1, 2)))

    def box(self, material: str, at: Any, size: Any, turn: Any = (0, 0, 0)) -> None:
        """Add a box. Courses of masonry are level, and any other image runs along each face's longer side."""
        vertices, order = _CUBE * size, [0, 1, 2] if material == "Masonry" else np.argsort(size)[::-1].tolist()
        axes = np.array([[axis for axis in order if axis != face // 2] for face in range(6)])
        uvs = vertices[_CUBE_FACES[..., None], axes[:, None]] / TILE + self._random.random(2)
        self.add(material, vertices @ np.array(Euler(turn).to_matrix()).T + at, _CUBE_FACES, uvs)

    def pole(self, material: str, start: Any, end: Any, radius: float, taper: float = 1.0) -> None:
        span, step = Vector(end) - Vector(start), np.arange(_SEGMENTS)
        ring = np.column_stack([np.sin(2 * np.pi * step / _SEGMENTS), -np.cos(2 * np.pi * step / _SEGMENTS)])
        local = np.column_stack([np.vstack([ring, taper * ring]) * radius, np.repeat([0, span.length], _SEGMENTS)])
        around, along = step[:, None] + (0, 1, 1, 0), np.tile((0, 0, 1, 1), (_SEGMENTS, 1))
        sides, ends = around % _SEGMENTS + _SEGMENTS * along, np.concatenate([step[::-1], step + _SEGMENTS])
        side_uvs = np.dstack([along * span.length / TILE + self._random.random(), around / _SEGMENTS * ROUND_ROWS])
        end_uvs = ring[ends % _SEGMENTS] * END_RADIUS + (0.5, (1 + ROUND_ROWS) / 2)
        self._solids[material].append(
            _Solid(
                local @ np.array(span.to_track_quat("Z", "Y").to_matrix()).T + start,
                np.concatenate([sides.ravel(), ends]),
                np.array([4] * _SEGMENTS + [_SEGMENTS] * 2),
                np.concatenate([side_uvs.reshape(-1, 2), end_uvs]),
            )
        )

    def link(self, collection: bpy.types.Collection, at: Any = (0, 0, 0), turn: float = 0.0) -> list[bpy.types.Object]:
        items = []
        for material, solids in self._solids.items():
            name = self._name if len(self._solids) == 1 else f"{self._name} {material}"
            items.append(item := bpy.data.objects.new(name, _joined(name, solids)))
            item.data.materials.append(material_named(material))
            item.location, item.rotation_euler.z = at, turn
            collection.objects.link(item)
        return items


def _joined(name: str, solids: list[_Solid]) -> bpy.types.Mesh:
    vertices, corners, sizes, uvs = map(np.concatenate, zip(*solids, strict=True))
    firsts = np.cumsum([0, *(len(solid.vertices) for solid in solids[:-1])])
    corners += np.repeat(firsts, [len(solid.corners) for solid in solids])
    mesh = build_mesh(name, Polygons(vertices=vertices, corners=corners, sizes=sizes))
    write_array(mesh.uv_layers.new(do_init=False).uv, "vector", uvs)
    mesh.shade_smooth()
    mesh.set_sharp_from_angle(angle=_SHARPEST_SMOOTH)
    return mesh
