"""Instances that can share one snow: the same meshes, about as large, and leaning about the same way."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...geometry.snowfall.faces import SHELTER
from .gathering import Piece

Member = list[Piece]  # one instanced thing, such as a trunk with its crown
_MOST_PIECES, _MOST_GROUPS = 200, 48


def find_instance_groups(pieces: list[Piece], whole: set[int]) -> list[list[Member]]:
    """The owners in `whole` each instance one thing."""
    by_owner = defaultdict(list)
    for piece in pieces:
        if piece.path is not None and piece.owner != SHELTER and abs(np.linalg.det(piece.matrix[:3, :3])) > 0:
            by_owner[piece.owner].append(piece)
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


def _members(pieces: list[Piece], is_whole: bool, level: int = 1) -> list[Member]:
    """Split at the outermost level at which they differ."""
    if len(pieces) == 1 or (is_whole and len(pieces) <= _MOST_PIECES):
        return [pieces]
    if all(len(piece.path or ()) < level for piece in pieces):
        return [[piece] for piece in pieces]
    groups = defaultdict(list)
    for piece in pieces:
        groups[(piece.path or ())[:level]].append(piece)
    return [member for group in groups.values() for member in _members(group, len(groups) > 1, level + 1)]


def _kind(member: Member, tolerance: float) -> Any:
    matrix = member[0].matrix
    inverse = np.linalg.inv(matrix)
    scale, up = abs(np.linalg.det(matrix[:3, :3])) ** (1 / 3), inverse[:3, 2] / np.linalg.norm(inverse[:3, 2])
    size = float(np.ptp(member[0].solid.vertices[:64])) or 1.0
    layout = tuple(
        tuple(np.rint((inverse @ piece.matrix)[:3] / [0.02, 0.02, 0.02, 0.02 * size]).ravel()) for piece in member[1:]
    )
    solids = tuple(piece.solid for piece in member)
    return solids, layout, tuple(np.rint(up / (0.3 * tolerance))), round(np.log(scale) / (0.5 * tolerance))
