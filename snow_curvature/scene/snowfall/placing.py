"""Snow as objects in the scene."""

from collections import Counter
from collections.abc import Callable
from functools import partial

import bpy
import numpy as np
from mathutils import Matrix

from ...geometry.arrays import Array
from ...geometry.snowfall.options import Weather
from ...geometry.snowfall.wind import upwind_of
from ...lighting.constants import SIZE_IN_DEPTHS
from ..data.meshes import retire_mesh
from ..material.overrides import MaterialOverrides, remove_overrides
from ..nodes.season import add_season
from ..ownership.baseline import is_edited
from ..ownership.identity import give_uid, uid_of
from ..ownership.materials import NODE, is_snow_material
from ..ownership.records import Role, has_role, recorded, reset_record, update_record
from ..rollback import assign, created, on_success, remove_new_data_on_failure
from ..shader_nodes.snow import (
    SCALE_PROPERTY,
    SIZE_PROPERTY,
    WIND,
    WIND_PROPERTY,
    Layer,
    is_current,
    snow_group,
)
from .awaiting import Awaited, set_awaiting
from .modifiers import attach_modifiers, needed_groups, remove_unused_data
from .names import PLACES
from .pieces import (
    Objects,
    Pieces,
    anchor_of,
    is_adopted,
    is_local,
    is_numbered,
    is_sculpted,
    record_mesh,
    record_piece,
)
from .riding import write_binding
from .settings import remember, weather_key
from .snow_scene import Plan, Snowfall, SnowMesh, SnowScene
from .storing import give_materials, snow_mesh

_CURVATURE_SCALE = 2.0  # depths: the radius of a crest or a hollow that has the full effect on the light


def place(scene: SnowScene, snowfalls: list[Snowfall], is_update: bool = False) -> Objects:
    """Put the snow in the scene, and return the new objects.

    An update gives the objects of the old snow new meshes, so that their names, materials and modifiers stay.
    """
    remove_new_data_on_failure()
    add_season(scene.scene)
    replaced = list(dict.fromkeys(piece for snowfall in snowfalls for piece in snowfall.replaced))
    carriers = {item for piece in replaced for item in scene.pieces.carriers_of(piece)}
    spare, added = list(replaced) if is_update else [], []
    if not is_update:
        _free_names(replaced, snowfalls)
    for snowfall in snowfalls:
        for item in filter(is_local, snowfall.sources):
            _note_carrier(item, snowfall.weather, is_update)
            set_awaiting([item], Awaited.SNOW, snowfall.is_coarse and scene.surroundings.is_shown(item))
        for mesh in snowfall.meshes:
            added += _place_mesh(scene, snowfall, mesh, spare, replaced + scene.pieces.live * is_update)
        for piece in snowfall.confirmed:
            _note_surroundings(scene, piece, scene.pieces.carriers_of(piece), snowfall.weather, Plan.of(piece))
    if added:
        collection = snow_collection(scene.context)
        for piece in added:
            collection.objects.link(piece)
    on_success(delete, spare if is_update else replaced)
    on_success(_note_bare, scene, [*carriers, *(item for snowfall in snowfalls for item in snowfall.sources)])
    return added


def put_off(scene: SnowScene, snowfall: Snowfall) -> bool:
    """Let the sources of a forecast await their snow. Return False, and change nothing, if no update can bring it."""
    is_left_alone = any(is_sculpted(piece) or not is_adopted(piece) for piece in snowfall.replaced)
    if is_left_alone or not scene.can_await_snow(snowfall.sources):
        return False
    release(scene.pieces.kept_on(snowfall.sources))
    place(scene, [snowfall._replace(replaced=scene.pieces.abandoned, is_coarse=True)])
    return True


def node_groups_for(scene: SnowScene, snowfalls: list[Snowfall]) -> list[Callable[[], object]]:
    """Return what builds the groups that placing the snowfalls will need. They take most of its time."""
    meshes, model = [mesh for snowfall in snowfalls for mesh in snowfall.meshes], scene.scene.snow_curvature.model
    groups: list[Callable[[], object]] = [*dict.fromkeys(one for mesh in meshes for one in _modifiers_groups(mesh))]
    forms = {recorded(one, "form") for piece in scene.pieces.live for one in piece.data.materials[:1]}
    if meshes and not forms:
        groups.append(partial(snow_group, "LIT", model, is_fallen=True))
    if "EXACT" not in forms and any(mesh.blanket and mesh.blanket.is_dusting.any() for mesh in meshes):
        groups.append(partial(snow_group, "LIT", model, Layer.DUSTING))
    return groups


def _modifiers_groups(snow: SnowMesh) -> list[Callable[[], bpy.types.NodeTree]]:
    return needed_groups(bool(snow.binding.modifiers), any(len(places) > 1 for places in snow.places.values()))


def _free_names(pieces: Objects, snowfalls: list[Snowfall]) -> None:
    """Leave the names of these pieces to their successors. A mesh that stays in use keeps its name."""
    reused = {mesh.reused for snowfall in snowfalls for mesh in snowfall.meshes}
    users = Counter(piece.data for piece in pieces)
    for data in (*pieces, *(mesh for mesh, count in users.items() if mesh.users == count and mesh not in reused)):
        assign(data, "name", ".Snow")


def _note_carrier(item: bpy.types.Object, weather: Weather, is_update: bool) -> None:
    if not uid_of(item) or is_numbered(item):
        give_uid(item)
    update_record(item, is_carrier=True)
    if not is_update:
        remember(item, weather)


def _place_mesh(scene: SnowScene, snowfall: Snowfall, snow: SnowMesh, spare: Objects, models: Objects) -> Objects:
    """Give each of the mesh's owners a piece with it. One that has a piece in `spare` takes that out, and keeps it."""
    added, shared = [], snow.reused
    for build in _modifiers_groups(snow):  # ahead, so that attaching the modifiers cannot fail
        build()
    for owner, places in snow.places.items():
        anchor, is_scattered = snowfall.sources[owner], len(places) > 1
        under = np.unique(snow.blanket.carrier).tolist() if snow.blanket and not snow.plan.kind else []
        numbers = [owner, *(number for number in under if number != owner)]
        matrix = np.array(Matrix.Translation(anchor.matrix_world.translation)) if is_scattered else places[0]
        fitting = (one for one in spare if anchor_of(one) == anchor and (PLACES in one.data.attributes) == is_scattered)
        old, mesh = next(fitting, None), None if is_scattered else shared
        if mesh is None:
            in_piece = np.linalg.inv(matrix) @ np.array(places) if is_scattered else None
            materials = list(old.data.materials) if old else []
            if not old or any(map(_is_outdated, materials[:1])):
                materials[:1] = [_material_for(scene, models)]
            mesh = _new_mesh(f"{anchor.name} Snow", snow, numbers, in_piece, materials)
            shared = shared if is_scattered else mesh
        carriers = [snowfall.sources[number] for number in numbers]
        if old:
            spare.remove(old)
            on_success(_give_mesh, old, mesh)
            on_success(_attach, old, scene, carriers, matrix, snowfall.weather, snow)
        else:
            piece = created(bpy.data.objects, bpy.data.objects.new(f"{anchor.name} Snow", mesh))
            piece.snow_curvature.show = True
            _attach(piece, scene, carriers, matrix, snowfall.weather, snow)
            added.append(piece)
    return added


def _new_mesh(
    name: str, snow: SnowMesh, numbers: list[int], places: Array | None, materials: list[bpy.types.Material]
) -> bpy.types.Mesh:
    """`numbers` lists the sources in the order in which the piece's record will hold them."""
    assert snow.blanket
    listed = np.zeros(max(*numbers, snow.blanket.carrier.max()) + 1, np.intp)
    listed[numbers] = np.arange(len(numbers))
    mesh = snow_mesh(name, snow.blanket._replace(carrier=listed[snow.blanket.carrier]), snow.plan, places)
    masks = [mask for surface in snow.surfaces if surface.solid.cutouts for mask in surface.solid.cutouts.masks]
    give_materials(mesh, snow.blanket, materials, masks)
    write_binding(mesh, snow.binding)
    record_mesh(mesh)
    return mesh


def _give_mesh(piece: bpy.types.Object, mesh: bpy.types.Mesh) -> None:
    for levels in [one for one in piece.modifiers if one.type == "MULTIRES"]:  # they belong to the old mesh
        piece.modifiers.remove(levels)
    old, piece.data = piece.data, mesh
    if old != mesh and not old.users:
        retire_mesh(old, mesh)


def _attach(
    piece: bpy.types.Object, scene: SnowScene, carriers: Objects, matrix: Array, weather: Weather, snow: SnowMesh
) -> None:
    put_on(piece, carriers[0], matrix)
    record_piece(piece, carriers)
    make_live(piece, scene, carriers, weather, snow)


def make_live(piece: bpy.types.Object, scene: SnowScene, carriers: Objects, weather: Weather, snow: SnowMesh) -> None:
    """Give a recorded piece its modifiers, what its material reads, and all that an update needs to know."""
    piece[SIZE_PROPERTY], piece[SCALE_PROPERTY] = SIZE_IN_DEPTHS * weather.depth, _CURVATURE_SCALE * weather.depth
    if WIND in piece.data.attributes:
        piece[WIND_PROPERTY] = [*(-upwind_of(weather)).tolist(), 0.0]
    attach_modifiers(piece, snow.binding.modifiers)
    remember(piece, weather)
    _note_surroundings(scene, piece, carriers, weather, snow.plan)


def _note_surroundings(
    scene: SnowScene, holder: bpy.types.Object, carriers: Objects, weather: Weather, plan: Plan
) -> None:
    snapshot = scene.surroundings.snapshot(carriers, weather, plan.cell, is_shared=bool(plan.kind))
    update_record(holder, surroundings=snapshot, plan=plan.as_text())


def _note_bare(scene: SnowScene, objects: Objects) -> None:
    """An object that got no snow holds its surroundings itself, so that it gets some when its shelter goes."""
    covered = Pieces(scene.scene).covered
    for item in filter(is_local, set(objects)):
        if item not in covered and (weather := scene.weather_of(item)):
            shown = [item] * scene.surroundings.is_shown(item)
            _note_surroundings(scene, item, shown, weather, Plan(weather_key(weather), 0.0))
        else:
            reset_record(item, "surroundings", "plan")


def put_on(piece: bpy.types.Object, anchor: bpy.types.Object, matrix: Array) -> None:
    for follow in [one for one in piece.constraints if one.type == "CHILD_OF" and one.target == anchor]:
        piece.constraints.remove(follow)
    piece.parent = None
    piece.matrix_world = Matrix(matrix)
    is_flattened = abs(anchor.matrix_world.determinant()) < 1e-30
    if is_flattened or anchor.instance_type in ("VERTS", "FACES"):  # it would flatten or scatter a child
        follow = piece.constraints.new("CHILD_OF")
        follow.target, follow.influence = anchor, float(not is_flattened)
        follow.inverse_matrix = anchor.matrix_world.inverted_safe()
    else:
        piece.parent, piece.matrix_parent_inverse = anchor, anchor.matrix_world.inverted()


def _material_for(scene: SnowScene, models: Objects) -> bpy.types.Material:
    """Return the first material of these pieces, or else one new material for all the snow that is placed together."""
    if scene.material is None:
        used = (one for piece in models for one in piece.data.materials[:1] if one and not _is_outdated(one))
        scene.material = next(used, None)
        if scene.material is None:
            scene.material = MaterialOverrides(scene.context, "LIT", coverage=False).snow_for(None, None, is_thin=False)
    return scene.material


def _is_outdated(material: bpy.types.Material | None) -> bool:
    """Return whether it is an untouched snow material of an earlier release.

    That stays as it is, for the snow that has it.
    """
    if not (material and is_snow_material(material) and recorded(material, "form") == "LIT") or material.library:
        return False
    return not (is_current(material.node_tree.nodes.get(NODE)) or is_edited(material))


def snow_collection(context: bpy.types.Context) -> bpy.types.Collection:
    for layer in context.view_layer.layer_collection.children:
        found = layer.collection
        if layer.is_visible and has_role(found, Role.FALLEN_SNOW) and not (found.library or found.hide_render):
            return found
    found = created(bpy.data.collections, bpy.data.collections.new("Snow"))
    update_record(found, role=Role.FALLEN_SNOW)
    context.scene.collection.children.link(found)
    return found


def release(pieces: Objects) -> None:
    """Leave these pieces to the user for good. A duplicate would otherwise take its original's place once that goes."""
    for piece in pieces:
        update_record(piece, is_released=True)


def remove(pieces: Objects, carriers: Objects) -> list[str]:
    """Delete the pieces, and let the carriers want no snow. Returns the names of the edited materials that stay."""
    kept = remove_overrides(pieces)
    for item in filter(is_local, carriers):
        reset_record(item, "is_carrier", "surroundings", "plan")
        for awaited in (Awaited.SNOW, Awaited.ICICLES):
            set_awaiting([item], awaited, False)
    on_success(delete, pieces)
    return kept


def delete(pieces: Objects) -> None:
    """Remove the pieces from the file, with all that only they used. Their children stay where they are."""
    meshes, leaving = {piece.data for piece in pieces}, set(pieces)
    anchors = set(filter(None, map(anchor_of, pieces)))
    for child in (item for item in bpy.data.objects if leaving and item.parent in leaving and not item.library):
        child.parent, child.matrix_world = None, child.matrix_world.copy()
    bpy.data.batch_remove(pieces)
    # A deleted carrier stays in the file for as long as snow rides it.
    bpy.data.batch_remove([data for data in (*meshes, *anchors) if not data.users])
    remove_unused_data()
    collections = [one for one in bpy.data.collections if has_role(one, Role.FALLEN_SNOW) and not one.library]
    bpy.data.batch_remove([one for one in collections if not (one.objects or one.children)])
