"""The shader variant key: all of a look that decides which shaders draw it. The rest of the look is uniforms."""

from dataclasses import dataclass

from ..lighting.look import Look
from ..lighting.models import MODELS
from ..lighting.models.model import Model
from ..lighting.settings.conditions import (
    has_detail,
    has_object_light,
    has_real_light,
    is_enhanced,
    is_lit,
    uses_sharpening,
)


@dataclass(frozen=True)
class Features:
    """Which effects are on. One that is off is left out of the shaders and has no pass."""

    shadows: bool
    glitter: bool
    bloom: bool
    relief: bool
    projected_normal_map: bool
    uv_normal_map: bool
    thin_cover: bool
    object_light: bool

    @classmethod
    def of(cls, look: Look, has_normal_map: bool) -> "Features":
        has_sun = bool(look.sunlight.any()) if has_real_light(look) else look.sun_elevation > 0
        is_snow = has_detail(look)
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
            object_light=look.view == "SHADED" and look.shading == "PIXEL" and has_object_light(look),
            thin_cover=look.view == "SHADED" and look.shading == "PIXEL" and look.thin_cover,
        )

    @property
    def defines(self) -> tuple[str, ...]:
        return tuple(name.upper() for name, is_on in vars(self).items() if is_on)


@dataclass(frozen=True)
class VariantKey:
    view: str
    model: Model | None  # None in a view of data
    shading: str
    data_mode: str
    features: Features
    sharpens: bool
    enhances: bool
    over_scene: bool  # Blender has drawn the same scene into the target already
    is_pane: bool  # of a split view
    keeps_depth: bool  # the target's depth matters, to Blender or to the strokes

    @classmethod
    def of(cls, look: Look, has_normal_map: bool, over_scene: bool, is_pane: bool) -> "VariantKey":
        lit, is_shaded = is_lit(look), look.view == "SHADED"
        return cls(
            view=look.view,
            model=MODELS[look.model] if lit else None,
            shading=look.shading if lit else "PIXEL",
            data_mode="INTERPOLATED" if lit else look.data_mode,
            features=Features.of(look, has_normal_map),
            sharpens=uses_sharpening(look),
            enhances=is_shaded and is_enhanced(look),
            over_scene=over_scene,
            is_pane=is_pane and is_shaded,
            keeps_depth=over_scene or look.directions != "NONE",
        )

    @property
    def is_deferred(self) -> bool:
        return bool(self.features.defines) and self.shading == "PIXEL"

    @property
    def reads_curvature(self) -> bool:
        return self.enhances or bool(self.model and self.model.is_snow)

    @property
    def model_source(self) -> str:
        return self.model.shader if self.model else ""

    @property
    def look_defines(self) -> tuple[str, ...]:
        """The preprocessor names for the view and the kind of model, for shaders that light or display a point."""
        is_style, is_display_referred = (
            (not self.model.is_snow, self.model.is_display_referred) if self.model else (False, False)
        )
        return (f"VIEW_{self.view}", *switches(IS_STYLE=is_style, IS_DISPLAY_REFERRED=is_display_referred))


def switches(**conditions: bool) -> tuple[str, ...]:
    """Return the names of the keyword arguments that are true."""
    return tuple(name for name, holds in conditions.items() if holds)
