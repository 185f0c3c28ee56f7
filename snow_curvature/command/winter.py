"""The things in the demo's winter scene, generated. Lengths are in metres."""

from math import cos, pi, radians, sin
from typing import Any

import bpy  # isort: skip  # it makes bmesh available
import bmesh
import numpy as np
from mathutils import Euler, Matrix, Vector, noise

from ..scene.nodes.node_math import node_tree_of

_COLORS = {
    "Logs": (0.085, 0.036, 0.016),
    "Planks": (0.07, 0.042, 0.027),
    "Shingles": (0.03, 0.025, 0.025),
    "Red Paint": (0.15, 0.012, 0.008),
    "White Paint": (0.6, 0.57, 0.5),
    "Glass": (0.9, 0.42, 0.07),
    "Stone": (0.075, 0.072, 0.07),
    "Needles": (0.008, 0.028, 0.014),
    "Grass": (0.085, 0.085, 0.03),
}


def material_named(name: str) -> bpy.types.Material:
    if name not in bpy.data.materials:
        material = bpy.data.materials.new(name)
        material.diffuse_color = (*_COLORS[name], 1)
        surface = node_tree_of(material).nodes["Principled BSDF"].inputs
        surface["Base Color"].default_value, surface["Roughness"].default_value = material.diffuse_color, 0.85
    return bpy.data.materials[name]


class Parts:
    """Gathers solids into one object for each material."""

    def __init__(self, name: str) -> None:
        self._name, self._meshes = name, dict[str, Any]()

    def mesh(self, material: str) -> Any:
        if material not in self._meshes:
            self._meshes[material] = bmesh.new()
        return self._meshes[material]

    def box(self, material: str, at: Any, size: Any, turn: Any = (0, 0, 0)) -> None:
        bmesh.ops.create_cube(self.mesh(material), size=1, matrix=Matrix.LocRotScale(at, Euler(turn), size))

    def pole(self, material: str, start: Any, end: Any, radius: float, taper: float = 1.0) -> None:
        span = Vector(end) - Vector(start)
        matrix = Matrix.LocRotScale(Vector(start) + span / 2, span.to_track_quat("Z", "Y"), None)
        shape = {"segments": 10, "radius1": radius, "radius2": radius * taper, "depth": span.length}
        bmesh.ops.create_cone(self.mesh(material), cap_ends=True, matrix=matrix, **shape)

    def link(self, collection: bpy.types.Collection, at: Any = (0, 0, 0), turn: float = 0.0) -> None:
        for material, solids in self._meshes.items():
            name = self._name if len(self._meshes) == 1 else f"{self._name} {material}"
            item = bpy.data.objects.new(name, bpy.data.meshes.new(name))
            solids.to_mesh(item.data)
            solids.free()
            item.data.materials.append(material_named(material))
            item.location, item.rotation_euler.z = at, turn
            collection.objects.link(item)


def ground_height(x: Any, y: Any) -> Any:
    bank = 0.012 * np.maximum(y - 3, 0) ** 2 + 0.5 * np.exp(-((x + 8) ** 2 + (y - 1) ** 2) / 14)
    return bank + 0.1 * np.sin(0.55 * x + 1) * np.sin(0.45 * y) + 0.04 * np.sin(1.3 * x + y)


def cabin() -> Parts:
    parts, pitch = Parts("Cabin"), radians(33)
    parts.box("Stone", (0, 0, 0.1), (4.5, 3.9, 0.9))
    for row in range(15):
        z = 0.66 + 0.23 * row
        half = min(2.5, (4.1 - z) / np.tan(pitch))
        for side in (-1, 1):
            parts.pole("Logs", (-half, 1.85 * side, z), (half, 1.85 * side, z), 0.13)
            if row < 8:
                parts.pole("Logs", (2.15 * side, -2.2, z + 0.115), (2.15 * side, 2.2, z + 0.115), 0.13)
    for side in (-1, 1):
        parts.box("Shingles", (1.4 * side, -0.1, 4.2 - 1.4 * np.tan(pitch)), (3.4, 5.0, 0.1), (0, pitch * side, 0))
        parts.box("Red Paint", (1.4 * side, -2.6, 4.13 - 1.4 * np.tan(pitch)), (3.4, 0.05, 0.2), (0, pitch * side, 0))
    parts.box("Stone", (1.1, 0.6, 4.0), (0.55, 0.55, 1.6))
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
        parts.pole("Planks", foot - 0.2 * lean, foot + lean, 0.095)
        for up in (Vector((0, 0, 0.5)), Vector((0, 0, 0.95))) if before else ():
            parts.pole("Planks", before + up, foot + up * random.uniform(0.96, 1.04), 0.055)
        before = foot
    return parts


def rock(size: float, random: np.random.Generator) -> Parts:
    parts, shift = Parts("Rock"), Vector(random.uniform(0, 50, 3))
    for vertex in bmesh.ops.create_icosphere(parts.mesh("Stone"), subdivisions=4, radius=1)["verts"]:
        bulge = 1 + 0.35 * noise.noise(vertex.co * 1.1 + shift) + 0.1 * noise.noise(vertex.co * 3 + shift)
        vertex.co = vertex.co * (size * bulge)
        vertex.co.z = min(vertex.co.z, 0.55 * size + 0.25 * vertex.co.z + 0.1 * vertex.co.x)
    return parts


def conifer(height: float, random: np.random.Generator) -> Parts:
    """Return a spruce of that height: whorls of drooping boughs, each a spine with sprays of needles to both sides."""
    parts = Parts("Spruce")
    parts.pole("Planks", (0, 0, -0.3), (0, 0, height), 0.024 * height, 0.08)
    needles = parts.mesh("Needles")

    def spray(root: Vector, span: Vector) -> None:
        side = span.cross(Vector((0, 0, 1))).normalized() * (0.045 + 0.14 * span.length)
        middle, sag = root + 0.45 * span, Vector((0, 0, -0.07 - 0.3 * span.length * random.random()))
        start, tip, *ring = map(needles.verts.new, (root, root + span, middle + side, middle + sag, middle - side))
        for one, other in zip(ring, ring[1:] + ring[:1], strict=True):
            needles.faces.new((start, one, other)), needles.faces.new((tip, other, one))

    for z in np.arange(0.17 * height, height, 0.4).tolist():
        reach, count = 0.14 + 0.33 * (height - z) ** 0.95, 5 + (z < 0.6 * height)
        for turn in (np.arange(count) + random.random() + 0.4 * random.random(count)) * 2 * pi / count:
            length, out = reach * random.uniform(0.75, 1.15), Vector((cos(turn), sin(turn), 0))
            droop, root = random.uniform(0.3, 0.6), Vector((0, 0, z + random.uniform(-0.12, 0.12)))
            for share in np.linspace(0.12, 0.85, 2 + int(length / 0.17)).tolist():
                at = root + length * (share * out + Vector((0, 0, droop * share * (0.35 * share - 1))))
                for angle in (-0.85, 0, 0.85):
                    heading = Vector((cos(turn + angle), sin(turn + angle), -0.3))
                    spray(
                        at,
                        heading * (0.12 + 0.3 * length * (1.1 - share) * min(3 * share, 1)) * random.uniform(0.8, 1.2),
                    )
    return parts
