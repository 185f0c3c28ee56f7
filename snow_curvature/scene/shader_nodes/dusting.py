"""The dusting's pattern, as in `shaders/effects/dusting.glsl`."""

import math
from typing import Any

from ...lighting import constants as const
from ..nodes.node_math import LARGEST_TANH_INPUT, Value
from ..nodes.shader_math import ShaderMath
from .lit import is_seen
from .perlin import askew, fractal_noise, resolved_octaves
from .subgroups import subgroup

# The point attributes of fallen snow that describe its dusting. All are vectors.
DUSTING = "snow_dusting"  # the covered share, the openness to the sky, and 1 on the dusting but 0 on thick snow
DUSTING_PLACE = "snow_dusting_place"  # the rest position, in depths
DUSTING_UV = "snow_dusting_uv"  # u, v and the key of the carrier's alpha mask, which is 0 on a solid carrier

CARRIER_ALPHA = "Carrier Alpha"

_FAINTEST = 0.01  # a smaller share of a pixel is not worth shading
_OWN_CARRIER = 0.3  # in depths: a shorter ray comes from the surface under the dusting


@subgroup("Dusting Pattern", "Share")
def dusting_pattern(m: ShaderMath, place: Value, cover: Value, footprint: Any) -> Value:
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
    return 0.5 + 0.5 * m.tanh(m.maximum(0.5 * below, -LARGEST_TANH_INPUT))


def dusting(m: ShaderMath, c: Any, detailed: Value, plain: Value, footprint: Value, depth: Value) -> Value:
    """Return the dusting's shader: `detailed` within its pattern, and for indirect rays an even veil of `plain`.

    It stands for snow that lies on its carrier, so it lets through all the light that the carrier would get without it.
    The tests go from the cheapest to the dearest, since rays in a crown cross many layers.
    """

    def only(share: Any, shader: Value) -> Value:
        return m.mix(share, m.output("BsdfTransparent"), shader)

    cover = m.parts(m.attribute(DUSTING, "Vector"))[0]
    share = dusting_pattern(m, m.attribute(DUSTING_PLACE, "Vector"), cover, footprint / depth)
    shader = m.mix(is_seen(m), only(cover, plain), only(share * (share > _FAINTEST), detailed))
    shader = only(c.fact(CARRIER_ALPHA, "0 in the holes of what the dusting lies on", 1.0), shader)
    shader = only(m.maximum(m.ray("Is Camera Ray"), m.ray("Ray Length") > _OWN_CARRIER * depth) * (cover > 0.0), shader)
    return m.mix(m.ray("Is Shadow Ray"), shader, m.output("BsdfTransparent"))
