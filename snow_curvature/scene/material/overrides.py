"""Snow materials on objects. They are linked to the object's slots, so the mesh's own materials stay as they are."""

from typing import Any

import bpy

from ..data.animation import remove_with_keys
from ..ownership.baseline import SHADING, is_edited, note_baseline
from ..ownership.materials import has_coverage, is_snow_material, snow_materials_on, swap_modifier
from ..ownership.records import Role, record_of, recorded, reset_record, update_record
from ..rollback import assign, on_failure, on_success
from ..settings import has_thin_cover
from ..shader_nodes import NODE
from ..shader_nodes.snow import WIND_PROPERTY, Layer, is_current, snow_group
from ..sync.targets import SyncTargets
from ..sync.writing import take_over
from .attribute_binding import unbind_if_bare
from .making import new_snow_material
from .swapping import add_swap, remove_swap, set_by_nodes


class MaterialOverrides:
    """Puts snow materials of one kind on objects. Those that had the same material get the same snow."""

    def __init__(self, context: bpy.types.Context, form: str, coverage: bool) -> None:
        self.made: dict[tuple[Any, Any, bool, bool], bpy.types.Material] = {}
        self.kept: list[str] = []  # edited materials that were taken off
        self._context, self._form, self._coverage = context, form, coverage
        self._targets = SyncTargets(context.evaluated_depsgraph_get())
        self.look = self._targets.look

    def assign_to(self, objects: list[bpy.types.Object]) -> None:
        """Give the objects snow. Snow of this kind that one has already stays, with the user's changes to it."""
        self.kept += restore_materials(
            [item for item in objects if not all(self._fits(used, item) for used in snow_materials_on(item))]
        )
        foreign = set_by_nodes(objects, self._context.evaluated_depsgraph_get())
        for item in objects:
            reset_record(item, "scene_uid")
            self._assign_to(item, foreign.get(item, []))

    def _assign_to(self, item: bpy.types.Object, foreign: list[Any]) -> None:
        is_thin, is_fallen = has_thin_cover(item, self._context.scene), WIND_PROPERTY in item
        if not (foreign or item.material_slots) and (item.data.library or item.data.override_library):
            foreign = [None]
        if foreign and not swap_modifier(item):
            is_over = self._coverage or is_thin
            add_swap(item, {own: self.snow_for(own if is_over else None, None, is_thin, is_fallen) for own in foreign})
        if not (item.material_slots or swap_modifier(item)):
            item.data.materials.append(None)
            on_failure(item.data.materials.clear)
            update_record(item, has_added_slot=True)
        for slot in item.material_slots:
            # A material that was linked to the object has no other holder, so the snow keeps it for later.
            is_own = slot.link == "OBJECT"
            if not is_snow_material(slot.material) and (is_own or not swap_modifier(item)):
                snow = self.snow_for(slot.material, slot.material if is_own else None, is_thin, is_fallen)
                assign(slot, "link", "OBJECT")
                assign(slot, "material", snow)

    def _fits(self, material: bpy.types.Material, item: bpy.types.Object) -> bool:
        is_thin, record = has_thin_cover(item, self._context.scene), record_of(material)
        return (
            (record.form, record.is_thin_cover) == (self._form, is_thin)
            and (is_thin or has_coverage(material) == self._coverage)
            and is_current(material.node_tree.nodes.get(NODE))
        )

    def snow_for(
        self,
        under: bpy.types.Material | None,
        replaced: bpy.types.Material | None,
        is_thin: bool,
        is_fallen: bool = True,
    ) -> bpy.types.Material:
        """Return the snow for a slot that shows `under`. If the slot is the object's, `replaced` is `under` too."""
        key, is_over = (under, replaced, is_thin, is_fallen), self._coverage or is_thin
        if key not in self.made:
            layer = Layer.THIN_COVER if is_thin else Layer.COVERAGE if self._coverage else Layer.WHOLE
            group = snow_group(self._form, self.look.model, layer, is_fallen)
            material = self.made[key] = new_snow_material(under if is_over else None, is_over, group, is_thin)
            kind = {"role": Role.SNOW_MATERIAL, "form": self._form, "is_thin_cover": is_thin, "is_released": False}
            update_record(material, replaced=replaced, under=None if replaced else under, baseline="", **kind)
            take_over(self._context.scene, material, self._targets)
            note_baseline(material, *SHADING)
        return self.made[key]


def restore_materials(objects: list[bpy.types.Object]) -> list[str]:
    """Give the objects their own materials back. Returns the names of the edited snow materials that stay unused.

    A dusting keeps its material, since with any other it would be a closed sheet.
    """
    return _take_off(objects, with_dusting=False)


def remove_overrides(objects: list[bpy.types.Object]) -> list[str]:
    """Take all snow materials off objects that are about to go. Returns the names of the edited ones that stay."""
    return _take_off(objects, with_dusting=True)


def _take_off(objects: list[bpy.types.Object], with_dusting: bool) -> list[str]:
    used = dict.fromkeys(material for item in objects for material in snow_materials_on(item, with_dusting))
    slotted = {item.data for item in objects if recorded(item, "has_added_slot")}
    for item in objects:
        on_success(unbind_if_bare, item)
        remove_swap(item)
        for slot in item.material_slots:
            if slot.material in used:
                # Joining objects moves the snow into the mesh, in place of what the mesh had.
                record = record_of(slot.material)
                assign(slot, "material", record.replaced or (record.under if slot.link == "DATA" else None))
                if slot.material is None:
                    assign(slot, "link", "DATA")
        reset_record(item, "has_added_slot", "scene_uid")
    on_success(_remove_empty_slots, slotted)
    unused = [material for material in used if not (material.users or material.library)]
    edited = [material for material in unused if is_edited(material)]
    for material in edited:
        assign(material, "use_fake_user", True)
        reset_record(material, "scene_uid")
    for material in set(unused) - set(edited):
        on_success(_remove_material, material)
        assign(material, "name", ".Snow")  # its name is free for its successor
    return [material.name for material in edited]


def _remove_material(material: bpy.types.Material) -> None:
    mask = recorded(material, "mask")
    remove_with_keys(material)
    if mask and not mask.users:
        bpy.data.images.remove(mask)


def _remove_empty_slots(meshes: set[bpy.types.ID]) -> None:
    """Remove the slots that were added for snow. Another user of the mesh that has snow there inherits that duty."""
    for item in bpy.data.objects if meshes else ():
        if item.data in meshes and any(slot.material for slot in item.material_slots):
            meshes = meshes - {item.data}
            if snow_materials_on(item) and not item.library:
                update_record(item, has_added_slot=True)
    for mesh in meshes:
        if mesh.materials[:] == [None]:
            mesh.materials.clear()
