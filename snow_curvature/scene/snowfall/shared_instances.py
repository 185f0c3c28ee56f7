"""Instances that can share one snow: the same meshes, about as large, and leaning about the same way."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...geometry.snowfall.faces import SHELTER
from .gathering import Surface

Member = list[Surface]  # one instanced thing, such as a trunk with its crown
_MOST_SURFACES, _MOST_GROUPS = 200, 48


def find_instance_groups(surfaces: list[Surface], whole: set[int]) -> list[list[Member]]:
    """The owners in `whole` each instance one thing."""
    by_owner = defaultdict(list)
    for surface in surfaces:
        if surface.path is not None and surface.owner != SHELTER and abs(np.linalg.det(surface.matrix[:3, :3])) > 0:
            by_owner[surface.owner].append(surface)
    members = [member for owner, own in by_owner.items() for member in _members(own, owner in whole)]
    for tolerance in (1, 2):
        alike = defaultdict(list)
        for member in members:
            alike[_kind(member, tolerance)].append(member)
        if (
            len(instance_groups := [instance_group for instance_group in alike.values() if len(instance_group) > 1])
            <= _MOST_GROUPS
        ):
            break
    return instance_groups if len(instance_groups) <= _MOST_GROUPS else sorted(instance_groups, key=len)[-_MOST_GROUPS:]


def _members(surfaces: list[Surface], is_whole: bool, level: int = 1) -> list[Member]:
    """Split at the outermost level at which they differ."""
    if len(surfaces) == 1 or (is_whole and len(surfaces) <= _MOST_SURFACES):
        return [surfaces]
    if all(len(surface.path or ()) < level for surface in surfaces):
        return [[surface] for surface in surfaces]
    groups = defaultdict(list)
    for surface in surfaces:
        groups[(surface.path or ())[:level]].append(surface)
    return [member for group in groups.values() for member in _members(group, len(groups) > 1, level + 1)]


def _kind(member: Member, tolerance: float) -> Any:
    matrix = member[0].matrix
    inverse = np.linalg.inv(matrix)
    scale, up = abs(np.linalg.det(matrix[:3, :3])) ** (1 / 3), inverse[:3, 2] / np.linalg.norm(inverse[:3, 2])
    size = float(np.ptp(member[0].solid.vertices[:64])) or 1.0
    layout = tuple(
        tuple(np.rint((inverse @ surface.matrix)[:3] / [0.02, 0.02, 0.02, 0.02 * size]).ravel())
        for surface in member[1:]
    )
    solids = tuple(surface.solid for surface in member)
    return solids, layout, tuple(np.rint(up / (0.3 * tolerance))), round(np.log(scale) / (0.5 * tolerance))
