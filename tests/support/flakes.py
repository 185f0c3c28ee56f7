"""Reading the settings of flakes back from their modifier."""

from snow_curvature.geometry.flakes.options import FLAKES, FlakeOptions
from snow_curvature.scene.modifier.inputs import read_input


def read_options(modifier):
    return FlakeOptions(**{setting.name: read_input(modifier, setting.label) for setting in FLAKES})
