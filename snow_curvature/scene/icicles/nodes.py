"""The nodes of icicles: the group that grows and melts them, and their material. Neither needs the add-on."""

import math

import bpy

from ...geometry.icicles.meshing import RIPPLE_HEIGHT
from ..nodes.builder import Builder
from ..nodes.node_math import NodeMath, emptied_node_tree
from ..nodes.season import AMOUNT, MELT
from ..ownership.baseline import SHADING, note_baseline
from ..ownership.node_groups import node_group
from ..ownership.records import Role, has_role, update_record
from ..rollback import created

ROOT = "snow_icicle_root"  # the point that a vertex grows from
LIFE = "snow_icicle_life"  # the Amount from which it grows, and the Melt at which it is gone
RIPPLES = "snow_icicle_ripples"  # its phase as `IcicleMesh` has it, and the distance between ripples
PART = "Live Icicles"

_VERSION = 1  # raise it with any change to the group's nodes
_SHRINKING = 0.6  # the last share of its life in which an icicle melts back
_LEAST_SHARE = 1e-3  # of its size, under which an icicle is dropped
_TINT, _SOLID_COLOR = (0.9, 0.96, 1.0), (0.62, 0.78, 0.92, 1.0)
_REFRACTION, _ROUGHNESS = 1.31, 0.06
_CLEARNESS = 0.92  # the rest is scattered by trapped air, without which ice vanishes in front of a dark wall


@node_group(PART, _VERSION)
def growth_group(m: Builder) -> None:
    """Grow the icicles with the scene's snow_amount, and melt them with its snow_melt."""
    mesh = m.takes("Geometry", "Geometry")
    with m.frame("The share of its size that each icicle has"):
        root, life = m.attribute(ROOT), m.attribute(LIFE)
        amount, melt = m.season(AMOUNT), m.season(MELT)
        onset, thaw, _ = m.parts(life)
        left = m.clamp((1.0 - melt / thaw) / _SHRINKING, 0.0, 1.0) * (melt < 1.0)
        share = m.maximum((amount - onset) / (1.0 - onset), 0.0) * left
    with m.frame("Shrink it towards its root"):
        shrunk = m.without(
            m.moved(mesh, root + (m.field("InputPosition") - root) * share), share < _LEAST_SHARE, "POINT"
        )
        m.gives("Geometry", m.switch((amount < 1.0) + (melt > 0.0), shrunk, mesh))


def ice_material() -> bpy.types.Material:
    """Return the file's ice, which is made on first use."""
    if found := next((one for one in bpy.data.materials if has_role(one, Role.ICICLES) and not one.library), None):
        return found
    material = created(bpy.data.materials, bpy.data.materials.new("Ice"))
    material.diffuse_color, material.roughness, material.use_raytrace_refraction = _SOLID_COLOR, _ROUGHNESS, True
    m = NodeMath(emptied_node_tree(material))
    with m.frame("Ripples, where the mesh has none"):
        phase, distance, _ = m.parts(m.output("Attribute", "Vector", attribute_name=RIPPLES))
        height = m.apply("SINE", phase * math.tau) * distance * RIPPLE_HEIGHT
        normal = m.output("Bump", 0, {"Height": height, "Distance": 1.0})
    with m.frame("Ice"):
        inputs = {"Base Color": _TINT, "Roughness": _ROUGHNESS, "IOR": _REFRACTION, "Transmission Weight": _CLEARNESS}
        m.node("OutputMaterial", {"Surface": m.output("BsdfPrincipled", 0, inputs | {"Normal": normal})})
    m.arrange()
    update_record(material, role=Role.ICICLES)
    note_baseline(material, *SHADING)
    return material
