"""Working out the icicles of some objects, from the snow on them and all that is in the way."""

from collections import defaultdict
from functools import cached_property, partial
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.icicles.drainage import Outlets, outlets_of, upper_side
from ...geometry.icicles.hanging import Icicles, dripping, hung, reach_of
from ...geometry.icicles.meshing import RIPPLE_METERS, IcicleMesh, mesh_of
from ...geometry.icicles.options import IcicleOptions
from ...geometry.snowfall.blankets import Blanket
from ...geometry.snowfall.default_depth import is_for_centimetres
from ...geometry.snowfall.faces import least
from ...geometry.snowfall.options import Weather
from ...geometry.snowfall.wind import upwind_of
from ...geometry.steps import Steps, within
from ..data.map_places import meters_per_unit
from ..snowfall.gathering import box_of, faces_of
from ..snowfall.lying import LyingSnow, lying_snow
from ..snowfall.riding import Binding, bind, is_ridden, posed_feet, rendered_solids
from ..snowfall.snow_scene import Snowfall, SnowScene
from .obstacles import Triangles, near_points

_RIPPLED_VERTICES, _ALL_RIPPLED_VERTICES = 80_000, 600_000  # of one object's icicles, and of a scene's

Wanted = dict[bpy.types.Object, IcicleOptions]


class Growth(NamedTuple):
    """One object's icicles, in the world's axes around that object's origin."""

    icicles: Icicles
    mesh: IcicleMesh
    origin: Array
    ripple: float
    binding: Binding


def grown(scene: SnowScene, snowfalls: list[Snowfall], wanted: Wanted) -> Steps[dict[bpy.types.Object, Growth]]:
    """Return the icicles of those of the objects that get any, once the snowfalls are placed."""
    winter, parts, depths = _Winter(scene, snowfalls), defaultdict(list), {}
    pieces = [piece for piece in winter.snow if not wanted.keys().isdisjoint(piece.carriers)]
    for done, piece in enumerate(pieces):
        for carrier, icicles in (yield from within(winter.under(piece, wanted), done / len(pieces))).items():
            parts[carrier].append(icicles)
            depths[carrier] = piece.depth
    budget = min(_RIPPLED_VERTICES, _ALL_RIPPLED_VERTICES // max(len(winter.snow), 1))
    return {item: _growth(scene, item, Icicles.joined(found), depths[item], budget) for item, found in parts.items()}


def _growth(scene: SnowScene, carrier: bpy.types.Object, icicles: Icicles, depth: float, budget: int) -> Growth:
    to_world, unit, surfaces = np.eye(4), meters_per_unit(scene.scene), scene.surfaces_of(carrier)
    to_world[:3, 3] = origin = np.array(carrier.matrix_world.translation)
    icicles = icicles._replace(root=icicles.root - origin[:, None])
    ripple = RIPPLE_METERS / (0.01 if is_for_centimetres(depth, unit) else unit)
    mesh, binding = mesh_of(icicles, ripple, budget), Binding({}, [])
    if any(map(is_ridden, surfaces)):
        binding = bind(icicles.root.T, to_world, surfaces, rendered_solids(scene.context, surfaces))
        binding = binding._replace(attributes={name: one[mesh.icicle] for name, one in binding.attributes.items()})
    return Growth(icicles, mesh, origin, ripple, binding)


class _Winter:
    """The scene's surfaces, and the snow that will lie on them."""

    def __init__(self, scene: SnowScene, snowfalls: list[Snowfall]) -> None:
        self._scene = scene
        self.snow = [one for one in lying_snow(scene, snowfalls) if any(map(scene.surroundings.is_shown, one.carriers))]
        self._weathers = {item: snowfall.weather for snowfall in snowfalls for item in snowfall.sources}
        listed = (one for surfaces in scene.surroundings.surfaces.values() for one in surfaces)
        self._surfaces = [one for one in listed if one.shelters or not one.item.hide_render]
        self._boxes = np.array([box_of(one) for one in self._surfaces]).reshape(-1, 2, 3).transpose(1, 2, 0)

    def under(self, piece: LyingSnow, wanted: Wanted) -> Steps[dict[bpy.types.Object, Icicles]]:
        """Return the icicles that one piece of snow feeds, in the world, by the object that the water leaves."""
        # Blender's trees have 32 bits, so the work is done around the piece.
        origin, top = piece.matrix[:3, 3].astype(np.float32).astype(float), upper_side(self._blankets[piece])
        if not top.quads.size:
            return {}
        heights = self._boxes[0, 2].min() - origin[2], self._boxes[1, 2].max() - origin[2]
        outlets = dripping((yield from outlets_of(top.shifted(-origin), piece.depth, heights)), piece.depth)
        if not len(outlets.supply):
            return {}
        carriers = [item for item in piece.carriers if item in wanted]
        reach = reach_of(piece.depth, max(wanted[item].length for item in carriers))[0]
        solids, owner = yield from self._solids(outlets, origin, reach, piece.carriers)
        if not len(owner):
            return {}
        owner = owner[solids.nearest_triangles((outlets.start + outlets.end) / 2)]
        snow, found = partial(self._snow_near, origin), {}
        for item in carriers:
            own = outlets.only(owner == piece.carriers.index(item))
            if not len(own.supply):
                continue
            weather = self._weathers.get(item) or self._scene.weather_of(item) or Weather()
            icicles = yield from hung(own, solids, snow, piece.depth, -weather.wind * upwind_of(weather), wanted[item])
            if len(icicles.length):
                found[item] = icicles._replace(root=icicles.root + origin[:, None])
        return found

    def _solids(
        self, outlets: Outlets, origin: Array, reach: float, carriers: list[bpy.types.Object]
    ) -> Steps[tuple[Triangles, Array]]:
        """Return the triangles near the outlets, and the number of each one's carrier. That of foliage is −1."""
        is_near = near_points(tuple(self._boxes - origin[:, None]), outlets.start, reach)
        numbers = {item: number for number, item in enumerate(carriers)}
        surfaces = [self._surfaces[index] for index in np.flatnonzero(is_near)]
        if not surfaces:
            return Triangles(np.zeros((3, 3, 0))), np.zeros(0, np.intp)
        faces = yield from faces_of([one._replace(owner=numbers.get(one.item, -1)) for one in surfaces], origin)
        faces = faces.only(near_points(faces.boxes, outlets.start, reach))
        return Triangles(faces.corners), np.where(faces.is_foliage, -1, faces.owner)

    def _snow_near(self, origin: Array, points: Array, reach: float, drop: float) -> Triangles:
        parts = [np.zeros((3, 3, 0))]
        world = points + origin[:, None]
        for index in np.flatnonzero(near_points(self._snow_boxes, world, reach, drop)):
            corners, boxes = self._snow_faces[index]
            parts.append(corners[:, :, near_points(boxes, world, reach, drop)] - origin[:, None, None])
        return Triangles(np.concatenate(parts, axis=2))

    @cached_property
    def _blankets(self) -> dict[LyingSnow, Blanket]:
        return {piece: self._in_world(piece) for piece in self.snow}

    @cached_property
    def _snow_faces(self) -> list[tuple[Array, tuple[Array, Array]]]:
        """The corners and the boxes of the triangles of each piece that has any."""
        corners = (one.vertices[:, one.triangles.T] for one in self._blankets.values() if one.quads.size)
        return [(one, (least(one), -least(-one))) for one in corners]

    @cached_property
    def _snow_boxes(self) -> tuple[Array, Array]:
        lows, highs = zip(*(boxes for _, boxes in self._snow_faces), strict=True)
        return np.transpose([low.min(axis=1) for low in lows]), np.transpose([high.max(axis=1) for high in highs])

    def _in_world(self, piece: LyingSnow) -> Blanket:
        """Return the thick snow, rounded as a mesh stores it, so that new and stored snow give the same icicles."""
        blanket, surfaces = piece.blanket, self._scene.surfaces_of(piece.carriers[0])
        vertices, foot, matrix = (
            one.astype(np.float32).astype(float) for one in (blanket.vertices, blanket.foot, piece.matrix)
        )
        placed = blanket._replace(vertices=vertices, foot=foot).transformed(matrix)
        if piece.piece and any(map(is_ridden, surfaces)):
            posed = posed_feet(piece.piece, foot.T, surfaces).T
            placed = placed._replace(vertices=placed.vertices + posed - placed.foot, foot=posed)
        return placed.thick
