"""Icicles as objects in the scene."""

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ...formats.parts import Polygons
from ...geometry.arrays import Array
from ...geometry.icicles.options import IcicleOptions
from ...geometry.snowfall.quads import corner_mask
from ..data.attributes import Attribute, write_attributes
from ..data.meshes import build_mesh, retire_mesh
from ..nodes.season import add_season
from ..ownership.baseline import Aspect, is_edited, note_baseline
from ..ownership.identity import give_uid, uid_of
from ..ownership.records import Role, has_role, part_of, record_of, update_record
from ..rollback import assign, created, on_failure, on_success, remove_new_data_on_failure
from ..snowfall.live_nodes import ride_group
from ..snowfall.modifiers import insert_modifier
from ..snowfall.names import RIDE_PART
from ..snowfall.pieces import Objects, is_local
from ..snowfall.placing import delete, put_on, snow_collection
from ..snowfall.riding import write_binding
from .growing import Growth
from .nodes import LIFE, PART, RIPPLES, ROOT, growth_group, ice_material

_Stack = list[tuple[bpy.types.NodeTree, dict]]  # each modifier's group and inputs
_ONSETS = (0.15, 0.5)  # the Amounts from which the longest and the shortest icicles grow
_OUTLASTING, _EARLIEST_THAW = 0.15, 0.3  # in Melt: how long they outlast the snow that feeds them, and the least life


def hang(
    context: bpy.types.Context, carrier: bpy.types.Object, growth: Growth | None, old: bpy.types.Object | None
) -> bpy.types.Object:
    """Give the carrier these icicles, and return their object. An old one keeps its name, materials and modifiers.

    Without a growth, that object stays as an empty mesh, so that the icicles return with the snow.
    """
    remove_new_data_on_failure()
    add_season(context.scene)
    mesh = _new_mesh(f"{carrier.name} Icicles", growth)
    for material in old.data.materials if old else [ice_material()]:
        mesh.materials.append(material)
    rides = growth.binding.modifiers if growth else []
    stack = [(growth_group(), {}), *((ride_group(), inputs) for inputs in rides)]
    icicles = old or created(bpy.data.objects, bpy.data.objects.new(mesh.name, mesh))
    if not old:
        # Renderers would stop all the sun at clear ice.
        icicles.visible_shadow = False
        snow_collection(context).objects.link(icicles)
    if not uid_of(carrier):
        give_uid(carrier)
    matrix = np.array(Matrix.Translation(growth.origin if growth else carrier.matrix_world.translation))
    if old:
        on_success(_attach, icicles, mesh, carrier, matrix, stack)
    else:
        _attach(icicles, mesh, carrier, matrix, stack)
    return icicles


def _new_mesh(name: str, growth: Growth | None) -> bpy.types.Mesh:
    mesh = _filled_mesh(name, growth) if growth else created(bpy.data.meshes, bpy.data.meshes.new(name))
    update_record(mesh, role=Role.ICICLES)
    note_baseline(mesh, Aspect.TOPOLOGY, Aspect.SHAPE)
    return mesh


def _filled_mesh(name: str, growth: Growth) -> bpy.types.Mesh:
    icicles, (vertices, quads, icicle, phase) = growth.icicles, growth.mesh
    is_corner = corner_mask(quads)
    mesh = build_mesh(name, Polygons(vertices.T, quads.T[is_corner], is_corner.sum(axis=1)), is_valid=True)
    onset = np.interp(icicles.length / icicles.length.max(), (0, 1), _ONSETS[::-1])
    thaw = (icicles.thaw + _OUTLASTING).clip(_EARLIEST_THAW, 1)
    values = {
        ROOT: icicles.root.T[icicle],
        LIFE: np.column_stack([onset, thaw, 0 * thaw])[icicle],
        RIPPLES: np.column_stack([phase, np.full(len(phase), growth.ripple), 0 * phase]),
    }
    write_attributes(mesh, {key: Attribute(column) for key, column in values.items()})
    write_binding(mesh, growth.binding)
    return mesh


def _attach(
    icicles: bpy.types.Object, mesh: bpy.types.Mesh, carrier: bpy.types.Object, matrix: Array, stack: _Stack
) -> None:
    old, icicles.data = icicles.data, mesh
    if old != mesh and not old.users:
        retire_mesh(old, mesh)
    put_on(icicles, carrier, matrix)
    note_baseline(icicles, Aspect.PLACE)
    give_uid(icicles, role=Role.ICICLES)
    record_of(icicles).carriers.clear()
    listed = record_of(icicles).carriers.add()
    listed.uid, listed.name = uid_of(carrier), carrier.name
    _replace_modifiers(icicles, stack)


def _replace_modifiers(icicles: bpy.types.Object, stack: _Stack) -> None:
    """Put ours first, and keep those of the user."""
    for modifier in list(icicles.modifiers):
        if modifier.type == "NODES" and part_of(modifier.node_group) in (PART, RIDE_PART):
            icicles.modifiers.remove(modifier)
    for index, (group, inputs) in enumerate(stack):
        insert_modifier(icicles, index, part_of(group), group, inputs)


def remember(settings: Any, options: IcicleOptions) -> None:
    """Store in this property group the settings that an update makes icicles with."""
    if not settings.is_property_set("length"):
        on_failure(settings.id_data.snow_curvature.property_unset, "icicles")
    for name, value in options.values.items():
        assign(settings, name, value)


def take_down(objects: Objects) -> None:
    """Remove these icicles from the file, with all that only they used. Ice that the user has changed stays."""
    delete([item for item in objects if is_local(item)])
    groups = [one for one in bpy.data.node_groups if part_of(one) == PART]
    materials = [one for one in bpy.data.materials if has_role(one, Role.ICICLES) and not is_edited(one)]
    bpy.data.batch_remove([one for one in (*groups, *materials) if not one.users])
