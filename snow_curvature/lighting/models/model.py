"""What a lighting model is. Its terms are written once, for any kind of value that has arithmetic.

`m` supplies the functions, for arrays (`numpy_form`) or shader nodes, and `c` the settings by name.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...setting import Choice, Setting

UP = (0.0, 0.0, 1.0)


@dataclass
class Point:
    """What a model knows of a place on the surface. Directions are in the world."""

    normal: Any
    to_eye: Any
    k: Any  # dimensionless and concave-positive
    sunlit: Any = 1.0  # the share of the sun that no cast shadow hides
    reach: Any = 1.0  # the same, but counting light that has passed through a little snow
    occlusion: Any = 0.0  # ambient occlusion: the share of the sky that the surroundings hide
    seen_normal: Any = None  # the mean normal of those surroundings


@dataclass
class Terms:
    """The factors and summands by which a model departs from Lambertian shading.

    The baked light is albedo · (ambient · skylight + (gain · max(N·L, 0) · sunlit + bounce) · sunlight).
    """

    ambient: Any = 1.0
    gain: Any = 1.0
    bounce: Any = 0.0
    subsurface: Any = 0.0  # radiance that is added
    sky_form: Any = 0.0  # added to `ambient`, but not baked
    sheen: Any = 0.0  # added to the albedo in direct sunlight, and not baked


def plain_terms(_m: Any, _c: Any, _point: Point) -> Terms:
    """Return the neutral terms, which give Lambertian shading."""
    return Terms()


@dataclass(frozen=True, eq=False)
class Model:
    """A lighting model's record: its menu entry, its shader, its settings and its formulas."""

    choice: Choice
    shader: str  # defines `model_terms` for snow, or `styled` for a style
    settings: tuple[Setting, ...] = ()
    terms: Callable[[Any, Any, Point], Terms] = plain_terms
    term_names: tuple[str, ...] = ()  # the fields of Terms that it sets
    glow_facing: Callable[[Any], float] = lambda look: 0.5  # the N·V at which its subsurface term is strongest
    needs_surroundings: bool = False
    has_highlight: bool = True
    is_display_referred: bool = False  # it gives display colors, not light

    @property
    def is_snow(self) -> bool:
        """Whether the model has terms of its own. The others are styles, which can be enhanced to depict shape."""
        return self.terms is not plain_terms


def bell(m: Any, x: Any, center: Any, width: Any) -> Any:
    """Return the Gaussian exp(−(x − center)²/width), whose peak is 1."""
    offset = x - center
    return m.exp(-(offset * offset) / width)


# fmt: off
CREST_TINT = Setting("subsurface_tint", "Crest Tint", "color", (0.8, 0.9, 1.0),
                     "The tint of light that shines through crests; its complement is taken away", symbol="1 − C_SS")
# fmt: on
