"""Where icicles hang, and how long they get. Drops run from the snow's rim over the surface until they fall off."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Array, expand_runs, group, length, ratio, scramble, unit
from ..snowfall.noise import noise, smoothstep
from ..steps import Progress, Steps
from .drainage import Outlets
from .options import IcicleOptions

_DOWN = np.array([[0.0], [0.0], [-1.0]])
# A site's size is the root of its supply: 0.6 m under 2.4 m of roof with 15 cm of snow.
_MEDIAN, _SPREAD, _LONGEST = 0.6, 0.65, 1.8  # of the lengths in a cluster, in sizes; the spread is of their logarithm
_LARGEST_SIZE = 6.0  # depths; the valley of a large roof would get a pillar
_SPACING, _LEAST_SPACING = 0.024, 0.07  # at full Density, in sizes and in depths
_TRICKLE = (0.5, 2.0)  # the supply, in square depths, from no icicles to all; less hangs them on twigs and rails
_CLUSTER_WIDTH, _CLUSTER_STREAM = 5.0, 31  # the first is in depths
_BETWEEN_CLUSTERS = 0.35  # of the number and the length within them
_CLUSTER_EDGE = 0.3  # of the noise; less ends a cluster more abruptly
_CLUSTER_POWER = 0.7  # less than 1, so that the length varies less than the number
_MOST_DROPS = 6000  # from one object's snow; more are thinned out
_SLENDERNESS = (9.0, 20.0)  # length over thickness, of the shortest and the longest; 8 to 32 is measured
_STOUTNESS_SPREAD = 0.3  # about this share of that range is left to chance
_SHORTEST = 0.2  # depths
_STEP, _MOST_STEPS = 0.15, 52  # of a drop, in depths. One that runs further is on a wall
_BEHIND = 2.0  # steps by which the snow's rim may reach into a wall
_AT_REST = 0.25  # of a step; more lets icicles hang from edges that slope
_EAVE, _EAVE_SAG = 1.5, 0.17  # an edge must run on this many depths, and stray by at most this share of that
_LEAST_DROP = 1.5  # depths to a bare floor; a lower edge is a kerb, or lies in a drift
_FASCIA = 2.5  # depths; a higher side with nothing under it is a wall
_LIP = 0.4  # depths by which the snow may droop over its edge
_GUTTER = 2.5  # depths; what is wider is a roof of its own
_MOST_LEAN = 0.2  # the tangent, in full wind
_MARGIN = 1.2  # radii that stay free around the axis, for the ripples and the bend
_GAP = 0.85  # of the way to an obstacle that an icicle may grow
_GRAZING, _THINNING = 4, 0.6  # an icicle with less room than this many radii shrinks to this share


class Obstacles(Protocol):
    """Triangles. Points and directions are [axis, point]."""

    def nearest(self, points: Array) -> Array:
        """Return the nearest point to each, which is infinite if there are no triangles."""

    def cast(self, points: Array, directions: Array) -> Array:
        """Return the distance to each ray's first hit, or infinity."""


# Takes points, and how far beside and below them snow matters. Only few places need any, so it is gathered late.
SnowNear = Callable[[Array, float, float], Obstacles]


class Icicles(NamedTuple):
    """The last axis counts the icicles."""

    root: Array  # [axis, icicle]
    direction: Array  # [axis, icicle]: to the tip
    outward: Array  # [axis, icicle]: away from the edge that it hangs on
    length: Array
    radius: Array  # at the root
    thaw: Array
    luck: Array  # [4, icicle]: random numbers from 0 to 1, for its shape

    def only(self, index: Array) -> "Icicles":
        return Icicles(*(values[..., index] for values in self))

    @staticmethod
    def joined(parts: list["Icicles"]) -> "Icicles":
        return Icicles(*map(np.hstack, zip(*parts, strict=True)))


def reach_of(depth: float, scale: float) -> tuple[float, float]:
    """Return how far from an outlet obstacles matter, sideways and downwards, if Length is at most `scale`."""
    longest, run = _LONGEST * _LARGEST_SIZE * scale * depth, _STEP * _MOST_STEPS * depth
    return run + _MOST_LEAN * longest, run + longest / _GAP


def dripping(outlets: Outlets, depth: float) -> Outlets:
    """Return the outlets with enough water for an icicle."""
    return outlets.only(outlets.supply > _TRICKLE[0] * depth**2)


def hung(
    outlets: Outlets, solids: Obstacles, snow_near: SnowNear, depth: float, wind: Array, options: IcicleOptions
) -> Steps[Icicles]:
    """Return the icicles under these outlets. `wind` is the x and y that it blows to, of length 0 to 1."""
    icicles, edge = _drops(outlets, depth, wind, options)
    root, floor = yield from _roots(icicles, solids, depth)
    icicles = icicles._replace(root=root)
    kept = np.flatnonzero((floor > _SHORTEST * depth) & ~(np.isinf(floor) & outlets.may_be_ground[edge]))
    kept = kept[_is_on_eave(icicles.only(kept), solids, depth)]
    icicles, floor = icicles.only(kept), floor[kept]
    if not len(kept):
        return icicles
    yield Progress("Hanging icicles")
    longest = float(icicles.length.max())
    snow = snow_near(icicles.root, longest * (_MOST_LEAN * np.hypot(*wind) + 1 / _SLENDERNESS[0]), longest + 2 * depth)
    # Snow between a root and the floor shows that the root is not buried.
    to_snow = _LIP * depth + snow.cast(icicles.root + _LIP * depth * _DOWN, icicles.direction)
    is_high = (floor > _LEAST_DROP * depth) | (to_snow < floor)
    return (yield from _fitted(_apart(icicles.only(is_high), depth), solids, snow, depth))


def _luck(places: Array, seed: int, count: int) -> Array:
    """Return rows of random numbers from 0 to 1 that depend only on these whole-numbered places and the seed."""
    key = np.full(places.shape[1], seed, np.int64)
    for row in places.astype(np.int64):
        key = scramble(key + row + 1)
    return (scramble(key + np.arange(count, dtype=np.int64)[:, None]) >> 20 & 0xFFFFFF) / 2**24


def _drops(outlets: Outlets, depth: float, wind: Array, options: IcicleOptions) -> tuple[Icicles, Array]:
    """Return icicles that start on the snow's rim and know no obstacle, and the outlet of each."""
    size, middle = np.minimum(np.sqrt(outlets.supply), _LARGEST_SIZE * depth), (outlets.start + outlets.end) / 2
    waves = noise(middle * (8 / depth), 8 * _CLUSTER_WIDTH, options.seed, _CLUSTER_STREAM)
    cluster = _BETWEEN_CLUSTERS + (1 - _BETWEEN_CLUSTERS) * smoothstep(-_CLUSTER_EDGE, _CLUSTER_EDGE, waves)
    spacing = np.maximum(_SPACING * size, _LEAST_SPACING * depth) / options.density
    expected = length(outlets.end - outlets.start) / spacing * cluster * smoothstep(*_TRICKLE, (size / depth) ** 2)
    expected *= _MOST_DROPS / max(expected.sum(), _MOST_DROPS)
    places = np.floor(middle * (64 / depth) + 0.37)  # the offset keeps round coordinates off the steps
    counts = (expected + _luck(places, options.seed, 1)[0]).astype(np.intp)
    edge, number = expand_runs(np.zeros(len(counts), np.intp), counts)
    along, first, second, stout, *luck = _luck(np.vstack([places[:, edge], number]), options.seed, 8)
    root = outlets.start[:, edge] + (outlets.end - outlets.start)[:, edge] * (number + along) / counts[edge]
    normal = np.sqrt(-2 * np.log1p(-first)) * np.cos(2 * np.pi * second)
    share = np.tanh(_MEDIAN / _LONGEST * cluster[edge] ** _CLUSTER_POWER * np.exp(_SPREAD * normal))
    lengths = _LONGEST * share * size[edge] * options.length
    slenderness = np.interp(np.sqrt(share) + _STOUTNESS_SPREAD * (stout - 0.5), (0.2, 1), _SLENDERNESS)
    direction = unit(_DOWN + _MOST_LEAN * np.append(wind, 0)[:, None] * (0.7 + 0.3 * luck[0]))
    values = (root, direction, outlets.outward[:, edge], lengths, lengths / slenderness / 2, outlets.thaw[edge])
    return Icicles(*values, np.array(luck)), edge


def _roots(drops: Icicles, solids: Obstacles, depth: float) -> Steps[tuple[Array, Array]]:
    """Return what `_drip_points` does, except that the drops that a gutter catches go on over its brim."""
    root, floor = yield from _drip_points(drops.root, drops.outward, solids, depth)
    caught = np.flatnonzero(floor < _LEAST_DROP * depth)
    brim, has_brim = _brims(drops.only(caught), solids, depth)
    spilt = caught[has_brim]
    root[:, spilt], floor[spilt] = yield from _drip_points(brim[:, has_brim], drops.outward[:, spilt], solids, depth)
    return root, floor


def _drip_points(rim: Array, outward: Array, solids: Obstacles, depth: float) -> Steps[tuple[Array, Array]]:
    """Return where the water from these points drips off, and how much air is under that: none if it does not drip."""
    root, is_at_rest = yield from _run_off(rim, outward, solids, _STEP * depth)
    floor = _height_over_floor(root, rim, outward, solids, _STEP * depth)
    return root, np.where(is_at_rest & ~(np.isinf(floor) & _is_at_base(root, rim, solids, depth)), floor, 0)


def _brims(icicles: Icicles, solids: Obstacles, depth: float) -> tuple[Array, Array]:
    """Return the outermost point of a gutter in front of each root, and whether there is one. Frozen, it overflows."""
    brim = solids.nearest(icicles.root + _GUTTER * depth * icicles.outward)
    way = brim - icicles.root
    out = (way * icicles.outward).sum(axis=0) / depth
    return brim, (out > _STEP) & (out < _GUTTER - _STEP) & (np.abs(way[2]) < _LEAST_DROP * depth)


def _run_off(points: Array, outward: Array, solids: Obstacles, step: float) -> Steps[tuple[Array, Array]]:
    """Let drops cling to the surface and sink. Return where each ends, and a mask of those that came to rest.

    A drop steps into the air and returns to the nearest point, so neither normals nor shared vertices matter. It is
    first pushed outwards, which takes it over a level rim.
    """
    points = solids.nearest(points)
    is_running, is_pushed = np.ones((2, points.shape[1]), bool)
    over_the_rim = points[2] - 2 * step
    for _ in range(_MOST_STEPS):
        yield Progress("Following the water")
        index = np.flatnonzero(is_running)
        here = points[:, index]
        points[:, index] = solids.nearest(here + step * (_DOWN + outward[:, index] * is_pushed[index]))
        is_still = length(points[:, index] - here) < _AT_REST * step
        is_running[index] = is_pushed[index] | ~is_still
        is_pushed[index] &= ~is_still & (points[2, index] > over_the_rim[index])
    return points, ~is_running


def _height_over_floor(root: Array, rim: Array, outward: Array, solids: Obstacles, step: float) -> Array:
    """Return how much air is under each root. None is where a drop rests in a corner, or inside a part that it met."""
    overhang = np.maximum(((rim - root) * outward).sum(axis=0), 0)
    beside = root + outward * (overhang + step)
    beside[2] = np.maximum(rim[2], root[2]) + step
    # A wall at the rim dams the water, though there may be a hollow behind it.
    behind = rim - _BEHIND * step * (outward + 2 * _DOWN)
    is_open = solids.cast(behind, unit(beside - behind)) > length(beside - behind)
    floor = solids.cast(beside, np.broadcast_to(_DOWN, rim.shape)) - (beside[2] - root[2])
    return np.where(is_open & _is_outdoors(beside, outward, floor, solids), floor, 0)


def _is_outdoors(points: Array, outward: Array, floor: Array, solids: Obstacles) -> Array:
    """Return a mask of the points with sky above, or with a floor and sky in front.

    Snow may reach through a thin hull, or through a cliff to the void under the ground.
    """
    above, in_front = (np.isinf(solids.cast(points, unit(lean * outward - _DOWN))) for lean in (0, 1))
    return above | (in_front & np.isfinite(floor))


def _is_at_base(root: Array, rim: Array, solids: Obstacles, depth: float) -> Array:
    """Return a mask of the drops that ran down to where all ends, as on a house that was given no ground."""
    is_base = rim[2] - root[2] > _FASCIA * depth
    below = root[:, is_base] + _FASCIA * depth * _DOWN
    is_base[is_base] = solids.nearest(below)[2] > root[2, is_base] - _STEP * depth
    return is_base


def _is_on_eave(icicles: Icicles, solids: Obstacles, depth: float) -> Array:
    """Return a mask of the roots whose edge runs on level to one side. The tip of a bough has no such edge."""
    x, y, _ = icicles.outward
    is_straight, reach = np.zeros(len(x), bool), _EAVE * depth
    for side in (-reach, reach):
        is_near = np.ones(len(x), bool)
        for share in (0.5, 1.0):
            point = icicles.root + share * side * np.array([-y, x, 0 * x])
            is_near &= length(solids.nearest(point + _STEP * depth * _DOWN) - point) < _EAVE_SAG * reach
        is_straight |= is_near
    return is_straight


def _apart(icicles: Icicles, depth: float) -> Icicles:
    """Return the longest of the icicles at each spot, since drops gather at low corners."""
    icicles = icicles.only(np.argsort(-icicles.length, kind="stable"))
    for shift in (0.13, 0.63):
        spots = _luck(np.floor(icicles.root / (_STEP * depth) + shift), 0, 2)
        icicles = icicles.only(np.sort(group(spots[0] + spots[1] / 2**24)[1]))
    return icicles


def _fitted(icicles: Icicles, solids: Obstacles, snow: Obstacles, depth: float) -> Steps[Icicles]:
    """Return the icicles shrunk until they touch nothing. Those that get too small for that are left out."""
    done = []
    while True:
        icicles = icicles.only(icicles.length > _SHORTEST * depth)
        room = yield from _room(icicles, solids, snow, _LIP * depth)
        fits = room >= icicles.length
        done.append(icicles.only(fits))
        if fits.all():
            return Icicles.joined(done)
        # One that grazes a wall at its root may fit if it is thinner.
        scale = np.where(room < _GRAZING * icicles.radius, _THINNING, _GAP * ratio(room, icicles.length))
        icicles = icicles._replace(length=scale * icicles.length, radius=scale * icicles.radius).only(~fits)


def _room(icicles: Icicles, solids: Obstacles, snow: Obstacles, lip: float) -> Steps[Array]:
    """Return how far a ball as wide as each icicle gets along it, by sphere tracing from just under the root."""
    width = _MARGIN * icicles.radius
    way, start = 1.5 * width, icicles.root + 0.1 * width * icicles.direction
    is_open = solids.cast(start, icicles.direction) > way
    while len(index := np.flatnonzero(is_open & (way < icicles.length + width))):
        yield Progress("Hanging icicles")
        points = icicles.root[:, index] + way[index] * icicles.direction[:, index]
        to_solid, to_snow = (length(one.nearest(points) - points) for one in (solids, snow))
        # Near its root, an icicle may touch the snow that feeds it.
        free = np.minimum(to_solid - width[index], np.maximum(to_snow - width[index], lip + width[index] - way[index]))
        is_open[index] = free > 0
        way[index] += (free > 0) * np.maximum(free, width[index] / 2)
    return np.where(is_open, np.inf, way - width)
