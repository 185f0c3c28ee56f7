"""The haze of heavy snow, around the eye. Lengths are in the scene's units, and results in the object's space."""

import math

import bpy

from ..nodes.builder import Builder
from ..nodes.node_math import Value
from . import names

_SHELLS = 48  # fewer are faster, and show as bands on dark ground


def haze_volume(
    m: Builder, eye: Value, farthest: Value, density: Value, to_object: Value, material: bpy.types.Material
) -> Value:
    """Return a ball that holds a uniform volume, for Cycles."""
    ball = m.output("MeshIcoSphere", 0, {"Radius": farthest, "Subdivisions": 3})
    origin = m.vector(density * names.HAZE_ORIGIN_SCALE, 0.0, 0.0)
    ball = m.moved(ball, m.field("InputPosition") + eye - origin)
    ball = m.output("GeometryToInstance", 0, {0: m.output("SetMaterial", 0, {0: ball, "Material": material})})
    place = m.output("MatrixMultiply", 0, {0: to_object, 1: m.output("CombineTransform", 0, {0: origin})})
    return m.output("SetInstanceTransform", 0, {0: ball, "Transform": place})


def haze_shells(
    m: Builder, eye: Value, farthest: Value, density: Value, to_object: Value, material: bpy.types.Material
) -> Value:
    """Return nested veils that each take the same amount of contrast, for EEVEE.

    Its volumes depend on the render settings for their range, and for whether the sky lights them.
    """
    ball = m.output("MeshIcoSphere", 0, {"Subdivisions": 3})
    copies = m.outputs("DuplicateElements", {0: ball, "Amount": _SHELLS}, domain="FACE")
    step = (1.0 - m.exp(-density * farthest)) / float(_SHELLS)
    clear = 1.0 - step * copies["Duplicate Index"]
    radius = -m.apply("LOGARITHM", clear - 0.5 * step, math.e) / density
    shells = m.store(copies["Geometry"], names.VEIL, step / clear)
    shells = m.moved(shells, m.output("TransformPoint", 0, {0: eye + m.field("InputPosition") * radius, 1: to_object}))
    return m.output("GeometryToInstance", 0, {0: m.output("SetMaterial", 0, {0: shells, "Material": material})})
