"""Snow as objects in the scene."""

import bpy
import numpy as np
from mathutils import Matrix

from ...formats.parts import Polygons
from ...geometry.arrays import Array
from ...geometry.snowfall.meshing import Blanket
from ..data.buffers import write_array
from ..data.meshes import build_mesh
from ..material.overrides import MaterialOverrides, remove_overrides
from ..nodes.builder import Builder
from ..ownership.baseline import SHADING, is_edited, note_baseline
from ..ownership.materials import NODE, is_snow_material
from ..ownership.records import Role, find_group, has_role, part_of, recorded, update_record
from ..rollback import assign, created, on_success, remove_new_data_on_failure
from ..shader_nodes.snow import SCALE_PROPERTY, SIZE_PROPERTY, is_current, snow_group
from ..sync.targets import SyncTargets
from ..sync.writing import replace_group, write_values
from .falling import Snowfall
from .pieces import Pieces, record_piece

INSTANCES_PART = "Snow Instances"  # the node group that repeats a mesh of snow on scattered instances
_PLACES = "snow_place"  # on the loose vertices of a mesh that instances its faces
_SIZE = 25  # of the depth: what the material takes for the size of the surface


def place(context: bpy.types.Context, snowfall: Snowfall) -> list[bpy.types.Object]:
    """In place of the earlier snow on the same objects, whose material it takes over."""
    remove_new_data_on_failure()
    pieces, added = Pieces(context.scene), []
    earlier = pieces.on(snowfall.sources)
    release(pieces.kept_on(snowfall.sources))
    material = next(filter(None, (item.active_material for item in earlier)), None)
    if material is None:
        material = MaterialOverrides(context, "LIT", coverage=False).snow_for(None, None, is_thin=False)
    elif is_snow_material(material) and not (material.library or is_edited(material)):
        _bring_up_to_date(material)
    for item in earlier:
        for data in (item, item.data):
            assign(data, "name", ".Snow")
    collection = _collection(context)
    for snow_mesh in snowfall.meshes:
        shared = None
        for owner, places in snow_mesh.places.items():
            source = snowfall.sources[owner]
            name = f"{source.name} Snow"
            if len(places) == 1:
                shared = shared or _mesh(name, snow_mesh.blanket, material)
                item = _on(source, bpy.data.objects.new(name, shared), places[0])
            else:
                item = _scattered(name, source, _mesh(name, snow_mesh.blanket, material), places)
            item[SIZE_PROPERTY], item[SCALE_PROPERTY] = _SIZE * snowfall.depth, snowfall.depth
            spanned = np.unique(snow_mesh.blanket.carrier) if len(snow_mesh.places) == 1 else ()
            others = [snowfall.sources[number] for number in spanned if len(spanned) > 1 and number != owner]
            record_piece(item, [source, *others])
            collection.objects.link(created(bpy.data.objects, item))
            added.append(item)
    on_success(_delete, earlier)
    return added


def release(pieces: list[bpy.types.Object]) -> None:
    """Leave these pieces to the user for good. A duplicate would otherwise take its original's place once that goes."""
    for piece in pieces:
        update_record(piece, is_released=True)


def _bring_up_to_date(material: bpy.types.Material) -> None:
    if recorded(material, "form") == "LIT" and not is_current(material.node_tree.nodes[NODE]):
        replace_group(material, snow_group("LIT", ""))
        write_values(material, SyncTargets(bpy.context.evaluated_depsgraph_get()).values_for(material))
        note_baseline(material, *SHADING)


def remove(objects: list[bpy.types.Object]) -> list[str]:
    """Returns the names of the edited materials that stay in the file."""
    kept = remove_overrides(objects)
    on_success(_delete, objects)
    return kept


def _collection(context: bpy.types.Context) -> bpy.types.Collection:
    shown = (layer.collection for layer in context.view_layer.layer_collection.children if layer.is_visible)
    found = next(
        (one for one in shown if has_role(one, Role.FALLEN_SNOW) and not (one.library or one.hide_render)), None
    )
    if found is None:
        found = created(bpy.data.collections, bpy.data.collections.new("Snow"))
        update_record(found, role=Role.FALLEN_SNOW)
        context.scene.collection.children.link(found)
    return found


def _mesh(name: str, blanket: Blanket, material: bpy.types.Material) -> bpy.types.Mesh:
    quads = blanket.quads.T
    is_corner = np.column_stack([np.ones((len(quads), 3), bool), quads[:, 2] != quads[:, 3]])
    mesh = build_mesh(name, Polygons(blanket.vertices.T, quads[is_corner], is_corner.sum(axis=1)))
    mesh.materials.append(material)
    return mesh


def _on(source: bpy.types.Object, item: bpy.types.Object, matrix: Array) -> bpy.types.Object:
    item.snow_curvature.show, item.matrix_world = True, Matrix(matrix)
    is_flattened = abs(source.matrix_world.determinant()) < 1e-30
    if is_flattened or source.instance_type in ("VERTS", "FACES"):  # it would flatten or scatter a child
        follow = item.constraints.new("CHILD_OF")
        follow.target, follow.influence = source, float(not is_flattened)
        follow.inverse_matrix = source.matrix_world.inverted_safe()
    else:
        item.parent, item.matrix_parent_inverse = source, source.matrix_world.inverted()
    return item


def _scattered(name: str, source: bpy.types.Object, mesh: bpy.types.Mesh, places: list[Array]) -> bpy.types.Object:
    count, origin = len(mesh.vertices), np.array(Matrix.Translation(source.matrix_world.translation))
    mesh.vertices.add(len(places))
    matrices = np.zeros((count + len(places), 4, 4), np.float32)
    matrices[count:] = (np.linalg.inv(origin) @ np.array(places)).transpose(0, 2, 1)
    write_array(mesh.attributes.new(_PLACES, "FLOAT4X4", "POINT").data, "value", matrices)
    item = _on(source, bpy.data.objects.new(name, mesh), origin)
    item.modifiers.new("Instances", "NODES").node_group = _scattering_group()
    return item


def _scattering_group() -> bpy.types.NodeTree:
    if found := find_group(INSTANCES_PART, 1):
        return found
    group = bpy.data.node_groups.new(INSTANCES_PART, "GeometryNodeTree")
    update_record(group, role=Role.NODE_GROUP, part=INSTANCES_PART, version=1)
    m = Builder(group)
    mesh = m.takes("Geometry", "Geometry")
    with m.frame("The faces, once on each loose vertex"):
        parts = m.outputs("SeparateGeometry", {0: mesh, 1: m.field("InputMeshVertexNeighbors") < 0.5})
        instances = m.output("InstanceOnPoints", 0, {"Points": parts["Selection"], "Instance": parts["Inverted"]})
        place = m.output("InputNamedAttribute", 0, {"Name": _PLACES}, data_type="FLOAT4X4")
        m.gives("Geometry", m.output("SetInstanceTransform", 0, {0: instances, "Transform": place}))
    m.arrange()
    return group


def _delete(objects: list[bpy.types.Object]) -> None:
    meshes = {item.data for item in objects}
    collections = [one for one in bpy.data.collections if has_role(one, Role.FALLEN_SNOW)]
    leaving = set(objects)
    for child in (item for item in bpy.data.objects if item.parent in leaving and not item.library):
        child.parent, child.matrix_world = None, child.matrix_world.copy()
    bpy.data.batch_remove(objects)
    groups = [group for group in bpy.data.node_groups if part_of(group) == INSTANCES_PART]
    bpy.data.batch_remove([data for data in (*meshes, *groups) if not data.users])
    bpy.data.batch_remove([one for one in collections if not (one.library or one.objects or one.children)])
