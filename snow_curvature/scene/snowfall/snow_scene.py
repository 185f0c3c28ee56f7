"""A scene as a snowfall sees it, and what a snowfall hands back to be placed in it."""

import json
import uuid
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import NamedTuple, cast

import bpy

from ...geometry.arrays import Array
from ...geometry.snowfall.blankets import Blanket
from ...geometry.snowfall.layouts import Layout
from ...geometry.snowfall.options import Weather
from ...geometry.snowfall.planning import CELLS_PER_DEPTH
from ..ownership.records import recorded
from .awaiting import can_await
from .gathering import Surface, gather, is_finite, receiving
from .motion import is_deforming, moves_with
from .pieces import Objects, Pieces
from .riding import Binding, is_ridden
from .settings import weather_of
from .surroundings import Surroundings
from .track_makers import maker_by_member, track_makers

_NOTICEABLY_COARSER = 1.1  # times the wanted cell, from which the user is told of the budget


class SnowScene:
    """It is read once, and is void after any change to the scene."""

    def __init__(self, context: bpy.types.Context, makers: Iterable[bpy.types.Object] | None = None) -> None:
        """`makers` are the objects that make tracks, if they are about to be others than the scene records."""
        self.context, self.scene, self._depsgraph = context, context.scene, context.evaluated_depsgraph_get()
        self.pieces, surfaces = Pieces(self.scene), gather(self._depsgraph)
        self.makers = maker_by_member(self.scene, track_makers(self.scene) if makers is None else makers)
        surfaces = [one._replace(shelters=False) if one.item in self.makers else one for one in surfaces]
        self._broken = {surface.item for surface in surfaces if not is_finite(surface)}
        self._surfaces = [surface for surface in surfaces if surface.item not in self._broken]
        self.surroundings = Surroundings(self._depsgraph, self._surfaces)
        self.material: bpy.types.Material | None = None  # for new snow, once some has been placed

    def surfaces_for(self, sources: Objects, weather: Weather) -> list[Surface]:
        """Return the surfaces of these objects, each with its owner's number, and all that shelter them."""
        for item in self._broken.intersection(sources):
            raise ValueError(f"{item.name} has a coordinate that is NaN or infinite")
        return receiving(self._surfaces, sources, weather.keep_clear, self._depsgraph)

    def surfaces_of(self, item: bpy.types.Object | None) -> list[Surface]:
        return self.surroundings.surfaces.get(item, [])

    def can_await_snow(self, sources: Objects) -> bool:
        """Return whether an update would bring all these objects their snow.

        It passes over those that do not render.
        """
        return can_await(sources) and all(self.surroundings.is_shown(one) for one in sources if self.surfaces_of(one))

    def weather_of(self, carrier: bpy.types.Object) -> Weather | None:
        return weather_of(carrier, self.pieces, self.scene)

    def motion_of(self, item: bpy.types.Object) -> bpy.types.Object | None:
        """Return the object whose motion this one's snow shares; None if it stands still.

        A maker of tracks never does.
        """
        if item in self.makers and not is_deforming(item):
            return moves_with(item) or item
        return item if is_deforming(item) or any(map(is_ridden, self.surfaces_of(item))) else moves_with(item)


@dataclass
class Plan:
    """How a piece was made. Its record holds this, so that a part of it can be made again."""

    weather: list[object]  # as `weather_key` gives it
    cell: float  # the width of its finest cells
    fall: str = field(default_factory=lambda: uuid.uuid4().hex)  # the same for the pieces of one snowfall
    origin: list[float] = field(default_factory=list)  # of the snowfall's coordinates, in the world
    offset: list[float] = field(default_factory=list)  # of the piece's own origin from there
    layouts: list[Layout] = field(default_factory=list)  # its grids; none if it cannot be made again in parts
    kind: str = ""  # for snow that instances share: of what, as `shared_instances.kind_of` names it
    to_member: list[list[float]] = field(default_factory=list)  # and from its space to that of their first mesh

    @classmethod
    def of(cls, piece: bpy.types.Object) -> "Plan":
        values = json.loads(recorded(piece, "plan"))
        return cls(
            **values | {"layouts": [Layout(*one) for one in values["layouts"] if len(one) == len(Layout._fields)]}
        )

    @property
    def depth(self) -> float:
        return cast(float, self.weather[0])

    def as_text(self) -> str:
        return json.dumps(asdict(self), separators=(",", ":"))


class SnowMesh(NamedTuple):
    """One mesh of snow, and where it lies. Owners and carriers count the snowfall's sources."""

    blanket: Blanket | None  # None if `reused` serves
    places: dict[int, list[Array]]  # by owner: from the blanket's space to the world
    plan: Plan
    surfaces: list[Surface]  # which it may ride, as they lie under the first of its places
    binding: Binding = Binding({}, [])
    reused: bpy.types.Mesh | None = None

    @property
    def first_place(self) -> Array:
        return next(iter(self.places.values()))[0]


class Snowfall(NamedTuple):
    """New snow of one weather, worked out before anything in the scene changes."""

    sources: Objects
    weather: Weather
    meshes: list[SnowMesh]
    replaced: Objects  # the pieces whose place it takes
    confirmed: Objects = []  # those that turned out to be right as they are
    unreadable: list[str] = []  # the materials whose holes it may have missed
    assumes_centimetres: bool = False
    is_coarse: bool = False  # it only stands in, and its sources await their snow

    @property
    def vertex_count(self) -> int:
        return sum(len(mesh.blanket.owner) for mesh in self.meshes if mesh.blanket)

    @property
    def message(self) -> str:
        detail = "coarse at first" if self.is_coarse else f"with {self.vertex_count:,} vertices"
        return f"Snow {self.weather.depth:.3g} deep, {detail}"

    @property
    def warnings(self) -> list[str]:
        cell, wanted = max((mesh.plan.cell for mesh in self.meshes), default=0), self.weather.depth / CELLS_PER_DEPTH
        coarse = f"To stay within the vertex budget, the snow has cells of up to {cell:.2g} in place of {wanted:.2g}"
        solid = (
            f"Snow lies on all of {', '.join(self.unreadable)}: only transparency from an image's pixels can be read"
        )
        unit = "The objects are so large that a unit was taken for a centimetre. If it is a metre, set Depth"
        is_cut = cell > _NOTICEABLY_COARSER * wanted and not self.is_coarse
        cases = {coarse: is_cut, solid: self.unreadable, unit: self.assumes_centimetres}
        return [warning for warning, applies in cases.items() if applies]
