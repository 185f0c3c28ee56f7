"""The fallen snow as it will lie once some snowfalls are placed, for what is worked out on top of it."""

from dataclasses import dataclass
from functools import cached_property

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.snowfall.blankets import Blanket
from .names import PLACES
from .pieces import Objects, anchor_of, is_adopted
from .snow_scene import Plan, Snowfall, SnowScene
from .storing import has_blanket, read_blanket


@dataclass(eq=False)
class LyingSnow:
    """One piece, which exists already or is about to."""

    carriers: Objects  # its anchor first
    matrix: Array  # from its own space to the world
    depth: float
    source: Blanket | bpy.types.Object  # the new snow, or the piece that stays

    @property
    def piece(self) -> bpy.types.Object | None:
        """The object, or None if the snow is yet to be placed."""
        return None if isinstance(self.source, Blanket) else self.source

    @cached_property
    def blanket(self) -> Blanket:
        """The snow in its own space, with its dusting. Its owners and carriers mean nothing here."""
        return self.source if isinstance(self.source, Blanket) else read_blanket(self.source.data)


def lying_snow(scene: SnowScene, snowfalls: list[Snowfall]) -> list[LyingSnow]:
    """Return the pieces that stay and those that come, without snow on scattered instances or of release 2.0."""
    replaced = {piece for snowfall in snowfalls for piece in snowfall.replaced}
    found = [
        LyingSnow(scene.pieces.carriers_of(piece), np.array(piece.matrix_world), Plan.of(piece).depth, piece)
        for piece in scene.pieces.live
        if piece not in replaced and anchor_of(piece) and not scene.pieces.is_orphan(piece) and _is_plain(piece)
    ]
    for snowfall in snowfalls:
        for mesh in snowfall.meshes:
            single = {owner: places[0] for owner, places in mesh.places.items() if len(places) == 1}
            if not single:
                continue
            blanket = mesh.blanket or read_blanket(mesh.reused)
            under = [] if mesh.plan.kind else np.unique(blanket.carrier).tolist()
            for owner, place in single.items():
                carriers = [snowfall.sources[number] for number in dict.fromkeys([owner, *under])]
                found.append(LyingSnow(carriers, place, snowfall.weather.depth, blanket))
    return found


def _is_plain(piece: bpy.types.Object) -> bool:
    return is_adopted(piece) and has_blanket(piece.data) and PLACES not in piece.data.attributes
