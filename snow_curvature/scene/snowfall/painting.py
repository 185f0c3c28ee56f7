"""Painting snow on and off.

The painting is an attribute of the snow's mesh, which the modifier shows at once. Where no snow fell there are no
vertices to paint, so the mesh gains a canvas: the snow that would lie there without shelter, hidden until painted.
"""

from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array, cross, dot, length, mask_of
from ...geometry.snowfall.blankets import CANVAS, Blanket
from ...geometry.snowfall.detail import Needs, Site
from ...geometry.snowfall.options import Weather
from ...geometry.snowfall.planning import planned_grids
from ...geometry.snowfall.subdividing import brush_grading, subdivided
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

_NEAREST_LEVEL = 1.4  # times a spacing, so that it rounds to the nearest size of cell, and not down
_REACH = 2.0  # spacings within which a new vertex takes the old surface's paint
_THIN, _LEAST_CANVAS = 0.6, 0.3  # of the canvas's height, below which fallen snow needs it; and depths, of that height
_OVERLAP = 3  # rings of faces by which the canvas reaches under the fallen snow, and beyond what is painted
_WINDOW_MARGIN = 5  # depths around the painting, within which its canvas is made again


class Painting(NamedTuple):
    places: Array  # [sample, axis]
    paint: Array
    spacing: Array  # of the samples around each
    triangles: Array  # [triangle, corner], between which the paint is interpolated

    @staticmethod
    def of(snow: Blanket) -> "Painting":
        triangles = snow.triangles
        a, b, c = snow.foot[:, triangles.T].transpose(1, 0, 2)
        return Painting(snow.foot.T, snow.paint, snow.spacing, triangles[cross(b - a, c - a).any(axis=0)])

    def at(self, places: Array, cell: float) -> Array:
        """Return the paint on the nearest triangle to each of the places, or none if that is too far away."""
        reach = _REACH * np.maximum(self.spacing, cell)
        paint = np.zeros(len(places), np.float32)
        low, high = self.box + 2 * reach[self.paint != 0].max() * np.array([[-1], [1]])
        is_asked, is_known = (((some >= low) & (some <= high)).all(axis=1) for some in (places, self.places))
        known = self.triangles[is_known[self.triangles].any(axis=1)]
        if is_asked.any() and len(known):
            used, corners = np.unique(known, return_inverse=True)
            found = known[nearest(places[is_asked], self.places[used], corners.reshape(-1, 3))].T
            offsets = (self.places[found] - places[is_asked]).transpose(2, 0, 1)
            weights = _weights_of_origin(offsets)
            is_near = length((weights * offsets).sum(axis=1)) <= (weights * reach[found]).sum(axis=0)
            paint[is_asked] = (weights * self.paint[found]).sum(axis=0) * is_near
        return paint

    def needs(self, origin: Array) -> Needs:
        """Return the cells that keep the painting as fine as it is, in a snowfall around this origin."""
        painted = self.paint != 0
        points = (self.places[painted] - origin).T[:2, None].repeat(2, axis=1)
        return Needs(points, _NEAREST_LEVEL * self.spacing[painted], np.zeros(points.shape[2]))

    @property
    def box(self) -> Array:
        """The bounding box of what is painted."""
        painted = self.places[self.paint != 0]
        return np.array([painted.min(axis=0), painted.max(axis=0)])


def _weights_of_origin(corners: Array) -> Array:
    """Return the origin's barycentric coordinates in triangles, [axis, corner, triangle], clamped to their inside."""
    areas = cross(corners[:, [1, 2, 0]], corners[:, [2, 0, 1]])
    weights = np.maximum(dot(areas, areas.sum(axis=1, keepdims=True)), np.finfo(float).tiny)
    return weights / weights.sum(axis=0)


def painting_on(scene: SnowScene, pieces: Objects) -> Painting | None:
    """Return the painting of these pieces, in the world, or None if they have none."""
    parts = []
    for piece in pieces:
        if PAINT in piece.data.attributes and has_blanket(piece.data) and PLACES not in piece.data.attributes:
            blanket = read_blanket(piece.data)
            feet = posed_feet(piece, blanket.foot.T, scene.surfaces_of(anchor_of(piece)))
            moved = blanket._replace(foot=(feet + _carriers_moves(scene, piece)[blanket.carrier]).T)
            parts.append(moved.with_faces(_holds_paint(blanket)[blanket.quads[0]]))
    painting = Painting.of(Blanket.joined(parts)) if parts else None
    return painting if painting and painting.paint.any() else None


def _holds_paint(blanket: Blanket) -> Array:
    """The dusting lies out of the brush's reach under thick snow, so that one's paint counts for both."""
    return ~blanket.is_dusting | blanket.is_dusting.all()


def with_painted_dusting(blanket: Blanket) -> Blanket:
    """Return the snow with its dusting painted off wherever the snow over it is."""
    is_sample = _holds_paint(blanket)
    painting = Painting.of(blanket.with_faces(is_sample[blanket.quads[0]]))
    if not painting.paint.any():
        return blanket
    paint = blanket.paint.copy()
    over = painting.at(blanket.foot.T[~is_sample], 0)
    paint[~is_sample] = np.where(over < 0, np.minimum(over, paint[~is_sample]), paint[~is_sample])
    return blanket._replace(paint=paint)


def _carriers_moves(scene: SnowScene, piece: bpy.types.Object) -> Array:
    """Return how far each listed carrier is from where the piece expects it. The anchor takes the piece along."""
    expected = transformed(np.array([one.place for one in record_of(piece).carriers]), np.array(piece.matrix_world))
    moves = np.zeros_like(expected)
    for number, item in enumerate(scene.pieces.listed_carriers(piece)):
        if item and number:
            moves[number] = np.array(item.matrix_world.translation) - expected[number]
    return moves


def with_painting(scene: SnowScene, snowfall: Snowfall, painting: Painting) -> Steps[Snowfall]:
    """Return the snowfall with the painting of the pieces that it replaces, and with the canvas that this needs."""
    meshes = []
    for mesh in snowfall.meshes:
        if blanket := mesh.blanket:
            yield Progress("Keeping the painting", 0.96)
            place, cell = mesh.first_place, mesh.plan.cell
            blanket = blanket._replace(paint=painting.at(transformed(blanket.foot.T, place), cell))
            if not mesh.plan.kind:
                carriers = [snowfall.sources[number] for number in np.unique(blanket.carrier)]
                canvas = yield from canvas_for(
                    scene, blanket, place, snowfall.sources, carriers, snowfall.weather, painting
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
    painting: Painting | None,
    focus: Array | None = None,
) -> Steps[Blanket | None]:
    """Return the canvas on the carriers, in the space of the `fallen` snow, which `place` takes to the world.

    It has the painting, and is made only around that. With the `focus` of a brush, in the world, it is made everywhere.
    Its carriers count as in `sources`.
    """
    unsheltered, origin = weather.replace(wind=0, keep_clear="", dusting=0), place[:3, 3]
    unsheltered.has_shelter = False
    surfaces = [one for one in scene.surfaces_for(sources, unsheltered) if one.item in carriers]
    if not surfaces:
        return None
    site = Site((yield from faces_of(surfaces, origin)), unsheltered, painting and painting.needs(origin))
    (layout,), (tree,) = yield from planned_grids([site], weather.max_vertices)
    window = None
    if painting and focus is None:
        margin = _WINDOW_MARGIN * max(weather.depth, layout.cell, painting.spacing[painting.paint != 0].max())
        window = (painting.box - origin + margin * np.array([[-1], [1]]))[:, :2] / layout.cell
    if not (canvas := (yield from layout._replace(number=CANVAS).thick_snow(site, tree, window))):
        return None
    if focus is not None:  # it knows no shelter, so it has no fine cells of its own where the fallen snow ends
        canvas = subdivided(canvas, brush_grading(canvas, focus - origin, weather.depth, weather.max_vertices))[0]
    if painting:
        canvas = canvas._replace(paint=painting.at(canvas.foot.T + origin, layout.cell))
    canvas = canvas.shifted(origin).transformed(np.linalg.inv(place))
    height = length(canvas.vertices - canvas.foot)
    is_missing = _is_missing(canvas.foot, height, fallen.thick)
    canvas = canvas.with_faces(_around(canvas, is_missing & (height > _LEAST_CANVAS * weather.depth)))
    return canvas._replace(owner=np.full_like(canvas.owner, fallen.owner[0])) if canvas.quads.size else None


def _is_missing(feet: Array, height: Array, fallen: Blanket) -> Array:
    """Return a mask of the feet on which the fallen snow is much lower than this, or absent."""
    if not fallen.quads.size:
        return np.ones(len(height), bool)
    under = nearest(feet.T, fallen.foot.T)
    is_far = length(feet - fallen.foot[:, under]) > _REACH * fallen.spacing[under]
    return is_far | (length(fallen.vertices - fallen.foot)[under] < _THIN * height)


def without_blank_canvas(blanket: Blanket) -> Blanket:
    is_canvas = blanket.grid == CANVAS
    return blanket.with_faces(~is_canvas[blanket.quads[0]] | _around(blanket, is_canvas & (blanket.paint != 0)))


def _around(blanket: Blanket, vertices: Array) -> Array:
    """Return a mask of the faces within a few rings of these vertices."""
    for _ in range(_OVERLAP):
        faces = vertices[blanket.quads].any(axis=0)
        vertices = mask_of(blanket.quads[:, faces], len(vertices))
    return faces
