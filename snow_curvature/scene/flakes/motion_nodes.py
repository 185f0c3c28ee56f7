"""Where each flake is at any time, in closed form and in metres.

The air is filled with periodic tiles of flakes, in levels: each has the same number in a tile twice as wide as the
last. Flakes are ranked by size, and the largest go to the widest tiles, since they show from farthest away. Near the
camera all levels overlap and give the measured distribution. The camera only chooses which repeat of a flake is made.
"""

import math
from typing import Any, NamedTuple

from ...geometry.flakes.measures import fall_speed, size_at
from ...geometry.steps import Progress, Steps
from ..nodes.builder import Builder
from ..nodes.node_math import Value
from .camera_nodes import Camera

_LEVELS, _FIRST_SIDE = 5, 4.0
_PER_TILE = 18_000  # more show smaller flakes farther away, and slow down every camera ray
_TILT = (0.41, 0.67, 0.29)  # of the tiles, so that no usual view looks along their repeats
_LARGEST = 0.028  # flakes break up before they reach this size
_SMALLEST = (0.0005, 0.001)  # the sizes over which a flake fades in as the snow gets heavier
_SPEED_RATE = 1.0  # in mm/h: speeds are those of this snowfall, or keys on the intensity would throw flakes about
_ALL_THERE = 0.26  # the intensity below which flakes also get fewer, and not only smaller
_ARRIVAL = 0.1  # the share of that range over which each flake fades in
_NEAREST = (0.2, 0.45)  # the distances over which a flake fades in, so that none covers the lens
_FADE_FROM = 0.7  # of a level's reach
_MARGIN = 0.3  # around the view, for flutter, blur and depth of field
# A long lens gets further repeats along its axis. In sides of a tile: such a slab of the view fits in one.
_SLAB_RADIUS, _SLAB_DEPTH, _FARTHEST = 0.35, 0.7, 3.0
_FLUTTER_SPEED, _FLUTTER_RATES = (0.25, 0.25, 0.08), (2.5, 7.0)  # in m/s, and radians per second
_EDDY_SWAY, _EDDY_RATE = (0.09, 0.09, 0.05), 1.3  # which neighbours share
_EDDY_WAVES = ((0.3, 1.1, 1.7), (1.3, 0.4, -1.5), (1.9, -1.2, 0.2))  # in radians per metre, for each axis of the sway
_GUSTINESS = (0.5, 0.5, 0.25)  # the range of the flakes' own velocities, as a share of the wind's speed
_WITHOUT_CAMERA = 20.0  # the least side of the tiles that are shown then


class Flakes(NamedTuple):
    """Points, and fields on them."""

    points: Value
    velocity: Any
    size: Any
    opacity: Any
    random: Any


def falling(
    m: Builder, camera: Camera, rate: Value, intensity: Value, wind: Value, seed: Value, may_drop: Value
) -> Steps[Flakes]:
    """Return the flakes in view. Unless `may_drop`, the others stay too, with an opacity of 0."""

    def positive_log(x: Any) -> Any:
        return m.maximum(m.apply("LOGARITHM", x, math.e), 0.0)

    def random(number: Value, stream: int) -> Any:
        color = m.output("TexWhiteNoise", "Color", {"Vector": m.vector(number, seed, stream)}, hide=True)
        return m.apply("ABSOLUTE", color)  # as a vector

    with m.frame("How far each level reaches, in sides of its tile"):
        tangent = m.length(m.vector(*camera.tangents, 0.0))
        cosine = 1.0 / m.sqrt(1.0 + tangent * tangent)
        first_reach = m.switch(camera.is_ortho, _SLAB_DEPTH, m.switch(tangent < 1.0, cosine, 0.5 / (tangent * cosine)))
        first_middle = m.switch(camera.is_ortho, _SLAB_DEPTH / 2, m.minimum(first_reach * cosine, 0.5))
        reach = m.maximum(m.minimum(_SLAB_RADIUS / tangent, _FARTHEST), first_reach)
        slabs = 1.0 + m.apply("CEIL", (reach - first_reach) / _SLAB_DEPTH)
    with m.frame("An orthographic view must fit in a tile, so a wide one has larger tiles"):
        least_side = m.length(m.vector(*camera.half_extents, 0.0)) / _SLAB_RADIUS
        least_side = m.switch(camera.exists, least_side, _WITHOUT_CAMERA)
        doublings = m.apply("CEIL", m.apply("LOGARITHM", least_side / _FIRST_SIDE, 2.0)) - (_LEVELS - 2.0)
        first_side = _FIRST_SIDE * m.apply("POWER", 2.0, m.maximum(doublings, 0.0))
    with m.frame("Each flake's steady fall"):
        points = m.output("Points", 0, {"Count": slabs * float(_LEVELS * _PER_TILE)})
        index = m.field("InputIndex")
        slab = m.apply("FLOOR", (index + 0.5) / float(_LEVELS * _PER_TILE))
        number = index - slab * float(_LEVELS * _PER_TILE)
        level = m.apply("FLOOR", (number + 0.5) / float(_PER_TILE))
        side = first_side * m.apply("POWER", 2.0, level)
        # The flakes per m³ that are larger: those of its own level that come before it, and all of the wider ones.
        rank = (number + 0.5) / float(_PER_TILE) - level + (1.0 - m.apply("POWER", 8.0, level - (_LEVELS - 1.0))) / 7.0
        concentration = rank * float(_PER_TILE) / side**3.0
        speed = fall_speed(m.clamp(size_at(_SPEED_RATE, concentration, positive_log), _SMALLEST[0], _LARGEST))
        steady = wind + (random(number, 1) - 0.5) * _GUSTINESS * m.length(wind) - speed * (0.0, 0.0, 1.0)
        seconds = m.field("InputSceneTime", "Seconds")
    yield Progress("Building the nodes", 0.2)
    with m.frame("Its repeat that is in view"):
        start = first_reach + (slab - 1.0) * _SLAB_DEPTH
        middle = camera.eye + camera.forward * (side * m.switch(slab > 0.5, start + _SLAB_DEPTH / 2, first_middle))
        in_tiles = random(number, 0) + _tilted(m, (steady * seconds - middle) / side, invert=True)
        place = middle + _tilted(m, m.apply("FRACTION", in_tiles) - 0.5, invert=False) * side
        away = camera.distance_to(place) / side
        is_in_slab = (away > start * (slab > 0.5)) * (away < m.minimum(start + _SLAB_DEPTH, reach))
        fade = is_in_slab * (side > least_side) * (1.0 - m.smoothstep(_FADE_FROM * reach, reach, away))
        points, place, steady, fade, number, concentration = m.capture(
            points, "POINT", place=place, steady=steady, fade=fade * camera.sees(place, _MARGIN), number=number,
            concentration=concentration,
        )  # fmt: skip
        points = m.without(points, (fade < 1e-6) * may_drop, "POINT")
    yield Progress("Building the nodes", 0.3)
    with m.frame("Flutter and eddies"):
        pace, luck, shape = m.parts(random(number, 2))
        turning = _FLUTTER_RATES[0] + (_FLUTTER_RATES[1] - _FLUTTER_RATES[0]) * pace
        phase = random(number, 3) * math.tau + turning * seconds
        eddy = m.vector(*(m.dot(place - wind * seconds, wave) for wave in _EDDY_WAVES)) + _EDDY_RATE * seconds
        eddy_rate = m.vector(*(m.dot(steady - wind, wave) for wave in _EDDY_WAVES)) + _EDDY_RATE
        position = place + m.apply("SINE", phase) * _FLUTTER_SPEED / turning + m.apply("SINE", eddy) * _EDDY_SWAY
        velocity = steady + m.apply("COSINE", phase) * _FLUTTER_SPEED + m.apply("COSINE", eddy) * _EDDY_SWAY * eddy_rate
    yield Progress("Building the nodes", 0.4)
    with m.frame("Size and opacity"):
        size = _LARGEST * m.tanh(size_at(rate, concentration, positive_log) / _LARGEST)
        is_there = m.clamp((intensity / _ALL_THERE - (1 - _ARRIVAL) * luck) / _ARRIVAL, 0.0, 1.0)
        near = m.maximum(m.smoothstep(*_NEAREST, camera.distance_to(position)), 1.0 - camera.exists)
        opacity = fade * near * is_there * m.smoothstep(*_SMALLEST, size)
        points, position, *fields = m.capture(
            points, "POINT", position=position, velocity=velocity, size=size, opacity=opacity, shape=shape
        )
        return Flakes(m.moved(points, position), *fields)


def _tilted(m: Builder, vector: Value, invert: bool) -> Any:
    inputs = {"Vector": vector, "Rotation": _TILT}
    return m.output("VectorRotate", 0, inputs, rotation_type="EULER_XYZ", invert=invert, hide=True)
