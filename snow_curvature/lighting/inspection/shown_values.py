"""The figures behind one picture: the shown values' spread, their color range, and what to call them."""

from dataclasses import dataclass
from typing import NamedTuple

from ..fields.fields import Distribution, Overview
from ..look import Look
from ..settings.inspection import VIEWS
from .color_maps import color_limits


class Wording(NamedTuple):
    """A legend's title, and its words for the two signs."""

    title: str
    negative: str
    positive: str


@dataclass(frozen=True)
class ShownValues:
    """The distribution of the values in a picture, and the magnitudes at which their colors end."""

    distribution: Distribution
    limits: tuple[float, float]

    @classmethod
    def of(cls, overviews: list[Overview], look: Look) -> "ShownValues":
        """Return the figures of a data view, or else of the values that drive the model, over all objects."""
        shown = Distribution.merged([overview.data or overview.source for overview in overviews])
        return cls(shown, color_limits(shown.values, shown.weights, shown.floor, look, look.view, shown.crests))


def wording(look: Look, overview: Overview) -> Wording:
    """Return the legend's words for what the look shows, with the unit in the title."""
    labels = {view.name: view.label for view in VIEWS}
    is_difference = look.view == "DIFFERENCE" and overview.data is not None
    field = look.source if overview.data is None else look.compare_field if is_difference else look.view
    if field == "ATTRIBUTE":
        return Wording(look.view_attribute if overview.data else look.source_attribute, "negative", "positive")
    units = {"GAUSSIAN": f" (1/{look.unit}²)", "SHAPE_INDEX": ""}.get(field, f" (1/{look.unit})")
    if is_difference:
        return Wording(f"Difference in {labels[field]}{units}", "ours is lower", "ours is higher")
    sides = {"GAUSSIAN": ("saddle", "convex or concave"), "CURVEDNESS": ("", "convex or concave")}
    return Wording(labels[field] + units, *sides.get(field, ("concave", "convex")))
