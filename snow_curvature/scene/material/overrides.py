"""Snow materials on objects. They are linked to the object's slots, so the mesh's own materials stay as they are."""

from typing import Any

import bpy

from ..render.edits import is_edited, note_untouched
from ..render.owners import DRESSED
from ..rollback import assign, assign_custom, created, on_failure, on_success
from ..settings import has_thin_cover
from ..shader_nodes.snow import is_current, snow_group
from ..sync.targets import SyncTargets, take_over
from .attribute_binding import unbind_if_bare
from .making import new_snow_material
from .marks import (
    ADDED_SLOT,
    FORM,
    NODE,
    REPLACED,
    THIN,
    UNDER,
    has_coverage,
    is_snow_material,
    snow_materials_on,
    swap_modifier,
)
from .swapping import add_swap, remove_swap, set_by_nodes


class MaterialOverrides:
    """Objects that had the same material get the same snow."""

    def __init__(self, context: bpy.types.Context, form: str, coverage: bool) -> None:
        self.made: dict[tuple[Any, Any, bool], bpy.types.Material] = {}
        self.kept: list[str] = []  # edited materials that were taken off
        self._context, self._form, self._coverage = context, form, coverage
        self._targets = SyncTargets(context.evaluated_depsgraph_get())
        self.look = self._targets.look

    def assign_to(self, objects: list[bpy.types.Object]) -> None:
        """Snow of the same kind that an object wears already stays, with whatever the user has done to it."""
        self.kept += remove_overrides(
            [item for item in objects if not all(self._fits(used, item) for used in snow_materials_on(item))]
        )
        foreign = set_by_nodes(objects, self._context.evaluated_depsgraph_get())
        for item in objects:
            assign_custom(item, DRESSED, None)
            self._assign_to(item, foreign.get(item, []))

    def _assign_to(self, item: bpy.types.Object, foreign: list[Any]) -> None:
        is_thin = has_thin_cover(item, self._context.scene)
        if not (foreign or item.material_slots) and (item.data.library or item.data.override_library):
            foreign = [None]
        if foreign and not swap_modifier(item):
            add_swap(
                item,
                {
                    material: self.snow_for(material if self._coverage or is_thin else None, None, is_thin)
                    for material in foreign
                },
            )
        if not (item.material_slots or swap_modifier(item)):
            item.data.materials.append(None)
            on_failure(item.data.materials.clear)
            assign_custom(item, ADDED_SLOT, True)
        for slot in item.material_slots:
            # A material that was linked to the object has no other holder, so the snow keeps it for later.
            is_own = slot.link == "OBJECT"
            if not is_snow_material(slot.material) and (is_own or not swap_modifier(item)):
                snow = self.snow_for(slot.material, slot.material if is_own else None, is_thin)
                assign(slot, "link", "OBJECT")
                assign(slot, "material", snow)

    def _fits(self, material: bpy.types.Material, item: bpy.types.Object) -> bool:
        is_thin = has_thin_cover(item, self._context.scene)
        return (
            material[FORM] == self._form
            and (THIN in material) == is_thin
            and (is_thin or has_coverage(material) == self._coverage)
            and is_current(material.node_tree.nodes.get(NODE))
        )

    def snow_for(
        self, under: bpy.types.Material | None, replaced: bpy.types.Material | None, is_thin: bool
    ) -> bpy.types.Material:
        key, is_over = (under, replaced, is_thin), self._coverage or is_thin
        if key not in self.made:
            material = self.made[key] = new_snow_material(
                under if is_over else None, is_over, snow_group(self._form, self.look.model), is_thin
            )
            created(bpy.data.materials, material)[FORM] = self._form
            if replaced:
                material[REPLACED] = replaced
            elif under:
                material[UNDER] = under
            take_over(self._context.scene, material, self._targets)
            note_untouched(material)
        return self.made[key]


def remove_overrides(objects: list[bpy.types.Object]) -> list[str]:
    """Returns the names of the materials that stay in the file unused, because the user has changed them."""
    used = dict.fromkeys(material for item in objects for material in snow_materials_on(item))
    slotted = {item.data for item in objects if ADDED_SLOT in item}
    for item in objects:
        on_success(unbind_if_bare, item)
        remove_swap(item)
        for slot in item.material_slots:
            if is_snow_material(snow := slot.material):
                # Joining objects moves the snow into the mesh, in place of what the mesh had.
                assign(slot, "material", snow.get(REPLACED) or (snow.get(UNDER) if slot.link == "DATA" else None))
                if slot.material is None:
                    assign(slot, "link", "DATA")
        for mark in (ADDED_SLOT, DRESSED):
            assign_custom(item, mark, None)
    on_success(_remove_empty_slots, slotted)
    unused = [material for material in used if not (material.users or material.library)]
    edited = [material for material in unused if is_edited(material)]
    for material in edited:
        assign(material, "use_fake_user", True)
    for material in set(unused) - set(edited):
        on_success(bpy.data.materials.remove, material)
        assign(material, "name", ".Snow")  # its name is free for its successor
    return [material.name for material in edited]


def _remove_empty_slots(meshes: set[bpy.types.ID]) -> None:
    """If another user of the mesh wears snow in the slot, it is that one's to remove."""
    for item in bpy.data.objects if meshes else ():
        if item.data in meshes and any(slot.material for slot in item.material_slots):
            meshes = meshes - {item.data}
            if snow_materials_on(item) and not item.library:
                item[ADDED_SLOT] = True
    for mesh in meshes:
        if mesh.materials[:] == [None]:
            mesh.materials.clear()
