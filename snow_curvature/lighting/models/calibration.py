"""Natural's constants, as `scripts/benchmarks/calibrate_natural.py` fits them to Cycles."""

from typing import NamedTuple


class Calibration(NamedTuple):
    # The ambient occlusion that hollowness, tilt and roughness give, each at the wide, middle and narrow radii.
    hollow: tuple[float, float, float]
    tilt: tuple[float, float, float]
    rough: tuple[float, float, float]
    # The mean normal of what a point sees: the middle normal, its lean away from the point's own, and the wide one's.
    facing: tuple[float, float, float]
    own_occlusion: float  # how occluded those surroundings are themselves, relative to the point
    low_sun_loss: float  # the share of them in shadow when the sun is on the horizon


CALIBRATION = Calibration(
    hollow=(0.061, 0.584, 0.858),
    tilt=(0.353, 0.283, 0.693),
    rough=(0.029, 0.668, 0.0),
    facing=(0.861, 0.347, 0.598),
    own_occlusion=0.32,
    low_sun_loss=0.439,
)
