"""Putting a piece of snow under the brush, and taking it out again."""

import bpy
import numpy as np

from ...geometry.snowfall.blankets import CANVAS, Blanket
from ...geometry.steps import Steps
from ..data.attributes import Attribute, write_attributes
from ..data.meshes import retire_mesh
from ..ownership.baseline import Aspect, amend_baseline, baseline_of
from ..rollback import assign, on_success
from .modifiers import set_painted
from .names import PAINT, PLACES, RIDE
from .painting import canvas_for, painting_on, without_blank_canvas
from .pieces import anchor_of, has_users_data, is_sculpted, record_mesh
from .snow_scene import Plan, SnowScene
from .storing import has_blanket, read_blanket, read_paint, snow_mesh


def prepared(context: bpy.types.Context, piece: bpy.types.Object) -> Steps[Blanket | None]:
    """The piece with a whole canvas. None if its mesh must stay as it is, and can only be thinned or deepened."""
    if PLACES in piece.data.attributes:
        raise ValueError(f"{piece.name} lies on scattered instances, and cannot be painted; realize them first")
    if not has_blanket(piece.data):
        raise ValueError(f"{piece.name} has lost its attributes, and cannot be painted; let it snow again")
    scene, plan = SnowScene(context), Plan.of(piece)
    carriers, anchor = scene.pieces.listed_carriers(piece), anchor_of(piece)
    weather = scene.weather_of(anchor) if anchor else None
    if not (weather and _can_change_faces(piece)):
        return None
    blanket, painting = read_blanket(piece.data), painting_on(scene, [piece])
    fallen = blanket.with_faces(blanket.grid[blanket.quads[0]] != CANVAS)
    place = np.array(piece.matrix_world, float)
    canvas = yield from canvas_for(
        scene, fallen, place, carriers, carriers, weather, plan.cell, painting, is_whole=True
    )
    return canvas and Blanket.joined([fallen, canvas])


def start_painting(piece: bpy.types.Object, blanket: Blanket | None) -> None:
    """Make the painting the active color attribute: mid grey is the snow as it fell."""
    if blanket:
        _replace_mesh(piece, blanket)
    grey = 0.5 + read_paint(piece.data) / 2
    write_attributes(piece.data, {PAINT: Attribute(np.column_stack([grey, grey, grey, np.ones(len(grey))]))})
    assign(piece.data.color_attributes, "active_color_name", PAINT)
    on_success(set_painted, piece.data, True)


def finish_painting(piece: bpy.types.Object) -> None:
    """Turn the colors into a plain number, which no export takes for a tint, and drop the canvas that stayed blank."""
    if _can_change_faces(piece) and (blanket := read_blanket(piece.data)).grid.min() == CANVAS:
        _replace_mesh(piece, without_blank_canvas(blanket))
    else:
        paint = read_paint(piece.data)
        write_attributes(piece.data, {PAINT: Attribute(0.5 + paint / 2)} if paint.any() else {}, remove=(PAINT,))
    on_success(set_painted, piece.data, PAINT in piece.data.attributes)


def clear_painting(piece: bpy.types.Object) -> None:
    write_attributes(piece.data, {}, remove=(PAINT,))
    finish_painting(piece)


def _can_change_faces(piece: bpy.types.Object) -> bool:
    """Whether a canvas can be added: the mesh is the piece's alone, and holds nothing that rebuilding it would lose."""
    mesh = piece.data
    is_bound = any(name.startswith(RIDE) for name in mesh.attributes.keys())  # noqa: SIM118
    is_plain = not (mesh.shape_keys or has_users_data(piece) or Plan.of(piece).kind or is_bound)
    return is_plain and mesh.users == 1 and has_blanket(mesh)


def _replace_mesh(piece: bpy.types.Object, blanket: Blanket) -> None:
    """Sculpted snow stays known as such."""
    old, was_sculpted = piece.data, is_sculpted(piece)
    mesh = snow_mesh(old.name, blanket)
    for material in old.materials:
        mesh.materials.append(material)
    record_mesh(mesh)
    if was_sculpted:
        amend_baseline(mesh, {Aspect.SHAPE: baseline_of(old)[Aspect.SHAPE]})
    assign(piece, "data", mesh)
    on_success(retire_mesh, old, mesh)
