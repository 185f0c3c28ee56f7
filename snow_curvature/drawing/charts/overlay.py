"""What lies on top of the picture: the legend, the plots and the split view's captions."""

from ...lighting.fields.fields import Overview
from ...lighting.inspection.shown_values import ShownValues, wording
from ...lighting.look import Look
from ...lighting.models import MODELS
from ...lighting.settings.conditions import SCALAR_VIEWS
from . import charts
from .sketch import Sketch

GAP = 6


def cards(overviews: list[Overview], look: Look, shown_values: ShownValues) -> list[Sketch]:
    """Return the legend and the plots that the look asks for, from the bottom of the stack up."""
    words, sketches = wording(look, overviews[0]), []
    if look.show_legend and look.view in SCALAR_VIEWS:
        sketches.append(charts.legend(look, shown_values, words))
    if look.show_plots:
        sketches.append(charts.responses(look, overviews))
        sketches += [charts.histogram(look, shown_values, words, clipped) for clipped in (True, False)]
    return sketches


def stack_size(sketches: list[Sketch]) -> tuple[float, float]:
    """Return the width and height of the stacked cards with their gaps, in pixels at a scale of 1."""
    return charts.WIDTH + 2 * GAP, sum(sketch.height + GAP for sketch in sketches) + GAP


def draw_cards(sketches: list[Sketch], size: tuple[int, int], scale: float, left: float, room: float) -> None:
    """Draw the cards stacked in the bottom left corner, shrunk if they are higher than `room` pixels."""
    width, height = stack_size(sketches)
    scale = min(scale, room / height, (size[0] - left) / width)
    bottom = GAP * scale
    for sketch in sketches if scale > 0.2 else ():
        sketch.draw(left + GAP * scale, bottom, scale, size)
        bottom += (sketch.height + GAP) * scale


def draw_split(look: Look, size: tuple[int, int], scale: float) -> None:
    x = round(look.split_position * size[0])
    divider = Sketch(2, size[1])
    divider.boxes(-1, 0, 1, size[1], (0.11, 0.11, 0.12, 0.9))
    divider.draw(x, 0, 1, size)
    plain = charts.caption("Plain")
    model = charts.caption(MODELS[look.model].choice.label)
    plain.draw(x - (plain.width + GAP) * scale, GAP * scale, scale, size)
    model.draw(x + GAP * scale, GAP * scale, scale, size)
