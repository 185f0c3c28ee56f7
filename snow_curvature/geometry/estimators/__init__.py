"""The table of ways to estimate curvature. The enum, the flags and the tests' parameters follow from it."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from ...lazy import Lazy
from ...setting import Choice


class Method(NamedTuple):
    choice: Choice
    estimate: Callable[[Any], Any]  # from a Surface to the steps that give rows of H and K
    own_radius: float = 0.0  # in edges: how widely it averages by itself
    reads_normals: bool = False  # of the neighbours, which lean inwards on a boundary
    # Meyer's values add up exactly, so over a wide radius they stand in where a method's own do not.
    borrows: Literal["", "GAUSSIAN", "BORDER"] = ""
    minds_slivers: bool = False


# fmt: off
METHODS = {method.choice.name: method for method in (
    Method(Choice(0, "MEYER", "Meyer", "The standard, as in MeshLab: fastest, and most exact on regular meshes"),
           Lazy("geometry.estimators.meyer:meyer_curvature"), minds_slivers=True),
    Method(Choice(1, "MEYER_PROJECTED", "Projected", "Meyer, with only the part along the normal: calmer on saddles"),
           Lazy("geometry.estimators.meyer:projected_curvature"), minds_slivers=True),
    Method(Choice(2, "QUADRIC", "Quadric Fit", "A fitted surface: slower, and the most exact on irregular meshes"),
           Lazy("geometry.estimators.quadric:quadric_curvature"), own_radius=1.6, borrows="GAUSSIAN"),
    Method(Choice(3, "CORRECTED", "Corrected", "From the change of the normals: fast, and calm on noisy scans"),
           Lazy("geometry.estimators.corrected:corrected_curvature"), own_radius=1.6, reads_normals=True,
           borrows="BORDER"),
)}
# fmt: on
