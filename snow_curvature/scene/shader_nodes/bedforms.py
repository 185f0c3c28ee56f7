"""The relief of fallen snow, as in `shaders/effects/bedforms.glsl`: lumps in calm, ripples and sastrugi in wind."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...geometry.arrays import Array
from ...lighting import constants as const
from ...lighting.models.model import UP
from ...lighting.wave_trains import RIPPLES, SASTRUGI, WaveTrain
from ..nodes.node_math import Value
from ..nodes.shader_math import ShaderMath
from .perlin import ASKEW_TURN
from .relief import Relief
from .subgroups import subgroup

_WAVES = np.array([const.GROUND_WAVE_X, const.GROUND_WAVE_Y, const.GROUND_WAVE_Z])  # [axis, sine]
_BENDS = np.array([const.GROUND_BEND_X, const.GROUND_BEND_Y, const.GROUND_BEND_Z])


class Fallen(NamedTuple):
    """What shapes fallen snow at a point."""

    depth: Value
    heading: Value  # the level unit vector to which the wind blows, in the object's axes
    wind: Value  # its effect here, from 0 to 1


def bedforms(
    m: ShaderMath, c: Any, position: Value, upness: Value, footprint: Value, fallen: Fallen, loose: Any = 1.0
) -> list[tuple[Any, Relief]]:
    """Return the relief with ever more forms: lumps, then ripples too, then sastrugi too.

    Each comes with a value that is 0 where the one before is just as good. Vectors are in the object's axes, `upness`
    is the normal's Z, and `footprint` is a pixel's width. `loose` is 0 where the snow is packed flat.
    """
    position, footprint = position / fallen.depth, footprint / fallen.depth
    blown = m.smoothstep(const.WIND_RIPPLES_FROM, const.WIND_RIPPLES_TO, fallen.wind)
    lumpy = const.LUMP_SLOPE * c.grain * c.relief
    steepness = (blown * (-const.WIND_SMOOTHING * lumpy) + lumpy) * loose
    lumps = Relief(m.when(lumpy, _lumps(m, position, footprint, steepness)), 0.0)

    level = m.smoothstep(const.BEDFORM_LEVEL_FROM, const.BEDFORM_LEVEL_TO, upness, 0.0, c.ripples * c.relief * loose)
    carved = m.smoothstep(const.SASTRUGI_FROM, const.SASTRUGI_TO, fallen.wind)
    ripples = _shown(m, footprint, RIPPLES, blown * level * (1.0 - const.SASTRUGI_SCOUR * carved))
    sastrugi = _shown(m, footprint, SASTRUGI, carved * level)
    across = m.cross(UP, fallen.heading)
    place = m.dot(position, fallen.heading), m.dot(position, across), footprint

    def with_waves(relief: Relief, along: Value, aside: Value, height: Value) -> Relief:
        return Relief(across * aside + (fallen.heading * along + relief.slope), relief.height + height)

    rippled = with_waves(lumps, *_ripples(m, *place, ripples * const.WIND_RIPPLE_HEIGHT))
    whole = with_waves(rippled, *_sastrugi(m, *place, sastrugi * const.SASTRUGI_HEIGHT))
    return [(1.0, lumps), (ripples + sastrugi > 0.0, rippled), (sastrugi > 0.0, whole)]


def _resolved(m: ShaderMath, footprint: Value, size: float, whole: Any = 1.0) -> Value:
    return m.fade(const.BEDFORM_FADE_FROM * size, const.BEDFORM_FADE_TO * size, footprint, whole)


def _shown(m: ShaderMath, footprint: Value, train: WaveTrain, amount: Value) -> Value:
    return _resolved(m, footprint, _size_of(train, train.bend), amount)


def _size_of(train: WaveTrain, noise: tuple[float, ...]) -> float:
    return train.length * min(2.0 * noise[1], 1.0)  # a noise has about one wave in two cells


def _weighted(values: list[Value], rows: Array) -> Any:
    """Return the sum of each value times its row of three numbers."""
    return sum((value * tuple(row) for value, row in zip(values, rows, strict=True)), 0.0)


@subgroup("Lumps", "Slope")
def _lumps(m: ShaderMath, position: Value, footprint: Value, amount: Value) -> Value:
    """Return the slope of three octaves of warped sines, one in each component of the vectors. Lengths are in depths.

    Their height would change the snow's tone by less than 1%, and is left out.
    """
    octaves = range(const.LUMP_OCTAVES)
    sizes = const.LUMP_SIZE / const.LUMP_LACUNARITY ** np.array(octaves)
    turns = np.array([np.linalg.matrix_power(ASKEW_TURN, octave + 1) for octave in octaves])
    waves, bends = (np.einsum("as,oab->sbo", rows, turns) for rows in (_WAVES, _BENDS))  # [sine, axis, octave]
    slopes: list[Any] = [0.0] * 3
    for wave, bend in zip(waves, bends, strict=True):
        inner = _weighted(m.parts(position), bend / sizes)
        phase = _weighted(m.parts(position), wave / sizes) + const.GROUND_WARP * m.apply("SINE", inner)
        rise, bending = m.apply("COSINE", phase), m.apply("COSINE", inner)
        for axis in range(3):
            slopes[axis] += rise * (bending * tuple(const.GROUND_WARP * bend[axis]) + tuple(wave[axis]))
    shares = m.combined(*(_resolved(m, footprint, size, const.GROUND_GAIN * amount) for size in sizes))
    return m.combined(*(m.dot(slope, shares) for slope in slopes))


def _waves(
    m: ShaderMath, along: Value, across: Value, footprint: Value, amount: Value, *, train: WaveTrain
) -> tuple[Value, Value, Value]:
    """Return the slopes along and across the wind, and the height. Lengths are in depths.

    A wave has a wide trough and a narrow crest: the smoothstep of a square. Two noises shift its phase: a little makes
    wavy crests across the wind, and much draws them out into tongues along it. A third leaves smooth patches.
    """
    place, frayed = [along, across], _resolved(m, footprint, _size_of(train, train.fray))
    bent, fraying = (_ground_noise(m, place, train.length, noise) for noise in (train.bend, train.fray))
    x, y, shift = (one + other * frayed for one, other in zip(bent, fraying, strict=True))
    x, t = x + 1.0, m.apply("FRACT", along / train.length + shift)
    # A scarp that is narrower than a pixel would alias, so from afar the wave becomes symmetric.
    blur = m.length(m.combined(x, y, 0.0)) * footprint
    crest = m.minimum(blur, train.length / const.BEDFORM_BLUR) * (const.BEDFORM_BLUR / train.length)
    crest = crest * (0.5 - train.rise) + train.rise
    is_lee = t > crest
    run = crest - is_lee
    up = (t - is_lee) / run
    _, phase = _phases(m, place, train.length, const.BEDFORM_PATCH_CELL)
    patches = m.dot(m.apply("SINE", phase), (const.GROUND_GAIN,) * 3)
    amount = m.smoothstep(const.BEDFORM_PATCH_FROM, const.BEDFORM_PATCH_TO, patches, 0.0, amount)
    square = up * up
    steepness = (12.0 - 12.0 * square) * square * (up / run) * amount
    return x * steepness, y * steepness, m.smoothstep(0.0, 1.0, square, -const.WAVE_MEAN, 1 - const.WAVE_MEAN) * amount


_ripples = subgroup("Wind Ripples", "Along", "Across", "Height")(partial(_waves, train=RIPPLES))
_sastrugi = subgroup("Sastrugi", "Along", "Across", "Height")(partial(_waves, train=SASTRUGI))


def _phases(m: ShaderMath, place: list[Value], length: float, cell: tuple[float, ...]) -> tuple[Value, Value]:
    """Return the phases of three sines that bend three others, and the phases of those."""
    sides = length * np.array(cell)[:2, None]
    inner = _weighted(place, _BENDS[:2] / sides)
    return inner, _weighted(place, _WAVES[:2] / sides) + const.GROUND_WARP * m.apply("SINE", inner)


def _ground_noise(m: ShaderMath, place: list[Value], length: float, noise: tuple[float, ...]) -> list[Value]:
    """Return a noise's two derivatives per wavelength, and its value. `noise` is its cell's two sides and its reach."""
    inner, phase = _phases(m, place, length, noise)
    rise, bending, gain = m.apply("COSINE", phase), m.apply("COSINE", inner), const.GROUND_GAIN * noise[2]
    rates = (
        bending * tuple(const.GROUND_WARP * _BENDS[axis] * gain / side) + tuple(_WAVES[axis] * gain / side)
        for axis, side in enumerate(noise[:2])
    )
    return [*(m.dot(rise, rate) for rate in rates), m.dot(m.apply("SINE", phase), (gain,) * 3)]
