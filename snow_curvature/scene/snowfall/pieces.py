"""Which piece of fallen snow lies on which objects, and which pieces the user has made their own. Loads no NumPy."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import bpy
from mathutils import Vector

from ..ownership.baseline import Aspect, is_edited, name_stem, note_baseline
from ..ownership.identity import by_uid, give_uid, seniority, uid_of
from ..ownership.materials import is_dusting_material
from ..ownership.records import Role, has_role, record_of, recorded, update_record
from ..selection import can_show_snow, chosen
from .names import PAINT

Objects = list[bpy.types.Object]
_SAME_PLACE = 1e-3  # of an object's distance from the origin, or of one unit
_OUR_ATTRIBUTES = (".", "snow_", "curvature_", "position", "sharp_")  # the starts of their names
_MOST_NAMED = 3


def is_fallen_snow(item: bpy.types.Object) -> bool:
    return has_role(item, Role.FALLEN_SNOW)


def is_addition(item: bpy.types.Object) -> bool:
    """Return whether it is flakes or icicles, which get no snow and give no shelter."""
    return recorded(item, "role") in (Role.FLAKES.name, Role.ICICLES.name)


def is_local(item: bpy.types.Object) -> bool:
    """Return whether the object is this file's own, and neither linked nor a library override."""
    return not (item.library or item.override_library)


def is_adopted(piece: bpy.types.Object) -> bool:
    """Return False for snow of format 2, which knows neither its settings nor its surroundings."""
    return bool(recorded(piece, "surroundings"))


def is_sculpted(piece: bpy.types.Object) -> bool:
    """Return whether a new mesh would lose the user's work: its shape, or what they have stored on it."""
    return is_edited(piece.data, Aspect.SHAPE) or has_users_data(piece)


def has_users_data(piece: bpy.types.Object) -> bool:
    """Return whether it has Multires levels, vertex groups, or attributes such as UV maps and materials per face."""
    later_slots = piece.data.materials[1:]
    ours = (*_OUR_ATTRIBUTES, *["material_index"] * bool(later_slots and all(map(is_dusting_material, later_slots))))
    has_attributes = any(not one.name.startswith(ours) for one in piece.data.attributes)
    return has_attributes or bool(piece.vertex_groups) or any(one.type == "MULTIRES" for one in piece.modifiers)


def anchor_of(piece: bpy.types.Object) -> bpy.types.Object | None:
    """Return the object that the piece moves with."""
    return piece.parent or next((one.target for one in piece.constraints if one.type == "CHILD_OF"), None)


class Pieces:
    """The fallen snow of a scene, as it is when this is made."""

    def __init__(self, scene: bpy.types.Scene) -> None:
        self._scene = scene
        self.all = [item for item in scene.objects if is_fallen_snow(item) and is_local(item)]
        self._carriers: dict[bpy.types.Object, list[bpy.types.Object | None]] = {}

    @cached_property
    def live(self) -> Objects:
        """The pieces that Update keeps in line: not the user's duplicates, nor those joined or remodelled."""
        twins = defaultdict(list)
        for piece in self.all:
            # A piece that was duplicated together with its object is that new object's snow.
            twins[uid_of(piece), anchor_of(piece)].append(piece)
        firsts = (min(found, key=_rank) if found[1:] else found[0] for found in twins.values())
        return [piece for piece in firsts if not _is_users(piece)]

    @cached_property
    def replaceable(self) -> Objects:
        """The live pieces that a new snowfall takes away. Renaming one keeps it."""
        return [piece for piece in self.live if not is_edited(piece, Aspect.NAME)]

    @property
    def covered(self) -> set[bpy.types.Object]:
        """The objects that a live piece lies on."""
        return {item for piece in self.live for item in self.carriers_of(piece)}

    @property
    def abandoned(self) -> Objects:
        """The replaceable pieces all of whose objects were deleted, unless they are sculpted or of format 2."""
        orphans = (piece for piece in self.replaceable if is_adopted(piece) and self.is_orphan(piece))
        return [piece for piece in orphans if not (self.carriers_of(piece) or is_sculpted(piece))]

    def listed_carriers(self, piece: bpy.types.Object) -> list[bpy.types.Object | None]:
        """Return the objects in the piece's record, its anchor first. One that is gone is None."""
        if piece not in self._carriers:
            anchor, others = anchor_of(piece), record_of(piece).carriers[1:]
            self._carriers[piece] = [
                anchor if anchor in self._objects else None,
                *(self._find(piece, one) for one in others),
            ]
        return self._carriers[piece]

    def carriers_of(self, piece: bpy.types.Object) -> Objects:
        """Return the objects that the piece lies on, its anchor first.

        A piece that the user has unparented lies on none.
        """
        if not (anchor_of(piece) or self.is_orphan(piece)):
            return []
        return list(dict.fromkeys(filter(None, self.listed_carriers(piece))))

    def is_orphan(self, piece: bpy.types.Object) -> bool:
        """Return whether its anchor was deleted. A modifier may keep such an object in the file, though in no scene."""
        if anchor := anchor_of(piece):
            # Scenes that share the piece may not all have lost the anchor.
            return anchor not in self._objects and set(anchor.users_scene).isdisjoint(piece.users_scene)
        return any(self._find(piece, first) is None for first in record_of(piece).carriers[:1])

    def on(self, objects: Iterable[bpy.types.Object], among: Objects) -> Objects:
        """Return those of the pieces `among` that are one of these objects, or lie on one."""
        wanted = set(objects)
        return [piece for piece in among if piece in wanted or not wanted.isdisjoint(self.carriers_of(piece))]

    def kept_on(self, objects: Objects) -> Objects:
        """Return the pieces on these objects that a snowfall leaves to the user."""
        replaceable = set(self.replaceable)
        return self.on(objects, [piece for piece in self.all if piece not in replaceable])

    def with_companions(self, objects: Objects, among: Objects) -> Objects:
        """Return these objects and those that share one of the pieces with them, since a piece is replaced whole."""
        while more := {item for piece in self.on(objects, among) for item in self.carriers_of(piece)} - set(objects):
            objects = [*objects, *sorted(more, key=lambda item: item.name)]
        return objects

    @cached_property
    def _objects(self) -> set[bpy.types.Object]:
        return set(self._scene.objects)

    @cached_property
    def _twins_by_uid(self) -> dict[str, Objects]:
        return by_uid(self._objects)

    def _find(self, piece: bpy.types.Object, carrier: bpy.types.PropertyGroup) -> bpy.types.Object | None:
        """Return the carrier that the record names. A duplicate of it counts only where the piece expects it."""
        expected = piece.matrix_world @ Vector(carrier.place)
        twins, tolerance = self._twins_by_uid.get(carrier.uid, ()), _SAME_PLACE * max(expected.length, 1)
        in_place = (item for item in twins if (item.matrix_world.translation - expected).length < tolerance)
        return next(in_place, None) or next((item for item in twins if not is_numbered(item)), None)


def record_piece(piece: bpy.types.Object, carriers: Objects) -> None:
    """Make an object, which is in its place, a live piece on these carriers. The first is its anchor."""
    note_baseline(piece, Aspect.PLACE, *[Aspect.NAME] * (not is_fallen_snow(piece)))
    give_uid(piece, role=Role.FALLEN_SNOW)
    to_piece, listed = piece.matrix_world.inverted_safe(), record_of(piece).carriers
    listed.clear()
    for item in carriers:
        if not uid_of(item):
            give_uid(item)
        carrier = listed.add()
        carrier.uid, carrier.name, carrier.place = uid_of(item), item.name, to_piece @ item.matrix_world.translation


def record_mesh(mesh: bpy.types.Mesh) -> None:
    """Take the mesh's shape for the one that fell."""
    update_record(mesh, role=Role.FALLEN_SNOW)
    note_baseline(mesh, Aspect.TOPOLOGY, Aspect.SHAPE)


def _rank(piece: bpy.types.Object) -> tuple[object, ...]:
    return is_edited(piece, Aspect.PLACE), seniority(piece)


def _is_users(piece: bpy.types.Object) -> bool:
    if piece.type != "MESH" or record_of(piece).is_released or is_edited(piece.data, Aspect.TOPOLOGY):
        return True
    # A duplicate that was moved away stays one when its original is gone.
    return is_lone_duplicate(piece) and (is_edited(piece, Aspect.PLACE) or is_sculpted(piece))


def is_lone_duplicate(piece: bpy.types.Object) -> bool:
    """Return whether it was duplicated without its anchor."""
    return is_numbered(piece) and not ((anchor := anchor_of(piece)) and is_numbered(anchor))


def is_numbered(item: bpy.types.Object) -> bool:
    """Return whether its name has gained or changed a number, as that of a duplicate or an appended object does."""
    first_name = recorded(item, "first_name") or item.name
    return item.name != first_name and name_stem(item.name) == name_stem(first_name)


def chosen_sources(context: bpy.types.Context) -> Objects:
    """Return the objects to snow on.

    Selected snow stands for the objects under it, and no selection for all that renders.
    """
    if context.selected_objects:
        objects = chosen(context, can_show_snow)
    else:
        seen = (item for item in context.visible_objects if item.visible_shadow and not item.hide_render)
        objects = [item for item in seen if can_show_snow(item) and item.display_type not in ("WIRE", "BOUNDS")]
    objects = [item for item in objects if not is_addition(item)]
    if not any(map(is_fallen_snow, objects)):
        return objects
    pieces = Pieces(context.scene)
    groups = (pieces.carriers_of(item) if is_fallen_snow(item) else [item] for item in objects)
    return list(dict.fromkeys(item for group in groups for item in group))


def is_being_painted(piece: bpy.types.Object) -> bool:
    return piece.type == "MESH" and PAINT in piece.data.color_attributes


def listed_names(objects: Objects) -> str:
    """Return the first few names, for a message."""
    more = len(objects) - _MOST_NAMED
    return ", ".join(item.name for item in objects[:_MOST_NAMED]) + f" and {more} more" * (more > 0)
