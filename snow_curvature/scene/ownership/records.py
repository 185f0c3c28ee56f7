"""The ownership record: a typed, versioned property group on each data-block that the add-on made or keeps track of.

Blender saves it with or without the add-on, and carries it along when the data-block is renamed, copied or appended.
"""

from enum import Enum
from typing import Any

import bpy
from bpy import props

from ..callbacks import FORMAT_VERSION
from ..rollback import assign

RECORD = "snow_curvature_record"  # the property that holds it
_OVERRIDABLE = {"override": {"LIBRARY_OVERRIDABLE"}}


class Role(Enum):
    """What a data-block was made as. Files store the numbers, so they never change."""

    NONE = 0  # the user's own
    SNOW_MATERIAL = 1
    FALLEN_SNOW = 2  # the object, its mesh, or the collection that holds such objects
    EVALUATED_COPY = 3
    SUN = 4
    CAMERA = 5
    GROUND = 6
    SKY = 7
    NODE_GROUP = 8
    TRACKS = 9  # the hidden object that holds the pressed part of a surface
    FLAKES = 10  # the object, or its material
    ICICLES = 11  # the object, or its material


class _Record:
    """The fields that every kind of data-block has."""

    format: props.IntProperty(description="The format version of this record; 0 if it is empty", **_OVERRIDABLE)
    role: props.EnumProperty(items=[(role.name, role.name.title(), "", role.value) for role in Role], **_OVERRIDABLE)
    uid: props.StringProperty(description="Names the data-block in other records", **_OVERRIDABLE)
    first_name: props.StringProperty(description="Its name when it got the uid", **_OVERRIDABLE)
    scene_uid: props.StringProperty(description="The scene whose panel it follows", **_OVERRIDABLE)
    baseline: props.StringProperty(description="Its state as the add-on left it, in JSON", **_OVERRIDABLE)
    is_released: props.BoolProperty(description="It is the user's now, whatever its state", **_OVERRIDABLE)


class SnowCurvatureRecord(_Record, bpy.types.PropertyGroup):
    pass


class SnowCurvatureGroupRecord(_Record, bpy.types.PropertyGroup):
    part: props.StringProperty(description="Which of the add-on's node groups this is")
    version: props.IntProperty(description="The version of that group's nodes")


class SnowCurvatureMaterialRecord(_Record, bpy.types.PropertyGroup):
    form: props.EnumProperty(items=(("LIT", "Lit", "", 0), ("EXACT", "Exact", "", 1)))
    is_thin_cover: props.BoolProperty()
    is_dusting: props.BoolProperty()
    mask_key: props.IntProperty(description="The key of the alpha mask that a dusting lies on; 0 for none")
    mask: props.PointerProperty(type=bpy.types.Image, description="The image that was made of that mask")
    replaced: props.PointerProperty(type=bpy.types.Material, description="The object's own material in that slot")
    under: props.PointerProperty(type=bpy.types.Material, description="The mesh's material in that slot")


class SnowCurvatureCarrier(bpy.types.PropertyGroup):
    """An object that snow lies on. A pointer would keep it in the file after the user has deleted it."""

    uid: props.StringProperty()  # its `name` is the one that it had, for messages
    place: props.FloatVectorProperty(size=3, description="Its origin in the snow's own space, which tells twins apart")


class SnowCurvatureObjectRecord(_Record, bpy.types.PropertyGroup):
    # An object with a snow material. If Set Up Render gave it that, `scene_uid` names the scene.
    has_added_slot: props.BoolProperty(description="It had no material slot before", **_OVERRIDABLE)
    cover_key: props.StringProperty(description="The settings that its stored thin cover has", **_OVERRIDABLE)
    # An evaluated copy.
    original: props.PointerProperty(type=bpy.types.Object)
    purpose: props.StringProperty(description="The first of the attributes that the copy was made to hold")
    stands_in: props.BoolProperty(description="It is shown in its original's place")
    hides_by_rays: props.BoolProperty(description="The original is hidden from rays, since its Hide Render has keys")
    # Fallen snow.
    carriers: props.CollectionProperty(type=SnowCurvatureCarrier)
    is_unseen: props.BoolProperty(description="Its anchor was hidden from the viewport when last looked at")
    is_unrendered: props.BoolProperty(description="Its anchor was hidden from renders when last looked at")
    # An object that snow has fallen on.
    is_carrier: props.BoolProperty()
    makes_tracks: props.BoolProperty(description="It and its children press into snow", **_OVERRIDABLE)
    awaits: props.IntProperty(description="What a click has left for later, as the flags of `Awaited`")
    # Fallen snow, or such an object while none lies on it.
    plan: props.StringProperty(description="How the snow was made, in JSON")
    surroundings: props.StringProperty(description="The objects that it depends on, as they were then, in JSON")


class SnowCurvatureSceneRecord(_Record, bpy.types.PropertyGroup):
    tracks: props.StringProperty(description="What its tracks were made from, in JSON")
    later_steps: props.IntProperty(description="How many undo steps have only finished what a click left for later")
    # What Set Up Render made for the scene, and what that took the place of.
    is_set_up: props.BoolProperty()
    sun: props.PointerProperty(type=bpy.types.Object)
    camera: props.PointerProperty(type=bpy.types.Object)
    ground: props.PointerProperty(type=bpy.types.Object)
    world: props.PointerProperty(type=bpy.types.World)
    previous_world: props.PointerProperty(type=bpy.types.World)
    previous_engine: props.StringProperty()
    previous_bounces: props.IntProperty(default=-1, description="Cycles' transparent bounces; -1 if they were enough")
    previous_view: props.StringProperty(description="The view transform and its curves, in JSON")
    tone_form: props.FloatProperty(description="The form of the tone curve that was written last")
    metered_normal: props.FloatVectorProperty(size=3, default=(0, 0, 1), description="As the camera sees a landscape")


# By the name of the ID type, since `bpy.types` must not be held on to.
_RECORD_TYPES = {
    "Scene": SnowCurvatureSceneRecord,
    "Object": SnowCurvatureObjectRecord,
    "Material": SnowCurvatureMaterialRecord,
    "NodeTree": SnowCurvatureGroupRecord,
    **dict.fromkeys(("Mesh", "Light", "Camera", "World", "Collection"), SnowCurvatureRecord),
}
_CLASSES = (SnowCurvatureCarrier, *dict.fromkeys(_RECORD_TYPES.values()))


def record_of(data: bpy.types.ID | None) -> Any:
    """The data-block's record, or None. Merely reading the property would add an empty one."""
    return getattr(data, RECORD) if data is not None and data.is_property_set(RECORD) else None


def recorded(data: bpy.types.ID | None, field: str) -> Any:
    """One field of the data-block's record, or None if it has no record."""
    return getattr(record, field) if (record := record_of(data)) else None


def has_role(data: bpy.types.ID | None, role: Role) -> bool:
    return recorded(data, "role") == role.name


def update_record(data: bpy.types.ID, **fields: Any) -> None:
    """Set fields of the record, which is added if there is none. An operator that fails takes this back."""
    record = getattr(data, RECORD)
    for name, value in {"format": FORMAT_VERSION, **fields}.items():
        value = value.name if isinstance(value, Role) else value
        if getattr(record, name) != value:
            assign(record, name, value)


def reset_record(data: bpy.types.ID, *fields: str) -> None:
    """Give these fields their defaults again, if there is a record."""
    if record := record_of(data):
        declared = record.bl_rna.properties
        update_record(data, **{name: _default_of(declared[name]) for name in fields})


def _default_of(declared: bpy.types.Property) -> Any:
    if declared.type == "POINTER":
        return None
    return declared.default_array[:] if getattr(declared, "is_array", False) else declared.default


def find_group(part: str, version: int) -> bpy.types.NodeTree | None:
    """The local node group that was made as this part in this version, whatever it has been renamed to."""
    local = (group for group in bpy.data.node_groups if not group.library)
    return next((group for group in local if (part_of(group), recorded(group, "version")) == (part, version)), None)


def part_of(group: bpy.types.NodeTree | None) -> str:
    """Which of the add-on's node groups this is; empty for any other."""
    return recorded(group, "part") or ""


def find_modifier_with(item: bpy.types.Object, part: str) -> bpy.types.Modifier | None:
    """The object's last Geometry Nodes modifier whose group is this part, in any version."""
    stack = reversed(item.modifiers)
    return next((one for one in stack if one.type == "NODES" and part_of(one.node_group) == part), None)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for name, cls in _RECORD_TYPES.items():
        setattr(getattr(bpy.types, name), RECORD, props.PointerProperty(type=cls, options={"HIDDEN"}, **_OVERRIDABLE))


def unregister() -> None:
    for name in _RECORD_TYPES:
        delattr(getattr(bpy.types, name), RECORD)
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
