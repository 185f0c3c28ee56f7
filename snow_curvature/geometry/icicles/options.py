"""The settings of icicles."""

from ...setting import Setting, Values

# fmt: off
ICICLES = (
    Setting("length", "Length", "number", 1.0,
            "Makes the icicles longer or shorter. At 1, their length suits the snow that drains to them",
            0.1, 10, soft_high=3),
    Setting("density", "Density", "factor", 0.5, "How closely the icicles hang, from a few to a curtain", 0.01),
    Setting("seed", "Seed", "whole", 0, "Each number gives other icicles", 0, 2**31 - 1, soft_high=100),
)
# fmt: on


class IcicleOptions(Values):
    table = {setting.name: setting for setting in ICICLES}
