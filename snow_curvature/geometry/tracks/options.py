"""The settings with which one object or curve presses into the snow."""

from ...setting import Choice, Setting, Values

# fmt: off
PATTERNS = (
    Choice(0, "FOOTPRINTS", "Footprints", "The boots of someone walking from the curve's start to its end"),
    Choice(1, "TYRES", "Tyres", "The two tracks of a car"),
    Choice(2, "SKIS", "Skis", "A ski trail with the marks of the poles"),
)

TRACKS = (
    Setting("sinkage", "Sinkage", "factor", 0.7,
            "The share of the snow's depth that the deepest prints reach: 0.5 in settled snow, 0.78 in fresh",
            0.05, 0.95),
    Setting("refill", "Refill Frames", "whole", 0,
            "The frames in which a print fills again once it is left. With 0 it stays", 0, 1_000_000, soft_high=500),
    Setting("pattern", "Pattern", "choice", "FOOTPRINTS", "What a curve lays along itself", choices=PATTERNS),
    Setting("size", "Pattern Size", "number", 1.0,
            "The scale of a curve's pattern. At 1 a boot is 0.3 units long", 0.001, 10_000, soft_high=5),
    Setting("surface_depth", "Surface Depth", "distance", 0.2,
            "How deep the snow is on a surface that was turned into snow. Fallen snow has its own depth",
            0.0001, 10_000, soft_high=1),
)
# fmt: on


class Pressure(Values):
    table = {setting.name: setting for setting in TRACKS}
