"""The relief of fallen snow, as in `shaders/effects/bedforms.glsl`: lumps in calm, ripples and sastrugi in wind."""

from typing import Any, NamedTuple

import numpy as np

from ...lighting import constants as const
from ...lighting.models.model import UP
from ..nodes.node_math import NodeMath, Value
from .subgroups import subgroup

_TURN = np.array([const.RAGGED_TURN_X, const.RAGGED_TURN_Y, const.RAGGED_TURN_Z])
_WAVES = np.array([const.GROUND_WAVE_X, const.GROUND_WAVE_Y, const.GROUND_WAVE_Z])  # [axis, sine]
_BENDS = np.array([const.GROUND_BEND_X, const.GROUND_BEND_Y, const.GROUND_BEND_Z])
_ALONG, _ACROSS = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)


class Fallen(NamedTuple):
    """What shapes fallen snow at a point. Each is a socket or a constant."""

    depth: Any
    heading: Any  # the level unit vector to which the wind blows, in the object's axes
    wind: Any  # its effect here, from 0 to 1


_RIPPLES = const.WIND_RIPPLE_LENGTH, const.WIND_RIPPLE_BEND, const.WIND_RIPPLE_FRAY, const.WIND_RIPPLE_RISE
_SASTRUGI = const.SASTRUGI_LENGTH, const.SASTRUGI_BEND, const.SASTRUGI_FRAY, const.SASTRUGI_RISE


def bedforms(
    m: NodeMath, c: Any, position: Value, normal: Value, footprint: Any, fallen: Fallen
) -> tuple[Value, Value]:
    """Return the relief's slope vector, and its height in units of the slope.

    Vectors are in the object's axes, and `footprint` is a pixel's width. Of the settings `c`, it reads `grain` and
    `ripples`.
    """
    return _bedforms(m, position / fallen.depth, normal, footprint / fallen.depth, *fallen[1:], c.grain, c.ripples)


@subgroup("Bedforms", "Slope", "Height")
def _bedforms(
    m: NodeMath,
    position: Value,
    normal: Value,
    footprint: Value,
    heading: Value,
    wind: Value,
    grain: Value,
    ripples: Value,
) -> tuple[Value, Value]:
    across = m.apply("CROSS_PRODUCT", UP, heading)
    place = m.combined(m.dot(position, heading), m.dot(position, across), 0.0)
    blown = m.smoothstep(const.WIND_RIPPLES_FROM, const.WIND_RIPPLES_TO, wind)
    carved = m.smoothstep(const.SASTRUGI_FROM, const.SASTRUGI_TO, wind)
    rippled = blown * (1.0 - const.SASTRUGI_SCOUR * carved)
    waves = _wave_train(m, place, footprint, *_RIPPLES) * (const.WIND_RIPPLE_HEIGHT * rippled)
    waves = waves + _wave_train(m, place, footprint, *_SASTRUGI) * (const.SASTRUGI_HEIGHT * carved)
    waves = waves * (ripples * m.smoothstep(const.BEDFORM_LEVEL_FROM, const.BEDFORM_LEVEL_TO, m.dot(normal, UP)))
    slope, height = _lumps(m, position, footprint)
    lumpy = const.LUMP_SLOPE * grain * (1.0 - const.WIND_SMOOTHING * blown)
    slope = lumpy * slope + m.dot(waves, _ALONG) * heading + m.dot(waves, _ACROSS) * across
    return slope, lumpy * height + m.dot(waves, UP)


def _resolved_share(m: NodeMath, footprint: Any, size: Any) -> Any:
    return 1.0 - m.smoothstep(const.BEDFORM_FADE_FROM * size, const.BEDFORM_FADE_TO * size, footprint)


def _lumps(m: NodeMath, position: Value, footprint: Any) -> tuple[Any, Any]:
    """Return the slope vector and the height of a few octaves of warped sines. Lengths are in depths.

    Noise nodes would need finite differences, and with so many of them EEVEE takes minutes to compile.
    """
    slope: Any = 0.0
    height: Any = 0.0
    axes, size = np.eye(3), const.LUMP_SIZE
    for _ in range(const.LUMP_OCTAVES):
        axes = _TURN @ axes
        waves, bends = _WAVES.T @ axes, _BENDS.T @ axes
        bend, phase = (m.combined(*(m.dot(position, tuple(row / size)) for row in rows)) for rows in (bends, waves))
        phase = phase + const.GROUND_WARP * m.apply("SINE", bend)
        rise, share = m.apply("COSINE", phase), const.GROUND_GAIN * _resolved_share(m, footprint, size)
        bending = rise * m.apply("COSINE", bend) * const.GROUND_WARP
        parts = (
            m.dot(rise, tuple(one)) + m.dot(bending, tuple(other)) for one, other in zip(waves.T, bends.T, strict=True)
        )
        slope = slope + m.combined(*parts) * share
        height = height + m.dot(m.apply("SINE", phase), (size / const.LUMP_SIZE,) * 3) * share
        size /= const.LUMP_LACUNARITY
    return slope, height * const.LUMP_HEIGHT


@subgroup("Wave Train", "Slopes and Height")
def _wave_train(
    m: NodeMath, place: Value, footprint: Value, length: Value, bend: Value, fray: Value, rise: Value
) -> Value:
    """Return the slopes along and across the wind, and the height, as one vector. Lengths are in depths.

    A wave has a wide trough and a narrow crest: the smoothstep of a square. Two noises shift its phase: a little makes
    wavy crests across the wind, and much draws them out into tongues along it. A third leaves smooth patches.
    """
    place, footprint = place / length, footprint / length
    phase = m.combined(1.0, 0.0, m.dot(place, _ALONG))
    # A noise has about one wave in two cells.
    amount, frayed = (_resolved_share(m, footprint, m.minimum(2.0 * m.dot(one, _ACROSS), 1.0)) for one in (bend, fray))
    for noise, share in ((bend, 1.0), (fray, frayed)):
        phase = phase + _ground_noise(m, place, noise) * (m.dot(noise, UP) * share)
    gradient, t = phase * (1.0, 1.0, 0.0), m.apply("FRACT", m.dot(phase, UP))
    # A scarp that is narrower than a pixel would alias, so from afar the wave becomes symmetric.
    crest = rise + (0.5 - rise) * m.minimum(const.BEDFORM_BLUR * footprint * m.apply("LENGTH", gradient), 1.0)
    is_lee = t > crest
    run = crest - is_lee
    up = (t - is_lee) / run
    patches = m.dot(_ground_noise(m, place, const.BEDFORM_PATCH_CELL), UP)
    amount = amount * m.smoothstep(const.BEDFORM_PATCH_FROM, const.BEDFORM_PATCH_TO, patches)
    steepness, height = 12.0 * up * (up * up) * (1.0 - up * up) / run, m.smoothstep(0.0, 1.0, up * up)
    return (gradient * steepness + m.combined(0.0, 0.0, height - const.WAVE_MEAN)) * amount


@subgroup("Ground Noise", "Gradient and Value")
def _ground_noise(m: NodeMath, place: Value, cell: Value) -> Value:
    """Return a noise of three sines, each with its phase bent by another. `cell` starts with its cell's two sides."""
    cell = cell * (1.0, 1.0, 0.0) + UP
    x, y = (m.dot(place / cell, axis) for axis in (_ALONG, _ACROSS))
    bend = x * const.GROUND_BEND_X + y * const.GROUND_BEND_Y
    phase = x * const.GROUND_WAVE_X + y * const.GROUND_WAVE_Y + const.GROUND_WARP * m.apply("SINE", bend)
    rise, bending = m.apply("COSINE", phase), const.GROUND_WARP * m.apply("COSINE", bend)
    along = m.dot(rise, bending * const.GROUND_BEND_X + const.GROUND_WAVE_X)
    across = m.dot(rise, bending * const.GROUND_BEND_Y + const.GROUND_WAVE_Y)
    return m.combined(along, across, m.dot(m.apply("SINE", phase), (1.0, 1.0, 1.0))) * const.GROUND_GAIN / cell
