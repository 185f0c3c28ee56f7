"""The custom properties by which formats 1 and 2 marked what the add-on had made."""

import bpy

FORMAT, OWNER, SET_UP = "snow_curvature_format", "snow_curvature_owner", "snow_curvature_render"
FINGERPRINT, WRITTEN, KEYS = "snow_curvature_fingerprint", "snow_curvature_written", "snow_curvature_keys"
FORM, THIN = "snow_curvature_form", "snow_curvature_thin"
REPLACED, UNDER = "snow_curvature_replaced", "snow_curvature_under"
DRESSED, ADDED_SLOT, BACKDROP = "snow_curvature_dressed", "snow_curvature_added_slot", "snow_curvature_backdrop"
KIND, ROLE, VERSION, SWAP = (
    "snow_curvature_kind",
    "snow_curvature_role",
    "snow_curvature_version",
    "snow_curvature_swap",
)
COPY, SNOWFALL, CARRIERS = "snow_copy", "snowfall", "snowfall_carriers"
_PREFIXED = frozenset(
    (
        *(FORMAT, OWNER, SET_UP, FINGERPRINT, WRITTEN, FORM, THIN, REPLACED, UNDER),
        *(DRESSED, ADDED_SLOT, BACKDROP, KIND, ROLE, VERSION, SWAP, CARRIERS),
    )
)


def legacy_keys(data: bpy.types.ID) -> set[str]:
    """The data-block's custom properties that an earlier release wrote."""
    keys = data.keys()
    found = set(_PREFIXED.intersection(keys))
    # These two names are plain enough to be the user's own, so their values must fit too.
    if COPY in keys and hasattr(data[COPY], "keys") and "purpose" in data[COPY]:
        found.add(COPY)
    if SNOWFALL in keys and _is_snowfall_mark(data, data[SNOWFALL]):
        found.add(SNOWFALL)
    return found


def has_legacy_keys(data: bpy.types.ID) -> bool:
    return bool(len(data.keys()) and legacy_keys(data))


def _is_snowfall_mark(data: bpy.types.ID, value: object) -> bool:
    if isinstance(data, bpy.types.Object):
        return isinstance(value, str) and value.rpartition(" ")[2].isdigit()
    return isinstance(data, bpy.types.Collection | bpy.types.NodeTree) and value is True


def remove_key(data: bpy.types.ID, key: str) -> None:
    data.pop(key, None)
    # Blender 5 also keeps a copy of an older file's custom properties, whose pointers would count as users.
    if hasattr(data, "bl_system_properties_get") and (copies := data.bl_system_properties_get()) is not None:
        copies.pop(key, None)
