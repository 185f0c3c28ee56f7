"""Keeping Show Snow on library overrides."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

_GROUP = "snow_curvature"


@persistent
def _before_saving(*_arguments: Any) -> None:
    """If the linked object lacks our group, Blender 5 records the whole group as overridden, and cannot load that."""
    for item in bpy.data.objects:
        override = item.override_library
        if override and override.reference and not item.library and item.is_property_set(_GROUP):
            getattr(override.reference, _GROUP)  # reading adds it
            for whole in [rule for rule in override.properties if rule.rna_path == _GROUP]:
                override.properties.remove(whole)
            override.operations_update()


def register() -> None:
    bpy.app.handlers.save_pre.append(_before_saving)


def unregister() -> None:
    if _before_saving in bpy.app.handlers.save_pre:
        bpy.app.handlers.save_pre.remove(_before_saving)
