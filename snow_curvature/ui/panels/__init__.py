"""The sidebar tab "Snow"."""

from . import curvature, fallen_snow, flakes_and_icicles, light, mountain_cover, snow, tracks

_IN_ORDER = (snow, fallen_snow, tracks, flakes_and_icicles, mountain_cover, light, curvature)
CLASSES = tuple(panel for module in _IN_ORDER for panel in module.CLASSES)
