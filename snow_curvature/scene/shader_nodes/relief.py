"""The grain of all snow, and the ripples of a surface that was turned into snow."""

from math import tau
from typing import Any, NamedTuple

from ...lighting import constants as const
from ...lighting.models.model import UP
from ..nodes.node_math import Value
from ..nodes.shader_math import ShaderMath
from .anchor import Anchor, to_world
from .subgroups import subgroup

# These make Blender's Perlin noise, which has no gradient, look like the shader's simplex noise.
_GRAIN_FREQUENCY, _GRAIN_SLOPE, _GRAIN_HEIGHT = 2.0, 0.675, 0.53
_BEND_FREQUENCY, _DRIFT_FREQUENCY, _RIPPLE_NOISE_GAIN = 0.22, 0.055, 1.5
_OFF_LATTICE = (0.137, 0.291, 0.413)  # Perlin noise is weak on its lattice's planes, such as a floor at the origin
_SELDOM_NORMAL = (0.83, 0.55, 0.09)  # the grain's two directions are undefined on a face that looks this way


class Relief(NamedTuple):
    """A slope vector, and a height in units of the slope."""

    slope: Any
    height: Any


def grain(m: ShaderMath, c: Any, anchor: Anchor, normal: Value, share: Any = 1.0) -> Relief:
    """Return three octaves of Perlin noise, just above the pixel's size. The slope is in the world."""
    sizes = anchor.footprint(const.GRAIN_ELONGATION) * (const.GRAIN_PIXELS / c.grain_size)
    amount = c.grain * c.relief
    slope, height = _grain(m, anchor.position, normal, sizes, _GRAIN_FREQUENCY / c.grain_size, amount * share)
    return Relief(m.when(amount, slope), m.when(amount, height))


@subgroup("Grain", "Slope", "Height")
def _grain(
    m: ShaderMath, position: Value, normal: Value, sizes: Value, frequency: Value, amount: Value
) -> tuple[Value, Value]:
    """Return the grain's slope and height. `sizes` is the finest octave's size in grains.

    One Noise Texture holds all octaves of one slope.
    """
    lacunarity, weakening = const.GRAIN_LACUNARITY, 2.0**-const.GRAIN_FALLOFF
    level = m.maximum(m.apply("LOGARITHM", sizes, lacunarity), const.GRAIN_FINEST_OCTAVE - 1.0)
    below, coarser = m.apply("FLOOR", level), m.maximum(m.apply("FRACT", level), 1e-3)
    strengths = m.apply("POWER", weakening, below) * (weakening, weakening**2, weakening**3)
    fine, middle, coarse = m.parts(m.clamp(strengths, const.GRAIN_LEAST_STRENGTH, 1.0))
    # The node weighs its octaves 1, roughness, and roughness² times the fraction of its detail.
    first = coarser * coarse
    roughness = middle / first
    detail = (1.0 - coarser) * (fine / (middle * roughness)) + 1.0
    scale = m.apply("POWER", 1.0 / lacunarity, below) * (frequency / lacunarity**3)
    shape = {"Scale": scale, "Detail": detail, "Roughness": roughness, "Lacunarity": lacunarity}
    one, other = (
        m.output("TexNoise", 0, {"Vector": place, **shape}, normalize=False)
        for place in (position + _OFF_LATTICE, m.apply("SUBTRACT", _OFF_LATTICE, position))
    )
    tangent = m.normalize(m.cross(normal, _SELDOM_NORMAL)) * (first * (_GRAIN_SLOPE * amount))
    slope = tangent * one + m.cross(normal, tangent) * other
    # This height is uncorrelated with both slopes, so the grain's contrast is the same from all sides.
    return slope, (abs(one) - abs(other)) * (first * (_GRAIN_HEIGHT * amount))


def ripples_shown(m: ShaderMath, c: Any, anchor: Anchor, normal: Value) -> Value:
    """Return the ripples' greatest slope. It is 0 where the ground is steep, or where a pixel cannot resolve them."""
    ends = const.RIPPLE_FADE_FROM * c.ripple_size, const.RIPPLE_FADE_TO * c.ripple_size
    resolved = m.fade(*ends, anchor.footprint(const.RIPPLE_ELONGATION), const.RIPPLE_SLOPE * c.ripples * c.relief)
    return m.smoothstep(const.RIPPLE_LEVEL_FROM, const.RIPPLE_LEVEL_TO, m.dot(normal, UP), 0.0, resolved)


def ripples(m: ShaderMath, c: Any, anchor: Anchor, shown: Value) -> Relief:
    """Return wind ripples: a sine wave warped by noise. The slope is in the world."""
    bend, field = (
        m.output("TexNoise", 0, {"Vector": anchor.position, "Scale": scale, "Detail": 0.0}, normalize=False)
        for scale in (_BEND_FREQUENCY / c.ripple_size, _DRIFT_FREQUENCY / c.ripple_size)
    )
    bend, field = _RIPPLE_NOISE_GAIN * bend, _RIPPLE_NOISE_GAIN * field
    wind = m.combined(m.apply("SINE", c.wind_direction), m.apply("COSINE", c.wind_direction), 0.0)
    phase = m.dot(anchor.position, wind * (tau / c.ripple_size))
    phase = phase + tau * const.RIPPLE_BEND * bend + tau * const.RIPPLE_DRIFT * field
    amount = m.smoothstep(const.RIPPLE_PATCH_FROM, const.RIPPLE_PATCH_TO, field, 0.0, shown)
    # The second harmonic makes the lee side the steeper one.
    steepness = amount * (m.apply("COSINE", phase) - const.RIPPLE_SKEW * m.apply("COSINE", 2.0 * phase))
    return Relief(to_world(m, wind) * steepness, amount * m.apply("SINE", phase))
