"""The legend and the plots."""

import numpy as np

from ...geometry.arrays import Array
from ...lighting.color import to_srgb
from ...lighting.fields.fields import Overview
from ...lighting.inspection.color_maps import map_colors
from ...lighting.inspection.responses import response_curves, sampled_k
from ...lighting.inspection.shown_values import ShownValues, Wording
from ...lighting.look import Look
from .sketch import INK, Color, Sketch

WIDTH = 290
_LEFT, _RIGHT = 12.0, WIDTH - 12.0
_BINS = 64
_PAPER: Color = (0.11, 0.11, 0.12, 1.0)
_FAINT: Color = (0.68, 0.68, 0.7, 1.0)
_BARS: Color = (0.42, 0.44, 0.48, 1.0)
_CURVES: tuple[Color, ...] = ((1.0, 0.72, 0.25, 1.0), (0.4, 0.75, 1.0, 1.0), (0.95, 0.55, 0.8, 1.0))


def legend(look: Look, shown_values: ShownValues, words: Wording) -> Sketch:
    sketch = _card(words.title, 78)
    edges = np.linspace(_LEFT, _RIGHT, 130)
    sketch.boxes(edges[:-1], 38, edges[1:], 52, _colors(np.linspace(-1, 1, 129), (1, 1), look))
    _axis(sketch, 24, -shown_values.limits[0], shown_values.limits[1], zero_at=0.5)
    _sides(sketch, 9, words.negative, words.positive)
    return sketch


def histogram(look: Look, shown_values: ShownValues, words: Wording, clipped: bool) -> Sketch:
    """Return a card with the area that has each shown value, within the color range if `clipped`.

    Over the whole range the height is logarithmic, so that the rare extremes show.
    """
    shown = shown_values.distribution
    low, high = (-shown_values.limits[0], shown_values.limits[1]) if clipped else (shown.lowest, shown.highest)
    if high - low < shown.floor:
        low, high = low - shown.floor, high + shown.floor
    sketch = _card("Within the color range" if clipped else words.title, 112)
    sketch.text("area" if clipped else "log area", _RIGHT, 96, 1, _FAINT)
    areas, edges = np.histogram(shown.values, _BINS, (low, high), weights=shown.weights)
    if not clipped:
        areas = np.log1p(areas / shown.weights.sum() * 1e4)
        areas[[0, -1]] = np.maximum(areas[[0, -1]], 0.4 * (high == shown.highest))
    _bars(sketch, areas, 24, 64, _colors((edges[1:] + edges[:-1]) / 2, shown_values.limits, look))
    _axis(sketch, 9, low, high, zero_at=-low / (high - low))
    return sketch


def responses(look: Look, overviews: list[Overview]) -> Sketch:
    """Return a card with the model's terms as curves over the curvature k, above a histogram of k."""
    samples, area = sampled_k(overviews, look)
    low, high = -3.0, 2.0
    k = np.linspace(low, high, 161)
    sketch = _card("The model over k", 166)
    _bars(sketch, np.histogram(samples, _BINS, (low, high), weights=area)[0], 38, 88, np.array(_BARS))
    curves = response_curves(overviews, look, k)
    top = max(1.5, *(float(curve.max()) for curve in curves.values()))
    sketch.boxes(_LEFT, 38 + 88 / top - 0.5, _RIGHT, 38 + 88 / top + 0.5, (*INK[:3], 0.25))
    sketch.text("1", _LEFT, 42 + 88 / top, color=_FAINT)
    for index, ((name, curve), color) in enumerate(zip(curves.items(), _CURVES, strict=False)):
        sketch.line(np.linspace(_LEFT, _RIGHT, len(k)), 38 + 88 * curve / top, color)
        place = index / max(len(curves) - 1, 1)
        sketch.text(name, _LEFT + place * (_RIGHT - _LEFT), 134, place, color)
    _axis(sketch, 24, low, high, zero_at=-low / (high - low))
    _sides(sketch, 9, "convex", "concave")
    return sketch


def caption(text: str) -> Sketch:
    sketch = Sketch(16 + 6.5 * len(text), 22)
    sketch.boxes(0, 0, sketch.width, sketch.height, _PAPER)
    sketch.text(text, sketch.width / 2, 7, 0.5)
    return sketch


def _card(title: str, height: float) -> Sketch:
    sketch = Sketch(WIDTH, height)
    sketch.boxes(0, 0, WIDTH, height, _PAPER)
    sketch.text(title if len(title) < 44 else title[:42] + "…", _LEFT, height - 16)
    return sketch


def _colors(values: Array, limits: tuple[float, float], look: Look) -> Array:
    return to_srgb(map_colors(values, limits, look.color_map))


def _bars(sketch: Sketch, amounts: Array, bottom: float, height: float, colors: Array) -> None:
    edges = np.linspace(_LEFT, _RIGHT, len(amounts) + 1)
    sketch.boxes(edges[:-1], bottom, edges[1:], bottom + height * amounts / (amounts.max() or 1), colors)
    sketch.boxes(_LEFT, bottom - 1, _RIGHT, bottom, _FAINT)


def _axis(sketch: Sketch, y: float, low: float, high: float, zero_at: float) -> None:
    sketch.text(f"{low:.3g}".replace("-", "−"), _LEFT, y)
    sketch.text(f"{high:.3g}".replace("-", "−"), _RIGHT, y, 1)
    if 0.2 < zero_at < 0.8:
        sketch.text("0", _LEFT + zero_at * (_RIGHT - _LEFT), y, 0.5)


def _sides(sketch: Sketch, y: float, left: str, right: str) -> None:
    sketch.text(left, _LEFT, y, 0, _FAINT)
    sketch.text(right, _RIGHT, y, 1, _FAINT)
