"""What wind does to the depth: drifts in the lee, hollows scoured around obstacles, and dunes on open ground."""

import numpy as np

from ..arrays import Array
from ..steps import Progress, Steps
from .noise import noise, smoothstep
from .sheets import Sheet
from .shelter import heights

LONGEST_DRIFT = 22  # in depths


def wind_factor(sheet: Sheet, corners: Array, upwind: Array, wind: float, seed: int) -> Steps[Array]:
    """To multiply the depth by. `upwind` is a unit vector in the plane."""
    place, unit = sheet.centre, max(sheet.grid.depth, 1.5)
    depth, margin = sheet.grid.depth, (LONGEST_DRIFT + 4) * unit
    tops = heights(corners, place[:2].min(axis=1) - margin, place[:2].max(axis=1) + margin, 0.5 * unit)
    across = np.array([-upwind[1], upwind[0]])
    streamed = np.array([0.3 * upwind @ place[:2], across @ place[:2], place[2]])
    sway, dunes = noise(streamed, 7 * unit, seed, 10), noise(streamed, 9 * unit, seed, 11)

    def rise(offset: Array) -> Array:
        """Of what stands there, above both the node and its slope."""
        return np.maximum(tops.at(place[:2] + offset) - place[2] - np.maximum((offset * sheet.slope).sum(axis=0), 0), 0)

    lee = np.zeros(len(sheet))
    for distance in np.arange(0.7, LONGEST_DRIFT, 0.7) * unit:
        yield Progress("Drifting", 0.6)
        height = rise(distance * (upwind[:, None] + 0.22 * sway * across[:, None]))
        tail = np.minimum(6 * height, LONGEST_DRIFT * unit) + 1e-9
        lee = np.maximum(lee, np.minimum(height / depth, 2.2) * smoothstep(1.0, 0.1, distance / tail))
    scour = np.zeros(len(sheet))
    for turn in np.linspace(-1.9, 1.9, 7):  # the obstacle is downwind, or beside
        heading = -np.cos(turn) * upwind + np.sin(turn) * across
        for distance in (0.9, 1.8, 2.7):
            scour += smoothstep(0.7, 2.5, rise(distance * unit * heading[:, None]) / unit) / 6
    lee, scour = sheet.diffused(lee, 0.8 * unit), sheet.diffused(np.minimum(scour, 1), 0.45 * unit)
    crests = 0.45 - np.sqrt(dunes * dunes + 0.003)  # folded noise has sharp ridges
    exposed = np.tanh(-2 * (upwind @ sheet.slope))  # slopes that face the wind are stripped
    shaped = 1 + wind * (lee * (0.85 + 0.25 * dunes) + 0.55 * crests - 0.35 * sheet.diffused(exposed, unit))
    return shaped * (1 - 0.9 * np.sqrt(wind) * scour / (1 + lee * lee))
