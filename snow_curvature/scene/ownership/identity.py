"""Unique identifiers that outlast renaming. A duplicate inherits its original's, so such twins must be told apart."""

import uuid
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import bpy

from .records import recorded, update_record


def uid_of(data: bpy.types.ID) -> str:
    """The identifier, or an empty string. A linked object can store none, but cannot be renamed either."""
    if data.library and isinstance(data, bpy.types.Object):
        return f"linked {data.name}"
    return recorded(data, "uid") or ""


def give_uid(data: bpy.types.ID, **fields: Any) -> None:
    """Record a new identifier, and these other fields with it."""
    update_record(data, uid=uuid.uuid4().hex, first_name=data.name, **fields)


def seniority(data: bpy.types.ID) -> tuple[bool, int]:
    """A sort key that puts the original of some twins first: the one that still has its name, or else the oldest.

    Age alone would not do, since Blender numbers data-blocks anew when it opens a file.
    """
    return data.name != recorded(data, "first_name"), data.session_uid


def by_uid(blocks: Iterable[bpy.types.ID]) -> dict[str, list[bpy.types.ID]]:
    """The data-blocks that carry each identifier, the original first."""
    twins = defaultdict(list)
    for data in blocks:
        if uid := uid_of(data):
            twins[uid].append(data)
    return {uid: sorted(found, key=seniority) for uid, found in twins.items()}
