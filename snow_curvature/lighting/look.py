"""A value for every setting: all that the renderer needs to know of the settings."""

import numpy as np

from ..geometry.arrays import Array
from ..geometry.options import OPTIONS
from ..geometry.transforms import direction
from ..setting import Values
from . import constants as const
from .settings import LOOK_SETTINGS

STUDIO_TINT = (0.42, 0.5, 0.62)  # of the ground under an object, which would vanish against white


class Look(Values):
    table = LOOK_SETTINGS | {name: OPTIONS[name] for name in ("method", "radius", "boundary")}  # for the data views
    # Facts of the scene that are not settings.
    unit = "m"
    has_normal_map = False
    ground_tint = (1.0, 1.0, 1.0)  # of the backdrop below the horizon
    metered_normal = (0.0, 0.0, 1.0)  # the mean of a framed landscape, as its camera sees it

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
    def tone_form(self) -> float:
        """The other models keep the tone curve that their looks were made with."""
        return self.sun_form * (self.model == "NATURAL")

    @property
    def horizon_color(self) -> Array:
        """Of the air, into which distant things fade."""
        sky = self.skylight
        cyan = max(sky[2] - sky[0], 0) * np.array(const.SKY_CYAN)
        return const.HORIZON_SKY * sky + cyan + const.HORIZON_SUN * self.sunlight

    @property
    def exposure_factors(self) -> Array:
        """Per channel. Adapting follows only the sun's direction, so that the strengths keep their effect."""
        if not self.adapt_exposure:
            return np.full(3, 2.0**self.exposure)
        level = np.sin(max(self.sun_elevation, 0))
        seen = level + self.tone_form * max(self.sun_direction @ self.metered_normal - level, 0) * self.sunlight.any()
        now, usual = (
            self.skylight + 1e-9 + np.array(self.sun_color) * self.sun_strength * (0.15 + 0.85 * lit)
            for lit in (seen, np.sin(LOOK_SETTINGS["sun_elevation"].default))
        )
        # A high sun's color is balanced out too, or it would turn all the snow beige. A low one keeps its warmth.
        change = usual / now if now.sum() > usual.sum() else np.full(3, usual.sum() / now.sum())
        return 2.0**self.exposure * change**0.85
