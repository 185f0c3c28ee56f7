"""What the sidebar's controls would act on, so that each can be greyed out where it has no effect."""

from functools import cached_property
from typing import Any

import bpy

from ...scene.flakes.objects import flakes_in
from ...scene.ownership.materials import is_snow_material
from ...scene.selection import can_show_snow, chosen
from ...scene.settings import has_thin_cover, shows_snow
from ...scene.snowfall.pieces import Objects, Pieces, is_adopted, is_fallen_snow
from ...scene.snowfall.settings import settings_of
from ..operators.paint import active_piece


class Subject:
    """The selection, as one drawing of a panel sees it."""

    def __init__(self, context: bpy.types.Context) -> None:
        self._context, self.scene = context, context.scene
        self.objects = chosen(context, lambda _item: True)
        self.active = next(iter(self.objects), None)

    @cached_property
    def pieces(self) -> Pieces:
        return Pieces(self.scene)

    @cached_property
    def piece(self) -> bpy.types.Object | None:
        return active_piece(self._context, self.pieces)

    @cached_property
    def carriers(self) -> Objects:
        """What the selected snow lies on, the active snow's first. With nothing selected, the largest piece's."""
        live = set(filter(is_adopted, self.pieces.live))
        largest = sorted(live, key=lambda piece: (-len(piece.data.vertices), piece.name))[:1]
        objects = self.objects if self._context.selected_objects else largest
        groups = (self.pieces.carriers_of(item) if item in live else [item] for item in objects)
        listed = dict.fromkeys(item for group in groups for item in group)
        return [item for item in listed if not is_fallen_snow(item) and settings_of(item, self.pieces)]

    @property
    def scope(self) -> str:
        """A line on which snow the settings belong to."""
        if not self._context.selected_objects:
            return "All snow"
        if len(self.carriers) > 1:
            return f"Snow on {len(self.carriers)} objects"
        name = self.carriers[0].name
        return f"Snow on {name}" if self.pieces.on(self.carriers, self.pieces.live) else f"None lies on {name}"

    @property
    def has_old_snow(self) -> bool:
        return not all(map(is_adopted, self.pieces.on(self.objects[:1], self.pieces.live)))

    @cached_property
    def snowfall(self) -> Any:
        """The settings that the active object's snow fell with, or None."""
        return settings_of(self.carriers[0], self.pieces) if self.carriers and not self.has_old_snow else None

    @cached_property
    def surfaces(self) -> Objects:
        """The selected objects that can be turned into snow. Fallen snow is that already."""
        return [
            item for item in self.objects if can_show_snow(item) and not (is_fallen_snow(item) and shows_snow(item))
        ]

    @property
    def turned(self) -> Objects:
        return list(filter(shows_snow, self.surfaces))

    @property
    def is_covered(self) -> bool:
        return any(has_thin_cover(item, self.scene) for item in self.turned)

    @property
    def feels_wind(self) -> bool:
        return self._has_ripples or bool(flakes_in(self.scene))

    @property
    def _has_ripples(self) -> bool:
        return bool(self.turned or (self.snowfall and self.snowfall.wind > 0))

    @property
    def has_only_calm_snow(self) -> bool:
        """Whether the selection has fallen snow, and nothing on which wind leaves ripples."""
        return bool(self.snowfall) and not self._has_ripples

    @cached_property
    def scene_has_snow(self) -> bool:
        materials = (material for material in bpy.data.materials if material.users)
        is_shown = any(map(shows_snow, self.scene.objects)) or bool(flakes_in(self.scene))
        return is_shown or any(map(is_snow_material, materials))

    @property
    def scene_has_season(self) -> bool:
        """Whether anything obeys Amount and Melt."""
        covered = (has_thin_cover(item, self.scene) for item in self.scene.objects if shows_snow(item))
        return any(map(is_adopted, self.pieces.live)) or any(covered)
