"""Painting snow on and off.

The painting is an attribute of the snow's mesh, which the modifier shows at once. Where no snow fell there are no
vertices to paint, so the mesh gains a canvas: the snow that would lie there without shelter, hidden until painted.
"""

from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array, length, mask_of
from ...geometry.snowfall.blankets import CANVAS, Blanket
from ...geometry.snowfall.faces import SHELTER
from ...geometry.snowfall.layouts import Layout
from ...geometry.snowfall.options import Weather
from ...geometry.snowfall.settling import Window
from ...geometry.steps import Progress, Steps
from ...geometry.transforms import transformed
from ..nodes.nearest import nearest
from ..ownership.records import record_of
from .gathering import faces_of
from .names import PAINT, PLACES
from .pieces import Objects, anchor_of
from .riding import posed_feet
from .snow_scene import Snowfall, SnowScene
from .storing import has_blanket, read_blanket

_REACH = 2.0  # cells within which a new vertex takes an old one's paint
_THIN, _LEAST_CANVAS = 0.6, 0.3  # of the canvas's height, below which fallen snow needs it; and depths, of that height
_OVERLAP = 3  # rings of faces by which the canvas reaches under the fallen snow, and beyond what is painted
_WINDOW_MARGIN = 5  # depths around the painting, within which its canvas is made again


class Painting(NamedTuple):
    places: Array  # [sample, axis]
    paint: Array

    def at(self, places: Array, reach: float) -> Array:
        """The paint of the nearest sample to each of the places, or none if that is further than `reach`."""
        paint, (low, high) = np.zeros(len(places), np.float32), self.box + 2 * reach * np.array([[-1], [1]])
        asked, known = (np.flatnonzero(((some >= low) & (some <= high)).all(axis=1)) for some in (places, self.places))
        if len(asked):
            found = known[nearest(places[asked], self.places[known])]
            paint[asked] = self.paint[found] * (length((places[asked] - self.places[found]).T) <= reach)
        return paint

    @property
    def box(self) -> Array:
        """The bounding box of what is painted."""
        painted = self.places[self.paint != 0]
        return np.array([painted.min(axis=0), painted.max(axis=0)])


def painting_on(scene: SnowScene, pieces: Objects) -> Painting | None:
    """The painting of these pieces, in the world, or None if they have none."""
    parts = []
    for piece in pieces:
        if PAINT in piece.data.attributes and has_blanket(piece.data) and PLACES not in piece.data.attributes:
            blanket = read_blanket(piece.data)
            feet = posed_feet(piece, blanket.foot.T, scene.surfaces_of(anchor_of(piece)))
            parts.append((feet + _carriers_moves(scene, piece)[blanket.carrier], blanket.paint))
    painting = Painting(*map(np.concatenate, zip(*parts, strict=True))) if parts else None
    return painting if painting and painting.paint.any() else None


def _carriers_moves(scene: SnowScene, piece: bpy.types.Object) -> Array:
    """How far each listed carrier is from where the piece expects it. The anchor takes the piece along."""
    expected = transformed(np.array([one.place for one in record_of(piece).carriers]), np.array(piece.matrix_world))
    moves = np.zeros_like(expected)
    for number, item in enumerate(scene.pieces.listed_carriers(piece)):
        if item and number:
            moves[number] = np.array(item.matrix_world.translation) - expected[number]
    return moves


def with_painting(scene: SnowScene, snowfall: Snowfall) -> Steps[Snowfall]:
    """The snowfall with the painting of the pieces that it replaces, and with the canvas that this needs."""
    if not (painting := painting_on(scene, snowfall.replaced)):
        return snowfall
    meshes = []
    for mesh in snowfall.meshes:
        if blanket := mesh.blanket:
            yield Progress("Keeping the painting", 0.96)
            place, cell = mesh.first_place, mesh.plan.cell
            blanket = blanket._replace(paint=painting.at(transformed(blanket.foot.T, place), _REACH * cell))
            if not mesh.plan.kind:
                carriers = [snowfall.sources[number] for number in np.unique(blanket.carrier)]
                canvas = yield from canvas_for(
                    scene, blanket, place, snowfall.sources, carriers, snowfall.weather, cell, painting
                )
                blanket = without_blank_canvas(Blanket.joined([blanket, canvas])) if canvas else blanket
        meshes.append(mesh._replace(blanket=blanket))
    return snowfall._replace(meshes=meshes)


def canvas_for(
    scene: SnowScene,
    fallen: Blanket,
    place: Array,
    sources: Objects,
    carriers: Objects,
    weather: Weather,
    cell: float,
    painting: Painting | None,
    is_whole: bool = False,
) -> Steps[Blanket | None]:
    """The canvas on the carriers, in the space of the `fallen` snow, which `place` takes to the world.

    It has the painting, and unless `is_whole` it is made only around that. Its carriers count as in `sources`.
    """
    unsheltered, origin = weather.replace(wind=0, keep_clear=""), place[:3, 3]
    unsheltered.has_shelter = False
    surfaces = [
        one for one in scene.surfaces_for(sources, unsheltered) if one.owner != SHELTER and one.item in carriers
    ]
    if not surfaces:
        return None
    faces = yield from faces_of(surfaces, origin)
    if not (layout := Layout.around(CANVAS, faces, unsheltered, cell)):
        return None
    window = None
    if painting and not is_whole:
        box = painting.box - origin + _WINDOW_MARGIN * max(weather.depth, cell) * np.array([[-1], [1]])
        window = Window(*layout.columns_over(box, unsheltered))
    if not (canvas := (yield from layout.snow_on(faces, unsheltered, window))):
        return None
    if painting:
        canvas = canvas._replace(paint=painting.at(canvas.foot.T + origin, _REACH * cell))
    canvas = canvas.shifted(origin).transformed(np.linalg.inv(place))
    under = nearest(canvas.foot.T, fallen.foot.T)
    height, fallen_height = (length(snow.vertices - snow.foot) for snow in (canvas, fallen))
    is_missing = (length(canvas.foot - fallen.foot[:, under]) > _REACH * cell) | (fallen_height[under] < _THIN * height)
    canvas = canvas.with_faces(_around(canvas, is_missing & (height > _LEAST_CANVAS * weather.depth)))
    return canvas._replace(owner=np.full_like(canvas.owner, fallen.owner[0])) if canvas.quads.size else None


def without_blank_canvas(blanket: Blanket) -> Blanket:
    is_canvas = blanket.grid == CANVAS
    return blanket.with_faces(~is_canvas[blanket.quads[0]] | _around(blanket, is_canvas & (blanket.paint != 0)))


def _around(blanket: Blanket, vertices: Array) -> Array:
    """A mask of the faces within a few rings of these vertices."""
    for _ in range(_OVERLAP):
        faces = vertices[blanket.quads].any(axis=0)
        vertices = mask_of(blanket.quads[:, faces], len(vertices))
    return faces
