"""The settings that decide which curvature is computed, each declared once."""

from ..constant import Choice, Constant, Values

# fmt: off
OPTIONS = {constant.name: constant for constant in (
    Constant("boundary", "Boundary", "choice", "CONTINUE", "What the vertices on open edges get", choices=(
        Choice(0, "CONTINUE", "Continue", "The values of the interior next to them"),
        Choice(1, "ZERO", "Zero", "No curvature"),
    )),
    Constant("local_units", "Local Units", "switch", False, "Measure without the object's scale"),
)}
# fmt: on


class Options(Values):
    table = OPTIONS
