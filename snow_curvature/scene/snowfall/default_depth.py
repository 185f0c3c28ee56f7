"""The depth of a snowfall for which none was given."""

from collections import defaultdict

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.snowfall.default_depth import depth_among, depth_on_bare_ground, standing_things
from ...geometry.snowfall.faces import SHELTER
from ..data.map_places import meters_per_unit
from .gathering import Solid, Surface

_MOST_REPEATED = 300_000  # triangles of meshes that occur again; beyond that, a sample of the instances stands for all


def default_depth(surfaces: list[Surface], scene: bpy.types.Scene) -> float:
    """Return a depth that suits what stands among the surfaces that get snow, or else among those that shelter them.

    At least one surface gets snow.
    """
    receiving = _sampled([one for one in surfaces if one.owner != SHELTER])
    things, unit = standing_things(*receiving), meters_per_unit(scene)
    if not len(things.area) and (sheltering := [one for one in surfaces if one.owner == SHELTER]):
        things = standing_things(*_sampled(sheltering))
    if len(things.area):
        return depth_among(things, unit)
    points, triangles = receiving
    return depth_on_bare_ground(max(np.ptp(row.take(triangles)) for row in points[:2]), unit)


def _sampled(surfaces: list[Surface]) -> tuple[Array, Array]:
    """Return one mesh in the world, as [axis, vertex] and [corner, triangle], with at least one place of each solid."""
    places: dict[Solid, list[Array]] = defaultdict(list)
    for surface in surfaces:
        places[surface.solid].append(surface.matrix)
    repeated = sum(len(solid.triangles) * (len(matrices) - 1) for solid, matrices in places.items())
    points, triangles, count = [], [], 0
    for solid, matrices in places.items():
        kept = np.array(matrices[:: 1 + repeated // _MOST_REPEATED])
        points.append(np.hstack(list(kept[:, :3, :3] @ solid.vertices.T + kept[:, :3, 3:])))
        starts = count + len(solid.vertices) * np.arange(len(kept), dtype=np.intp)
        triangles.append((solid.triangles.T[:, None] + starts[:, None]).reshape(3, -1))
        count += points[-1].shape[1]
    return np.hstack(points), np.hstack(triangles)
