"""A snapshot of every setting's value, and the light that follows from them. Colors are linear Rec.709."""

from typing import Any, Self

import numpy as np

from ..geometry.arrays import Array
from ..geometry.options import OPTIONS
from ..geometry.transforms import direction
from ..setting import Values
from . import constants as const
from .settings import LOOK_SETTINGS, stated_values
from .settings.superseded import OWN_WINDS

STUDIO_TINT = (0.42, 0.5, 0.62)  # of the ground under an object, which would vanish against white
_METERED_SHADE = 0.15  # the share of the sun that metering counts even at sunset; less brightens dusk more
_VISIBLE_OPTICAL_DEPTH = 3  # at the distance Visibility, where 5% of the contrast is left
_ADAPTATION = 0.85  # the share of a change in stops that is made up for; at 1, noon and dusk are equally bright


class Look(Values):
    """The value of each look setting as an attribute, with the few facts of the scene that shading needs."""

    table = LOOK_SETTINGS | {name: OPTIONS[name] for name in ("method", "radius", "boundary")}  # for the data views
    # Facts of the scene that are not settings.
    unit = "m"
    has_normal_map = False
    snow_amount, snow_melt = 1.0, 0.0  # the scene's custom properties of these names
    ground_tint = (1.0, 1.0, 1.0)  # of the backdrop below the horizon
    metered_normal = (0.0, 0.0, 1.0)  # the mean normal of a framed landscape, as its camera sees it

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self._follow_wind([wind.name for wind in OWN_WINDS if wind.name not in values])

    def replace(self, **values: Any) -> Self:
        changed = super().replace(**values)
        changed._follow_wind([name for name in self._following if name not in values])
        return changed

    @classmethod
    def read(cls, holder: Any) -> Self:
        return cls(**stated_values(holder, cls.table))

    def _follow_wind(self, names: list[str]) -> None:
        self._following = names
        self.values |= dict.fromkeys(names, (self.wind_from + np.pi) % (2 * np.pi))

    @property
    def is_split(self) -> bool:
        return self.split_view and self.view == "SHADED"

    @property
    def sun_direction(self) -> Array:
        """The unit vector towards the sun, in the world."""
        return direction(self.sun_elevation, self.sun_azimuth)

    @property
    def sunlight(self) -> Array:
        """The RGB radiance of white ground that faces the sun. It fades over the last degree above the horizon."""
        return np.array(self.sun_color) * self.sun_strength * np.clip(np.degrees(self.sun_elevation), 0.0, 1.0)

    @property
    def skylight(self) -> Array:
        """The RGB radiance of white ground under the sky alone."""
        return np.array(self.sky_color) * self.sky_strength

    @property
    def haze_density(self) -> float:
        """The air's extinction coefficient per unit of length, by Koschmieder's law. Only Natural has air."""
        return _VISIBLE_OPTICAL_DEPTH / self.visibility if self.haze and self.model == "NATURAL" else 0.0

    @property
    def tone_form(self) -> float:
        """The `form` of the tone curve, from 0 to 1. It is 0 for all models but Natural."""
        return self.sun_form * (self.model == "NATURAL")

    @property
    def horizon_color(self) -> Array:
        """The RGB radiance of the air at the horizon, into which aerial perspective fades distant things."""
        sky = self.skylight
        cyan = max(sky[2] - sky[0], 0) * np.array(const.SKY_CYAN)
        return const.HORIZON_SKY * sky + cyan + const.HORIZON_SUN * self.sunlight

    @property
    def exposure_factors(self) -> Array:
        """The three factors by which red, green and blue light are multiplied before the tone curve.

        Adapting follows only the sun's direction, so that the strengths keep their effect.
        """
        if not self.adapt_exposure:
            return np.full(3, 2.0**self.exposure)
        level = np.sin(max(self.sun_elevation, 0))
        seen = level + self.tone_form * max(self.sun_direction @ self.metered_normal - level, 0) * self.sunlight.any()
        usual_level = np.sin(LOOK_SETTINGS["sun_elevation"].default)
        now, usual = (
            self.skylight + 1e-9 + np.array(self.sun_color) * self.sun_strength * share
            for share in _METERED_SHADE + (1 - _METERED_SHADE) * np.array([seen, usual_level])
        )
        # A high sun's color is balanced out too, or it would turn all the snow beige. A low one keeps its warmth.
        change = usual / now if now.sum() > usual.sum() else np.full(3, usual.sum() / now.sum())
        return 2.0**self.exposure * change**_ADAPTATION
