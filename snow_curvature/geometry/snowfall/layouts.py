"""The grids that a snowfall is made on. They are stored with the snow, so that a part can be made again to match."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..steps import Steps
from ..transforms import direction
from .blankets import RINGS, Blanket
from .faces import Faces
from .options import Weather
from .settling import Conditions, Window, grid_origin, settle, upwind_of

PLASTER_WIND = 0.25  # from which on snow sticks to walls
_PLASTER_SINE = 0.94  # of its fall's angle from the vertical, 70°; more reaches further up under eaves
_PLASTER_UPNESS = 0.8  # faces steeper than this cosine get plaster; more doubles the snow on roofs
_PLASTER_DEPTH = 0.45  # depths in full wind; more hides the wall's own shape
_CALM_PATCHINESS, _PATCHINESS_PER_WIND = 1.25, 0.7  # less patchiness whitens more of a wall
_NOON_ELEVATION = np.radians(35)  # lower makes more of the difference between sunny and shaded slopes


class Layout(NamedTuple):
    """One grid. An odd number is that of the plaster, which wind drives onto the steep faces of the grid before it."""

    number: int
    cell: float
    origin: tuple[float, ...]  # in the grid's own axes and the faces' units

    @property
    def is_plaster(self) -> bool:
        return self.number > 0 and self.number % 2 == 1

    @classmethod
    def around(cls, number: int, faces: Faces, weather: Weather, cell: float) -> "Layout | None":
        """Return a grid with room for the snow on these faces, or None if they hold none."""
        layout = cls(number, cell, ())
        faces, weather = layout._as_seen(faces, weather)
        if not faces.holds_snow.any():
            return None
        return cls(number, cell, tuple(grid_origin(faces, weather.depth, cell).tolist()))

    def turn(self, weather: Weather) -> Array:
        """Return the 3 × 3 matrix from the world's axes to the grid's, in which its snow falls along −Z."""
        if not self.is_plaster:
            return np.eye(3)
        x, y = upwind_of(weather)
        up = np.array([_PLASTER_SINE * x, _PLASTER_SINE * y, np.sqrt(1 - _PLASTER_SINE**2)])
        return np.array([[-y, x, 0], np.cross(up, [-y, x, 0]), up])

    def columns_over(self, box: Array, weather: Weather) -> Array:
        """Return the range of columns, [low or high, x or y], that a box, [low or high, axis], lies in."""
        corners = (np.array(list(product(*box.T))) @ self.turn(weather).T - self.origin)[:, :2] / self.cell
        return np.array([np.floor(corners.min(axis=0)), np.ceil(corners.max(axis=0))])

    def has_room_for(self, faces: Faces, weather: Weather) -> bool:
        """Return whether the grid, which has no end but on its low sides, reaches all that holds snow."""
        fitting = Layout.around(self.number, faces, weather, self.cell)
        return fitting is None or bool((np.subtract(fitting.origin, self.origin) > -0.5 * self.cell).all())

    def snow_on(self, faces: Faces, weather: Weather, window: Window | None = None) -> Steps[Blanket | None]:
        """Return the snow on the faces, in their units and axes; with a window, only that in its columns."""
        turn, noon = self.turn(weather), weather.noon_direction
        to_sun = None if noon is None else turn @ direction(_NOON_ELEVATION, noon)
        patchiness = (_CALM_PATCHINESS - _PATCHINESS_PER_WIND * weather.wind) * self.is_plaster
        conditions = Conditions(self.cell, np.array(self.origin), window, patchiness, to_sun)
        made = yield from settle(*self._as_seen(faces, weather), conditions)
        if made is None:
            return None
        made.node[2] += RINGS * self.number
        return made._replace(vertices=turn.T @ made.vertices, foot=turn.T @ made.foot) if self.is_plaster else made

    def _as_seen(self, faces: Faces, weather: Weather) -> tuple[Faces, Weather]:
        """Plaster is a thin, calm snowfall from the side."""
        if not self.is_plaster:
            return faces, weather
        steep = faces.receiving(faces.upness < _PLASTER_UPNESS)
        thin = weather.replace(depth=_PLASTER_DEPTH * weather.wind * weather.depth, wind=0)
        return replace(steep, corners=np.tensordot(self.turn(weather), faces.corners, 1)), thin
