"""A value for every setting: all that the renderer needs to know of the settings."""

import numpy as np

from ..geometry.arrays import Array
from ..geometry.options import OPTIONS
from ..setting import Values
from .settings import LOOK_SETTINGS


class Look(Values):
    table = LOOK_SETTINGS | {name: OPTIONS[name] for name in ("method", "radius", "boundary")}  # for the data views
    # Facts of the scene that are not settings.
    unit = "m"
    has_normal_map = False
    ground_tint = (1.0, 1.0, 1.0)  # of the backdrop below the horizon

    @property
    def is_split(self) -> bool:
        return self.split_view and self.view == "SHADED"

    @property
    def sun_direction(self) -> Array:
        return direction(self.sun_elevation, self.sun_azimuth)

    @property
    def sunlight(self) -> Array:
        """The sun's color and strength, fading out over its last degree above the horizon."""
        return np.array(self.sun_color) * self.sun_strength * np.clip(np.degrees(self.sun_elevation), 0.0, 1.0)

    @property
    def skylight(self) -> Array:
        return np.array(self.sky_color) * self.sky_strength

    @property
    def haze_density(self) -> float:
        """Per unit of length. Only Natural has air."""
        return 3 / self.visibility if self.haze and self.model == "NATURAL" else 0.0

    @property
    def exposure_factors(self) -> Array:
        """Per channel. Adapting follows only the sun's height, so that the strengths keep their effect."""
        if not self.adapt_exposure:
            return np.full(3, 2.0**self.exposure)
        now, usual = (
            self.skylight + 1e-9 + np.array(self.sun_color) * self.sun_strength * (0.15 + 0.85 * np.sin(max(height, 0)))
            for height in (self.sun_elevation, LOOK_SETTINGS["sun_elevation"].default)
        )
        # A high sun's color is balanced out too, or it would turn all the snow beige. A low one keeps its warmth.
        change = usual / now if now.sum() > usual.sum() else np.full(3, usual.sum() / now.sum())
        return 2.0**self.exposure * change**0.85


def direction(elevation: float, azimuth: float) -> Array:
    """The unit vector at an elevation above the horizon and an azimuth clockwise from +Y."""
    return np.array([np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth), np.sin(elevation)])


def angles(vector: Array) -> tuple[float, float]:
    """The elevation and azimuth of a direction."""
    x, y, z = vector
    return float(np.arctan2(z, np.hypot(x, y))), float(np.arctan2(x, y) % (2 * np.pi))
