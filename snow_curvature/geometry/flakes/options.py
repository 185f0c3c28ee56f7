"""The settings of flakes. Each is an input of their modifier, under its label."""

from ...setting import Setting, Values

# fmt: off
INTENSITY = Setting("intensity", "Intensity", "factor", 0.4,
                    "How hard it snows, from a few flakes to a blizzard. Heavy snow also hides what is far away")
WIND_SPEED = Setting("wind_speed", "Wind Speed", "number", 0.5,
                     "How fast the flakes drift away from Wind From, in metres per second. Do not key it",
                     0, 40, soft_high=15, can_be_keyed=False)
FLAKES = (
    INTENSITY,
    WIND_SPEED,
    Setting("size", "Size", "number", 1.0, "Scales the flakes. At 1 they have their measured sizes", 0.1, 100,
            soft_high=5),
    Setting("haze", "Haze", "factor", 1.0, "How much of its measured haze heavy snow has. 0 renders faster"),
    Setting("seed", "Seed", "whole", 0, "Each number gives other flakes", 0, 1_000_000, soft_high=100,
            can_be_keyed=False),
)
# fmt: on


class FlakeOptions(Values):
    table = {setting.name: setting for setting in FLAKES}
