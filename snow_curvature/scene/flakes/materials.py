"""The materials of the flakes and of their haze. All take their light from the scene, whatever lights it."""

from typing import NamedTuple

import bpy

from ...lighting.models.model import UP
from ..nodes.node_math import emptied_node_tree
from ..nodes.shader_math import ShaderMath
from ..ownership.records import Role, update_record
from ..rollback import created
from . import names

_SIDE_ALBEDO = 0.62  # of each side of a card; a flake scatters forwards and backwards alike
_SOFT_FROM = 0.45  # the share of a card's radius from which a flake fades out
_RIM_FROM = 0.85  # the same for a last, round fade, so that the card's edge never cuts the ragged outline
_RAGGEDNESS, _CLUMPS = 1.1, 1.5  # how far noise moves the outline, in radii, and its frequency
# Cycles scatters once in a volume, so the haze would lack the light from the snow below and from itself.
_SCATTERING_GAIN = 1.7
_VEIL_ALBEDO = 0.9


class Materials(NamedTuple):
    flake: bpy.types.Material
    volume: bpy.types.Material
    shell: bpy.types.Material


def new_materials() -> Materials:
    return Materials(_flake_material(), _volume_material(), _shell_material())


def _new_material(name: str) -> tuple[bpy.types.Material, ShaderMath]:
    material = created(bpy.data.materials, bpy.data.materials.new(name))
    material.diffuse_color = (1, 1, 1, 1)
    update_record(material, role=Role.FLAKES)
    return material, ShaderMath(emptied_node_tree(material))


def _flake_material() -> bpy.types.Material:
    material, m = _new_material("Snow Flakes")
    with m.frame("A ragged clump, drawn out along its streak"):
        along, across, stretch = m.parts(m.attribute(names.CARD, "Vector"))
        opacity, random, sharpness = m.parts(m.attribute(names.LOOK, "Vector"))
        # The ends of a streak fade over a flake's width, or over the streak's length if that is less.
        beyond = m.maximum(abs(along) - stretch, 0.0)
        noise = m.output(
            "TexNoise", 0, {"Vector": m.combined(along, across, random * 100.0), "Scale": _CLUMPS, "Detail": 1.0}
        )
        radius = m.length(m.combined(beyond, across, 0.0))
        ragged = m.fade(_SOFT_FROM, 1.0, radius + (noise - 0.5) * sharpness * _RAGGEDNESS)
        alpha = opacity * ragged * m.fade(_RIM_FROM, 1.0, radius)
    with m.frame("Lit from in front, from behind and from above"):
        facing, color = m.output("NewGeometry", "Normal"), (_SIDE_ALBEDO,) * 3
        front = m.output("BsdfDiffuse", 0, {"Color": color, "Normal": m.normalize(facing + UP)})
        back = m.output("BsdfTranslucent", 0, {"Color": color, "Normal": m.normalize(facing - UP)})
        m.node("OutputMaterial", {"Surface": m.mix(alpha, m.output("BsdfTransparent"), m.add(front, back))})
    m.arrange()
    return material


def _volume_material() -> bpy.types.Material:
    material, m = _new_material("Snow Haze")
    with m.frame("Only the camera sees it, so the scene's light stays as it is"):
        density = m.parts(m.output("ObjectInfo", "Location"))[0] / names.HAZE_ORIGIN_SCALE * m.ray("Is Camera Ray")
        scattering = m.output("VolumeScatter", 0, {"Color": (1.0, 1.0, 1.0), "Density": density * _SCATTERING_GAIN})
        # A color above 1 absorbs less than nothing, which takes the gain out of the extinction again.
        surplus = m.output("VolumeAbsorption", 0, {"Color": (_SCATTERING_GAIN,) * 3, "Density": density})
        m.node("OutputMaterial", {"Volume": m.add(scattering, surplus)})
    m.arrange()
    return material


def _shell_material() -> bpy.types.Material:
    material, m = _new_material("Snow Haze Shells")
    material.surface_render_method = "BLENDED"
    with m.frame("As bright as level snow"):
        veil = m.output("BsdfDiffuse", 0, {"Color": (_VEIL_ALBEDO,) * 3, "Normal": m.combined(*UP)})
        m.node("OutputMaterial", {"Surface": m.mix(m.attribute(names.VEIL), m.output("BsdfTransparent"), veil)})
    m.arrange()
    return material
