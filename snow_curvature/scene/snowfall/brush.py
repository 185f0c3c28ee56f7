"""Putting a piece of snow under the brush, and taking it out again."""

from typing import NamedTuple

import bpy
import numpy as np
from mathutils import Vector

from ...geometry.arrays import Array
from ...geometry.snowfall.blankets import CANVAS, Blanket
from ...geometry.snowfall.subdividing import Grading, brush_grading, subdivided, undivided
from ...geometry.steps import Progress, Steps
from ..data.attributes import Attribute, write_attributes
from ..data.buffers import read_array
from ..data.meshes import retire_mesh
from ..nodes.nearest import nearest
from ..ownership.baseline import Aspect, amend_baseline, baseline_of, is_edited
from ..rollback import assign, on_success
from .modifiers import set_painted
from .names import GRADING, PAINT, PLACES, RIDE, ROOT
from .painting import canvas_for, painting_on, with_painted_dusting, without_blank_canvas
from .pieces import anchor_of, has_users_data, is_sculpted, record_mesh
from .snow_scene import Plan, SnowScene
from .storing import give_materials, has_blanket, read_blanket, read_paint, snow_mesh

_SAME_PLACE = 1e-3  # of the longest edge at the brush's focus


class Canvas(NamedTuple):
    """A piece's snow with a whole canvas, subdivided around the brush."""

    blanket: Blanket
    root: Array  # as `subdivided` gives it
    grading: Grading


def looked_at(context: bpy.types.Context) -> Array:
    """Return the place in the middle of the 3D view, or the 3D cursor without a view. The brush is finest around it."""
    space = context.space_data
    if not (space and space.type == "VIEW_3D"):
        return np.array(context.scene.cursor.location)
    view = space.region_3d
    if view.view_perspective == "CAMERA" and space.camera:
        pivot, turn, _ = space.camera.matrix_world.decompose()
        distance = 0.0
    else:
        pivot, turn, distance = view.view_location, view.view_rotation, view.view_distance
    ahead = turn @ Vector((0, 0, -1))
    is_hit, hit, *_ = context.scene.ray_cast(context.evaluated_depsgraph_get(), pivot - distance * ahead, ahead)
    return np.array(hit if is_hit else pivot)


def prepared(context: bpy.types.Context, piece: bpy.types.Object, focus: Array) -> Steps[Canvas | None]:
    """Return the piece with a whole canvas, or None if its mesh must stay, and can only be thinned or deepened."""
    if PLACES in piece.data.attributes:
        raise ValueError(f"{piece.name} lies on scattered instances, and cannot be painted; realize them first")
    if not has_blanket(piece.data):
        raise ValueError(f"{piece.name} has lost its attributes, and cannot be painted; let it snow again")
    scene = SnowScene(context)
    carriers, anchor = scene.pieces.listed_carriers(piece), anchor_of(piece)
    weather = scene.weather_of(anchor) if anchor else None
    if ROOT in piece.data.attributes or not (weather and _can_change_faces(piece)):  # the first has its canvas still
        return None
    yield Progress("Reading the snow")
    blanket, painting = read_blanket(piece.data), painting_on(scene, [piece])
    fallen = blanket.with_faces(blanket.grid[blanket.quads[0]] != CANVAS)
    place = np.array(piece.matrix_world, float)
    canvas = yield from canvas_for(scene, fallen, place, carriers, carriers, weather, painting, focus)
    blanket, settings = Blanket.joined([fallen, canvas]) if canvas else fallen, piece.snow_curvature.snowfall
    yield (progress := Progress("Subdividing", 0.9))
    own_focus = np.array(piece.matrix_world.inverted_safe() @ Vector(focus))
    grading = brush_grading(blanket, own_focus, settings.depth, settings.max_vertices)
    yield progress
    made = Canvas(*subdivided(blanket, grading), grading)
    yield progress
    return made


def start_painting(piece: bpy.types.Object, canvas: Canvas | None) -> None:
    """Make the painting the active color attribute: mid grey is the snow as it fell."""
    if canvas:
        _replace_mesh(piece, canvas.blanket)
        write_attributes(piece.data, {ROOT: Attribute(canvas.root)})
        piece.data[GRADING] = canvas.grading
    grey = 0.5 + read_paint(piece.data) / 2
    write_attributes(piece.data, {PAINT: Attribute(np.column_stack([grey, grey, grey, np.ones(len(grey))]))})
    assign(piece.data.color_attributes, "active_color_name", PAINT)
    on_success(set_painted, piece.data, True)


def painted(piece: bpy.types.Object, is_cleared: bool) -> Steps[Blanket | Array]:
    """Return the snow without its blank vertices, or only the paint at each vertex if the mesh must keep its faces."""
    if not has_blanket(piece.data):
        return read_paint(piece.data) * (not is_cleared)
    blanket = read_blanket(piece.data)
    yield (progress := Progress("Keeping the painting", 0.1))
    blanket = with_painted_dusting(blanket._replace(paint=blanket.paint * (not is_cleared)))
    if not _can_change_faces(piece):
        return blanket.paint
    yield progress
    blanket = without_blank_canvas((yield from _fine_where_painted(piece, blanket)))
    yield Progress("Keeping the painting", 0.9)
    return blanket


def finish_painting(piece: bpy.types.Object, snow: Blanket | Array) -> None:
    """Store what `painted` has returned. The colors turn into a plain number, which no export takes for a tint."""
    if isinstance(snow, Blanket):
        _replace_mesh(piece, snow)
    else:
        write_attributes(piece.data, {PAINT: Attribute(0.5 + snow / 2)} if snow.any() else {}, remove=(PAINT, ROOT))
        on_success(piece.data.pop, GRADING, None)
    on_success(set_painted, piece.data, PAINT in piece.data.attributes)


def _fine_where_painted(piece: bpy.types.Object, fine: Blanket) -> Steps[Blanket]:
    """Subdividing again around the painting gives the same vertices there, and the old ones elsewhere."""
    if ROOT not in piece.data.attributes or GRADING not in piece.data or is_edited(piece.data, Aspect.TOPOLOGY):
        return fine
    coarse = undivided(fine, read_array(piece.data.attributes[ROOT].data, "value", np.float32).astype(np.intp))
    grading = Grading(*piece.data[GRADING])
    yield (progress := Progress("Subdividing", 0.5))
    if is_sculpted(piece) and not _has_vertices_of(subdivided(coarse, grading)[0], fine, _SAME_PLACE * grading.finest):
        return fine  # it was sculpted while it had the added vertices
    if not fine.paint.any():
        return coarse
    made = subdivided(coarse, grading, fine.foot[:, fine.paint != 0])[0]
    yield progress
    return made._replace(paint=fine.paint[nearest(made.vertices.T, fine.vertices.T)])


def _has_vertices_of(one: Blanket, other: Blanket, tolerance: float) -> bool:
    return bool(np.abs(one.vertices[:, nearest(other.vertices.T, one.vertices.T)] - other.vertices).max() < tolerance)


def _can_change_faces(piece: bpy.types.Object) -> bool:
    """Return whether the mesh is the piece's alone, and holds nothing that rebuilding it would lose."""
    mesh = piece.data
    is_bound = any(name.startswith(RIDE) for name in mesh.attributes.keys())  # noqa: SIM118
    is_plain = not (mesh.shape_keys or has_users_data(piece) or Plan.of(piece).kind or is_bound)
    return is_plain and mesh.users == 1 and has_blanket(mesh)


def _replace_mesh(piece: bpy.types.Object, blanket: Blanket) -> None:
    """Sculpted snow stays known as such."""
    old, was_sculpted = piece.data, is_sculpted(piece)
    mesh = snow_mesh(old.name, blanket, Plan.of(piece))
    give_materials(mesh, blanket, list(old.materials), [])
    record_mesh(mesh)
    if was_sculpted:
        amend_baseline(mesh, {Aspect.SHAPE: baseline_of(old)[Aspect.SHAPE]})
    assign(piece, "data", mesh)
    on_success(retire_mesh, old, mesh)
