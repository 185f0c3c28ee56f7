"""Which piece of fallen snow lies on which objects, and which pieces the user has made their own. Loads no NumPy."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import bpy
from mathutils import Vector

from ..ownership.baseline import Aspect, is_edited, name_stem, note_baseline
from ..ownership.identity import by_uid, give_uid, seniority, uid_of
from ..ownership.records import Role, has_role, record_of, recorded, update_record
from ..selection import can_show_snow, chosen

Objects = list[bpy.types.Object]


def is_fallen_snow(item: bpy.types.Object) -> bool:
    return has_role(item, Role.FALLEN_SNOW)


def is_local(item: bpy.types.Object) -> bool:
    """Whether the object is this file's own, and neither linked nor a library override."""
    return not (item.library or item.override_library)


def anchor_of(piece: bpy.types.Object) -> bpy.types.Object | None:
    """The object that the piece moves with."""
    return piece.parent or next((one.target for one in piece.constraints if one.type == "CHILD_OF"), None)


class Pieces:
    """The fallen snow of a scene, as it is when this is made."""

    def __init__(self, scene: bpy.types.Scene) -> None:
        self._scene = scene
        self.all = [item for item in scene.objects if is_fallen_snow(item) and is_local(item)]

    @cached_property
    def managed(self) -> Objects:
        """The pieces that may be replaced: not the user's duplicates, nor those renamed, joined or remodelled."""
        twins = defaultdict(list)
        for piece in self.all:
            # A piece that was duplicated together with its object is that new object's snow.
            twins[uid_of(piece), anchor_of(piece)].append(piece)
        firsts = (
            min(found, key=lambda one: (is_edited(one, Aspect.PLACE), seniority(one))) for found in twins.values()
        )
        return [piece for piece in firsts if not _is_users(piece)]

    def carriers_of(self, piece: bpy.types.Object) -> Objects:
        """The objects that the piece lies on, its anchor first. An unparented piece lies on none."""
        if not (anchor := anchor_of(piece)):
            return []
        others = (self._find(piece, one) for one in record_of(piece).carriers[1:])
        return list(dict.fromkeys(filter(None, (anchor, *others))))

    def on(self, objects: Iterable[bpy.types.Object], among: Objects | None = None) -> Objects:
        """The pieces that are among these objects or lie on them. By default, only managed ones."""
        wanted = set(objects)
        pieces = self.managed if among is None else among
        return [piece for piece in pieces if piece in wanted or not wanted.isdisjoint(self.carriers_of(piece))]

    def kept_on(self, objects: Objects) -> Objects:
        """The pieces on these objects that are the user's own."""
        managed = set(self.managed)
        return self.on(objects, [piece for piece in self.all if piece not in managed])

    def with_companions(self, objects: Objects) -> Objects:
        """These objects and those that share a piece with them, since a piece can only be replaced whole."""
        while more := {item for piece in self.on(objects) for item in self.carriers_of(piece)} - set(objects):
            objects = [*objects, *sorted(more, key=lambda item: item.name)]
        return objects

    @cached_property
    def twins_by_uid(self) -> dict[str, Objects]:
        return by_uid(self._scene.objects)

    def _find(self, piece: bpy.types.Object, carrier: bpy.types.PropertyGroup) -> bpy.types.Object | None:
        """Of a carrier and its duplicates, the one that stands where the piece expects it."""
        expected = piece.matrix_world @ Vector(carrier.place)
        twins = self.twins_by_uid.get(carrier.uid, ())
        return min(twins, key=lambda item: round((item.matrix_world.translation - expected).length, 3), default=None)


def record_piece(piece: bpy.types.Object, carriers: Objects) -> None:
    """Make an object, which is in its place, a managed piece on these carriers. The first is its anchor."""
    give_uid(piece, role=Role.FALLEN_SNOW)
    update_record(piece.data, role=Role.FALLEN_SNOW)
    note_baseline(piece, Aspect.NAME, Aspect.PLACE)
    note_baseline(piece.data, Aspect.TOPOLOGY, Aspect.SHAPE)
    to_piece = piece.matrix_world.inverted_safe()
    for item in carriers:
        if not uid_of(item):
            give_uid(item)
        carrier = record_of(piece).carriers.add()
        carrier.uid, carrier.place = uid_of(item), to_piece @ item.matrix_world.translation


def _is_users(piece: bpy.types.Object) -> bool:
    if piece.type != "MESH" or is_edited(piece, Aspect.NAME) or is_edited(piece.data, Aspect.TOPOLOGY):
        return True
    # A duplicate that was moved away stays one when its original is gone.
    is_lone_duplicate = _is_numbered(piece) and not ((anchor := anchor_of(piece)) and _is_numbered(anchor))
    return is_lone_duplicate and (is_edited(piece, Aspect.PLACE) or is_edited(piece.data, Aspect.SHAPE))


def _is_numbered(item: bpy.types.Object) -> bool:
    """Whether its name has gained or changed a number, as that of a duplicate or an appended object does."""
    first_name = recorded(item, "first_name") or item.name
    return item.name != first_name and name_stem(item.name) == name_stem(first_name)


def chosen_sources(context: bpy.types.Context) -> Objects:
    """The objects to snow on. Selected snow stands for the objects under it, and no selection for all that renders."""
    objects = chosen(context, can_show_snow)
    if not context.selected_objects:
        seen = (item for item in context.visible_objects if item.visible_shadow and not item.hide_render)
        objects = [item for item in seen if can_show_snow(item) and item.display_type not in ("WIRE", "BOUNDS")]
    if not any(map(is_fallen_snow, objects)):
        return objects
    pieces = Pieces(context.scene)
    groups = (pieces.carriers_of(item) if is_fallen_snow(item) else [item] for item in objects)
    return list(dict.fromkeys(item for group in groups for item in group))
