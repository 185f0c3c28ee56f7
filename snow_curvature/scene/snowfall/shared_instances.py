"""Instances that can share one snow: the same meshes, about as large, and leaning about the same way."""

import zlib
from collections import defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np

from ...geometry.snowfall.faces import SHELTER
from .gathering import Surface
from .riding import is_ridden

Member = list[Surface]  # one instanced thing, such as a trunk with its crown
_MOST_SURFACES = 200  # of a collection that counts as one thing
_MOST_GROUPS = 48  # each is a snowfall of its own
_MOST_SAMPLED = 64  # of a mesh's vertices, to guess its size
_LEAN_STEP, _SCALE_STEP, _LAYOUT_STEP = 0.3, 0.5, 0.02  # within which members are alike; the second is of the logarithm


def find_instance_groups(surfaces: list[Surface], whole: set[int], known: Collection[str] = ()) -> list[list[Member]]:
    """Return the groups of members that are alike. A lone member is one if its kind is `known`.

    Each of the owners in `whole` instances one thing.
    """
    by_owner = defaultdict(list)
    for surface in surfaces:
        if surface.path is not None and surface.owner != SHELTER and abs(np.linalg.det(surface.matrix[:3, :3])) > 0:
            by_owner[surface.owner].append(surface)
    members = [member for owner, own in by_owner.items() for member in _members(own, owner in whole)]
    for tolerance in (1, 2):
        alike = defaultdict(list)
        for member in members:
            alike[tuple(surface.solid for surface in member), _bearing(member, tolerance)].append(member)
        groups = [group for group in alike.values() if group[1:] or (known and kind_of(group[0]) in known)]
        if len(groups) <= _MOST_GROUPS:
            return groups
    return sorted(groups, key=len)[-_MOST_GROUPS:]


def kind_of(member: Member) -> str:
    """Return a name for all members like this one, which a file can store."""
    meshes = [surface.solid.topology if is_ridden(surface) else surface.solid.checksum for surface in member]
    layout, lean, size = _bearing(member, 1)
    bearing = (np.array([*lean, *(value for row in layout for value in row)]) + 0.0).tolist()
    return f"{zlib.crc32(repr((meshes, bearing)).encode()):08x} {size}"


def _members(surfaces: list[Surface], is_whole: bool, level: int = 1) -> list[Member]:
    """Split an object's instances into things, at the outermost level of instancing at which they differ."""
    if len(surfaces) == 1 or (is_whole and len(surfaces) <= _MOST_SURFACES):
        return [surfaces]
    if all(len(surface.path or ()) < level for surface in surfaces):
        return [[surface] for surface in surfaces]
    groups = defaultdict(list)
    for surface in surfaces:
        groups[(surface.path or ())[:level]].append(surface)
    return [member for group in groups.values() for member in _members(group, len(groups) > 1, level + 1)]


def _bearing(member: Member, tolerance: float) -> tuple[Any, Any, int]:
    """Return how the member's meshes lie to each other, how it leans, and how large it is, each rounded to a step."""
    matrix = member[0].matrix
    inverse = np.linalg.inv(matrix)
    scale, up = abs(np.linalg.det(matrix[:3, :3])) ** (1 / 3), inverse[:3, 2] / np.linalg.norm(inverse[:3, 2])
    steps = _LAYOUT_STEP * np.array([1, 1, 1, float(np.ptp(member[0].solid.vertices[:_MOST_SAMPLED])) or 1.0])
    layout = tuple(tuple(np.rint((inverse @ surface.matrix)[:3] / steps).ravel()) for surface in member[1:])
    return layout, tuple(np.rint(up / (_LEAN_STEP * tolerance))), round(np.log(scale) / (_SCALE_STEP * tolerance))
