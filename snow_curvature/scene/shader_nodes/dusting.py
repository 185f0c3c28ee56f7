"""The dusting's pattern, as in `shaders/effects/dusting.glsl`."""

import math
from typing import Any

from ...lighting import constants as const
from ..nodes.node_math import NodeMath, Value
from .perlin import askew, fractal_noise, resolved_octaves
from .subgroups import subgroup

# The point attributes of fallen snow that describe its dusting. All are vectors.
DUSTING = "snow_dusting"  # the covered share, the openness to the sky, and 1 on the dusting but 0 on thick snow
DUSTING_PLACE = "snow_dusting_place"  # the rest position, in depths
DUSTING_UV = "snow_dusting_uv"  # u, v and the key of the carrier's alpha mask, which is 0 on a solid carrier

_OWN_CARRIER = 0.3  # in depths: a shorter ray comes from the surface under the dusting


@subgroup("Dusting Pattern", "Share")
def dusting_pattern(m: NodeMath, place: Value, cover: Value, footprint: Any) -> Value:
    """Return the share of a pixel that snow hides, from 0 to 1. Its mean over a wide area is `cover`.

    `place` and the pixel's width `footprint` are in depths. The octaves that a pixel cannot resolve are left out, and
    their variance softens the threshold instead.
    """
    lacunarity, gain = const.DUSTING_LACUNARITY, const.DUSTING_GAIN
    octaves = resolved_octaves(
        m, footprint / (const.DUSTING_FADE * const.DUSTING_WIDEST), lacunarity, const.DUSTING_OCTAVES
    )
    noise = fractal_noise(m, askew(m, place) / const.DUSTING_WIDEST, octaves, lacunarity, gain)
    # Variances, in units of the first octave's: a geometric series, and the octave that is fading.
    whole = const.DUSTING_POWDER**2 + (gain ** (2 * const.DUSTING_OCTAVES) - 1) / (gain**2 - 1)
    last, part = m.apply("POWER", gain**2, m.apply("FLOOR", octaves)), m.apply("FRACT", octaves)
    unresolved = whole - (last - 1.0) / (gain**2 - 1) - last * part * part
    odds = m.maximum(cover, const.DUSTING_LEAST_SHARE) / m.maximum(1.0 - cover, const.DUSTING_LEAST_SHARE)
    level = m.apply("LOGARITHM", odds, math.e) * math.sqrt(whole)
    below = (level - noise * (const.NORMAL_LOGIT / const.PERLIN_DEVIATION)) / m.sqrt(unresolved)
    return 0.5 + 0.5 * m.tanh(m.maximum(0.5 * below, -9.0))


def dusting_opacity(m: NodeMath, footprint: Value) -> Value:
    """Return the pattern of the mesh's own dusting, for a pixel that is this many depths wide."""
    return dusting_pattern(m, m.output("Attribute", "Vector", attribute_name=DUSTING_PLACE), _cover(m), footprint)


def meets_dusting(m: NodeMath, depth: Value) -> Value:
    """Return 1 where the present ray can hit the dusting, and else 0.

    It stands for snow that lies on its carrier, so it lets through all the light that the carrier would get without it.
    """
    ray = m.node("LightPath").outputs
    is_camera, is_shadow, length = (Value(m, ray[name]) for name in ("Is Camera Ray", "Is Shadow Ray", "Ray Length"))
    return (1.0 - is_shadow) * m.maximum(is_camera, length > _OWN_CARRIER * depth) * (_cover(m) > 0.0)


def _cover(m: NodeMath) -> Any:
    return m.dot(m.output("Attribute", "Vector", attribute_name=DUSTING), (1.0, 0.0, 0.0))
