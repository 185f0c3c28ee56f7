"""Which effects a picture needs. One that is off is left out of the shaders and has no pass."""

from dataclasses import dataclass

from ..lighting.look import Look
from ..lighting.settings.conditions import has_detail, has_real_light


@dataclass(frozen=True)
class Features:
    shadows: bool
    glitter: bool
    bloom: bool
    relief: bool
    projected_normal_map: bool
    uv_normal_map: bool

    @classmethod
    def of(cls, look: Look, has_normal_map: bool) -> "Features":
        has_sun, is_snow = (
            bool(look.sunlight.any()) if has_real_light(look) else look.sun_elevation > 0,
            has_detail(look),
        )
        glitter = is_snow and has_sun and look.glitter and look.view in ("SHADED", "GLITTER")
        relief = is_snow and look.relief and look.view == "SHADED"
        by_uvs = relief and has_normal_map and look.normal_map_uv
        return cls(
            shadows=has_sun and look.shadows and look.view in ("SHADED", "SHADOWS", "GLITTER", "SUBSURFACE"),
            glitter=glitter,
            bloom=glitter and look.bloom > 0,
            relief=relief and not by_uvs,
            projected_normal_map=relief and has_normal_map and not by_uvs,
            uv_normal_map=by_uvs,
        )

    @property
    def defines(self) -> tuple[str, ...]:
        return tuple(name.upper() for name, is_on in vars(self).items() if is_on)
