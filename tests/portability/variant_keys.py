"""Every Plan that the settings can lead to."""

from functools import cache
from itertools import product

from snow_curvature.drawing.variant_key import VariantKey
from snow_curvature.lighting.look import Look


def telling_values(setting):
    """Values of a setting that may each lead to different shaders."""
    if setting.kind == "choice":
        return [choice.name for choice in setting.choices]
    if setting.kind == "switch":
        return [False, True]
    if setting.kind == "text":
        return ["", "text"]
    ends = [setting.checked((end,) * 3 if setting.kind == "color" else end) for end in (setting.low, setting.high)]
    return [setting.default, ends[0] if ends[0] != setting.default else ends[1]]


class _LazyValues:
    """Gives a setting its first value when it is first read, and leaves the other values to be tried later."""

    def __init__(self, chosen, untried):
        self._chosen, self._untried = chosen, untried

    def __getitem__(self, name):
        if name not in self._chosen:
            first, *others = telling_values(Look.table[name])
            self._untried += [self._chosen | {name: value} for value in others]
            self._chosen[name] = first
        return self._chosen[name]


def outcomes(function):
    """All that a function of a Look returns, trying only the settings that it reads on each way through it."""
    found, untried, look = set(), [{}], Look()
    while untried:
        look.values = _LazyValues(untried.pop(), untried)
        found.add(function(look))
    return found


@cache
def all_variant_keys():
    variants = set()
    for facts in product((False, True), repeat=3):
        variants |= outcomes(lambda look, facts=facts: VariantKey.of(look, *facts))
    return frozenset(variants)
