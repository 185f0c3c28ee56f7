"""The sidebar tab "Snow"."""

from . import curvature, fallen_snow, flakes, icicles, light, mountain_cover, snow, tracks

_IN_ORDER = (snow, fallen_snow, tracks, flakes, icicles, mountain_cover, light, curvature)
CLASSES = tuple(panel for module in _IN_ORDER for panel in module.CLASSES)
