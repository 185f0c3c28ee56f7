"""The things in the demo's winter scene, generated. Lengths are in metres."""

from math import cos, pi, radians, sin
from typing import Any

import bpy  # isort: skip  # it makes bmesh available
import bmesh
import numpy as np
from mathutils import Vector, noise

from ..geometry.arrays import Array
from ..geometry.grids import grid_quads
from ..scene.data.meshes import read_triangles, read_vertices
from .winter_parts import TILE, Parts
from .winter_textures import BOUGH_MARGIN

_SOIL_TILE = 7.0  # wider than other images, so that its repeats are hard to see
_CARD_ROWS = 4  # of vertices along a bough, which has three across


def ground_height(x: Any, y: Any) -> Any:
    bank = 0.012 * np.maximum(y - 3, 0) ** 2 + 0.5 * np.exp(-((x + 8) ** 2 + (y - 1) ** 2) / 14)
    return bank + 0.1 * np.sin(0.55 * x + 1) * np.sin(0.45 * y) + 0.04 * np.sin(1.3 * x + y)


def ground() -> Parts:
    parts, columns, rows = Parts("Ground"), 113, 89
    x, y = (axis.ravel() for axis in np.meshgrid(np.linspace(-15, 15, columns), np.linspace(-9, 13, rows)))
    vertices, faces = np.column_stack([x, y, ground_height(x, y)]), grid_quads(rows, columns)
    parts.add("Soil", vertices, faces, vertices[faces, :2] / _SOIL_TILE)
    return parts


def cabin() -> Parts:
    parts, pitch = Parts("Cabin"), radians(33)
    parts.box("Masonry", (0, 0, 0.1), (4.5, 3.9, 0.9))
    for row in range(15):
        z = 0.66 + 0.23 * row
        half = min(2.5, (3.98 - z) / np.tan(pitch))
        for side in (-1, 1):
            parts.pole("Logs", (-half, 1.85 * side, z), (half, 1.85 * side, z), 0.13)
            if row < 8:
                parts.pole("Logs", (2.15 * side, -2.2, z + 0.115), (2.15 * side, 2.2, z + 0.115), 0.13)
    for side in (-1, 1):
        parts.box("Shingles", (1.4 * side, -0.1, 4.2 - 1.4 * np.tan(pitch)), (3.4, 5.0, 0.1), (0, pitch * side, 0))
        parts.box("Red Paint", (1.4 * side, -2.6, 4.13 - 1.4 * np.tan(pitch)), (3.4, 0.05, 0.2), (0, pitch * side, 0))
    parts.box("Masonry", (1.1, 0.6, 4.0), (0.55, 0.55, 1.6))
    parts.box("Red Paint", (-0.85, -1.96, 1.5), (0.85, 0.12, 1.85))
    for (x, y), turn in (((0.95, -1.97), 0), ((2.27, 0), pi / 2), ((-2.27, 0), pi / 2)):
        parts.box("Glass", (x, y, 1.75), (0.9, 0.06, 0.75), (0, 0, turn))
        for offset in (-1, 0, 1):
            parts.box(
                "White Paint", (x, y, 1.75 + 0.38 * offset), (1.0, 0.3 if offset < 0 else 0.12, 0.05), (0, 0, turn)
            )
            along = 0.46 * offset
            parts.box(
                "White Paint", (x + along * cos(turn), y + along * sin(turn), 1.75), (0.05, 0.12, 0.78), (0, 0, turn)
            )
    parts.box("Planks", (-0.85, -2.5, 0.3), (1.7, 1.2, 0.56))
    for step in (1, 2):
        parts.box("Planks", (-0.85, -2.9 - 0.42 * step, 0.08 - 0.1 * step), (1.5, 0.44, 1.0 - 0.24 * step))
    parts.box("Planks", (1.1, -3.2, 0.62), (1.5, 0.45, 0.07))
    for side in (-1, 1):
        parts.pole("Logs", (1.1 + 0.55 * side, -3.2, -0.2), (1.1 + 0.55 * side, -3.2, 0.6), 0.14)
    return parts


def fence(corners: list[tuple[float, float]], random: np.random.Generator) -> Parts:
    parts = Parts("Fence")
    before: Any = None
    for x, y in corners:
        foot = Vector((x, y, ground_height(x, y)))
        lean = Vector((*random.normal(0, 0.03, 2), 1.25 + 0.15 * random.random()))
        parts.pole("Poles", foot - 0.2 * lean, foot + lean, 0.095)
        for up in (Vector((0, 0, 0.5)), Vector((0, 0, 0.95))) if before else ():
            parts.pole("Poles", before + up, foot + up * random.uniform(0.96, 1.04), 0.055)
        before = foot
    return parts


def rock(size: float, random: np.random.Generator) -> Parts:
    parts, shift, sphere = Parts("Rock"), Vector(random.uniform(0, 50, 3)), bmesh.new()
    for vertex in bmesh.ops.create_icosphere(sphere, subdivisions=4, radius=1)["verts"]:
        bulge = 1 + 0.35 * noise.noise(vertex.co * 1.1 + shift) + 0.1 * noise.noise(vertex.co * 3 + shift)
        vertex.co = vertex.co * (size * bulge)
        vertex.co.z = min(vertex.co.z, 0.55 * size + 0.25 * vertex.co.z + 0.1 * vertex.co.x)
    mesh = bpy.data.meshes.new("Rock")
    sphere.to_mesh(mesh)
    sphere.free()
    vertices, faces = read_vertices(mesh), read_triangles(mesh)
    bpy.data.meshes.remove(mesh)
    # Each face takes the image from the side of a cube that it lies towards.
    axes = (np.abs(vertices[faces].mean(axis=1)).argmax(axis=1)[:, None] + (1, 2)) % 3
    parts.add("Granite", vertices, faces, vertices[faces[..., None], axes[:, None]] / TILE + shift.xy)
    return parts


def conifer(height: float, random: np.random.Generator) -> Parts:
    """Return a spruce of that height: whorls of drooping boughs, each made of a few alpha-mapped cards."""
    parts = Parts("Spruce")
    parts.pole("Bark", (0, 0, -0.3), (0, 0, height - 0.2), 0.022 * height, 0.06)
    for turn in (0, pi / 2):
        _add_card(parts, np.array([0, 0, height - 0.65]), turn, 0.85, 0.4, rise=pi / 2, curl=0, fold=0)
    z = 0.17 * height
    while z < height - 0.15:
        youth = z / height
        reach, count = 0.2 + 0.35 * (height - z) ** 0.95, 5 + (youth < 0.6)
        for turn in (np.arange(count) + random.random() + 0.5 * random.random(count)) * 2 * pi / count:
            length, root = reach * random.uniform(0.72, 1.15), np.array([0, 0, z + random.uniform(-0.13, 0.13)])
            rise = -0.3 + 0.4 * youth**3 + random.normal(0, 0.09)
            stem = _add_card(parts, root, turn, length, 0.2 + 0.5 * length, rise, curl=-0.14, fold=0.3)
            # Twigs hang under the bough, and stay green where it carries snow.
            for start, side in ((0, 0), (1, -1), (1, 1), (2, -1), (2, 1)):
                short = length * random.uniform(0.8, 1.1) * (0.75 - 0.15 * start)
                aside = turn + side * random.uniform(0.35, 0.7)
                _add_card(parts, stem[start], aside, short, 0.15 + 0.8 * short, rise - 0.4, curl=-0.2, fold=1.2)
        z += 0.52 - 0.24 * youth
    return parts


def _add_card(
    parts: Parts, root: Array, turn: float, length: float, width: float, rise: float, curl: float, fold: float
) -> Array:
    """Add a card of needles, and return the points of its stem.

    It leaves the root at the angle `rise`, and bends up by `curl`. Its two halves hang by the angle `fold`.
    """
    u, v = np.linspace(0, 1, _CARD_ROWS), np.linspace(BOUGH_MARGIN, 1 - BOUGH_MARGIN, 3)
    out, across, up = np.array([[cos(turn), sin(turn), 0], [-sin(turn), cos(turn), 0], [0, 0, 1]])
    slopes = (rise + curl * u)[:, None]
    stem = root + length * u[:, None] * (np.cos(slopes) * out + np.sin(slopes) * up)
    wings = width * (np.outer(v - 0.5, across) * cos(fold) - np.outer(np.abs(v - 0.5), up) * sin(fold))
    faces = grid_quads(len(v), len(u))
    parts.add(
        "Needles", (wings[:, None] + stem).reshape(-1, 3), faces, np.dstack(np.meshgrid(u, v)).reshape(-1, 2)[faces]
    )
    return stem
