"""Putting a piece of snow under the brush, and taking it out again."""

import bpy
import numpy as np

from ...geometry.snowfall.blankets import CANVAS, Blanket
from ...geometry.snowfall.subdividing import brush_spacing, subdivided, undivided
from ...geometry.steps import Steps
from ..data.attributes import Attribute, write_attributes
from ..data.buffers import read_array
from ..data.meshes import retire_mesh
from ..nodes.nearest import nearest
from ..ownership.baseline import Aspect, amend_baseline, baseline_of, is_edited
from ..rollback import assign, on_success
from .modifiers import set_painted
from .names import PAINT, PLACES, RIDE, ROOT
from .painting import canvas_for, painting_on, with_painted_dusting, without_blank_canvas
from .pieces import anchor_of, has_users_data, is_sculpted, record_mesh
from .snow_scene import Plan, SnowScene
from .storing import give_materials, has_blanket, read_blanket, read_paint, snow_mesh

_SAME_PLACE = 1e-3  # of the longest edge under the brush


def prepared(context: bpy.types.Context, piece: bpy.types.Object) -> Steps[Blanket | None]:
    """The piece with a whole canvas. None if its mesh must stay as it is, and can only be thinned or deepened."""
    if PLACES in piece.data.attributes:
        raise ValueError(f"{piece.name} lies on scattered instances, and cannot be painted; realize them first")
    if not has_blanket(piece.data):
        raise ValueError(f"{piece.name} has lost its attributes, and cannot be painted; let it snow again")
    scene = SnowScene(context)
    carriers, anchor = scene.pieces.listed_carriers(piece), anchor_of(piece)
    weather = scene.weather_of(anchor) if anchor else None
    if ROOT in piece.data.attributes or not (weather and _can_change_faces(piece)):  # the first has its canvas still
        return None
    blanket, painting = read_blanket(piece.data), painting_on(scene, [piece])
    fallen = blanket.with_faces(blanket.grid[blanket.quads[0]] != CANVAS)
    place = np.array(piece.matrix_world, float)
    canvas = yield from canvas_for(scene, fallen, place, carriers, carriers, weather, painting, is_whole=True)
    return Blanket.joined([fallen, canvas]) if canvas else fallen


def start_painting(piece: bpy.types.Object, blanket: Blanket | None) -> None:
    """Make the painting the active color attribute: mid grey is the snow as it fell."""
    if blanket:
        fine, root = subdivided(blanket, _spacing_for(piece, blanket))
        _replace_mesh(piece, fine)
        write_attributes(piece.data, {ROOT: Attribute(root)})
    grey = 0.5 + read_paint(piece.data) / 2
    write_attributes(piece.data, {PAINT: Attribute(np.column_stack([grey, grey, grey, np.ones(len(grey))]))})
    assign(piece.data.color_attributes, "active_color_name", PAINT)
    on_success(set_painted, piece.data, True)


def finish_painting(piece: bpy.types.Object) -> None:
    """Turn the colors into a plain number, which no export takes for a tint, and drop the blank vertices."""
    blanket = with_painted_dusting(read_blanket(piece.data)) if has_blanket(piece.data) else None
    if blanket and _can_change_faces(piece):
        _replace_mesh(piece, without_blank_canvas(_fine_where_painted(piece, blanket)))
    else:
        paint = blanket.paint if blanket else read_paint(piece.data)
        write_attributes(piece.data, {PAINT: Attribute(0.5 + paint / 2)} if paint.any() else {}, remove=(PAINT, ROOT))
    on_success(set_painted, piece.data, PAINT in piece.data.attributes)


def clear_painting(piece: bpy.types.Object) -> None:
    write_attributes(piece.data, {}, remove=(PAINT,))
    finish_painting(piece)


def _spacing_for(piece: bpy.types.Object, blanket: Blanket) -> float:
    settings = piece.snow_curvature.snowfall
    return brush_spacing(blanket, settings.depth, settings.max_vertices)


def _fine_where_painted(piece: bpy.types.Object, fine: Blanket) -> Blanket:
    """Subdividing again around the painting gives the same vertices there, and the old ones elsewhere."""
    if ROOT not in piece.data.attributes or is_edited(piece.data, Aspect.TOPOLOGY):
        return fine
    coarse = undivided(fine, read_array(piece.data.attributes[ROOT].data, "value", np.float32).astype(np.intp))
    spacing = _spacing_for(piece, coarse)
    if is_sculpted(piece) and not _has_vertices_of(subdivided(coarse, spacing)[0], fine, _SAME_PLACE * spacing):
        return fine  # it was sculpted while it had the added vertices
    if not fine.paint.any():
        return coarse
    made = subdivided(coarse, spacing, fine.foot[:, fine.paint != 0])[0]
    return made._replace(paint=fine.paint[nearest(made.vertices.T, fine.vertices.T)])


def _has_vertices_of(one: Blanket, other: Blanket, tolerance: float) -> bool:
    return bool(np.abs(one.vertices[:, nearest(other.vertices.T, one.vertices.T)] - other.vertices).max() < tolerance)


def _can_change_faces(piece: bpy.types.Object) -> bool:
    """Whether a canvas can be added: the mesh is the piece's alone, and holds nothing that rebuilding it would lose."""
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
