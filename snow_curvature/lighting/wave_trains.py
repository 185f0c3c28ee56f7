"""The two trains of waves that wind makes in fallen snow. `constants.py` explains their numbers."""

from typing import NamedTuple

from . import constants as const


class WaveTrain(NamedTuple):
    length: float
    bend: tuple[float, ...]
    fray: tuple[float, ...]
    rise: float


RIPPLES = WaveTrain(const.WIND_RIPPLE_LENGTH, const.WIND_RIPPLE_BEND, const.WIND_RIPPLE_FRAY, const.WIND_RIPPLE_RISE)
SASTRUGI = WaveTrain(const.SASTRUGI_LENGTH, const.SASTRUGI_BEND, const.SASTRUGI_FRAY, const.SASTRUGI_RISE)
