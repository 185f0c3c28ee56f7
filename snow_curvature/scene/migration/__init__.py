"""Bringing what earlier releases stored up to the current format.

Every scene and every record states its format, and the data of formats 1 and 2 is known by its custom properties. So
the result depends on the file alone: running this at any moment, or twice, gives the same. It loads NumPy only if
there is something to migrate.
"""

from collections.abc import Iterator

import bpy

from ..callbacks import FORMAT_VERSION
from ..ownership.baseline import renew_after_upgrade
from ..ownership.records import RECORD, record_of, recorded, update_record
from ..rollback import unrecorded
from .format_1 import is_old_snow, keep_old_looks
from .legacy_keys import has_legacy_keys

_KINDS = ("scenes", "objects", "materials", "node_groups", "worlds", "lights", "cameras", "meshes", "collections")


def is_old(data: bpy.types.ID) -> bool:
    """Whether `migrate` has work to do for this data-block. This changes nothing, so it may run while Blender draws."""
    if isinstance(data, bpy.types.Scene) and (recorded(data, "format") or 0) < FORMAT_VERSION:
        return True
    return has_legacy_keys(data) or (isinstance(data, bpy.types.Object) and is_old_snow(data))


def migrate() -> None:
    """Migrate all of the file at once, since scenes may share their snow. Linked data is migrated in memory."""
    with unrecorded():  # an operator that fails must not take this back
        keep_old_looks()
        if legacy := list(filter(has_legacy_keys, _data_blocks())):
            from .format_2 import convert

            convert(legacy)
        for scene in filter(is_old, bpy.data.scenes):
            update_record(scene)


def adapt_to_blender() -> None:
    """Tidy the records of a file that an older Blender may have saved."""
    with unrecorded():
        for data in filter(record_of, _data_blocks()):
            if bpy.app.version >= (5, 0):
                # It copies an older file's record to a custom property, whose pointers would count as users.
                data.pop(RECORD, None)
            if not data.library:
                renew_after_upgrade(data)


def _data_blocks() -> Iterator[bpy.types.ID]:
    return (data for kind in _KINDS for data in getattr(bpy.data, kind))
