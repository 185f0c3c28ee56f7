"""Keeping Turn into Snow, the settings of tracks and the ownership record on library overrides."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

from .ownership.records import RECORD

_GROUPS = ("snow_curvature", RECORD)


@persistent
def _before_saving(*_arguments: Any) -> None:
    """If the linked object lacks our group, Blender 5 records the whole group as overridden, and cannot load that."""
    for item in bpy.data.objects:
        override = item.override_library
        is_local_override = override and override.reference and not item.library
        for group in filter(item.is_property_set, _GROUPS if is_local_override else ()):
            linked = getattr(override.reference, group)  # reading adds it
            if group != RECORD and item.snow_curvature.is_property_set("tracks"):
                _ = linked.tracks
            for whole in [rule for rule in override.properties if rule.rna_path in (group, f"{group}.tracks")]:
                override.properties.remove(whole)
            override.operations_update()


def register() -> None:
    bpy.app.handlers.save_pre.append(_before_saving)


def unregister() -> None:
    if _before_saving in bpy.app.handlers.save_pre:
        bpy.app.handlers.save_pre.remove(_before_saving)
