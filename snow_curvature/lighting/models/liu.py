"""The snow model of F. Liu, An Illumination Model for Realistic Rendering of Snow Surfaces (2010)."""

from typing import Any

from ...setting import Choice, Setting
from .model import CREST_TINT, Model, Point, Terms, bell


def liu(m: Any, c: Any, point: Point) -> Terms:
    """Return the diffuse gain of hollows, and the subsurface tint of backlit crests."""
    hollow = m.maximum(point.k, 0.0)
    hollow = hollow + c.remove_rings * (m.minimum(hollow, 0.5) - hollow)
    scattered = c.scatter_amount * bell(m, hollow, 0.5, c.scatter_width) + c.scatter_falloff * hollow * hollow
    backlit = m.maximum(0.5 - 0.5 * m.dot(point.to_eye, c.sun_direction), 0.0) ** c.crest_focus
    facing = m.maximum(m.dot(point.normal, point.to_eye), 0.0)
    through = c.crest_amount * backlit * m.maximum(-point.k, 0.0) ** c.crest_power * (1.0 - facing) * facing
    return Terms(
        gain=m.maximum(1.0 + (point.k > 0.0) * scattered, 1.0 * c.remove_rings),
        subsurface=-through * (1.0 - c.subsurface_tint) * m.minimum(c.sunlight, 1.0),
    )


# fmt: off
_SETTINGS = (
    Setting("scatter_amount", "Hollow Gain", "number", 0.5, "Extra sunlight that shallow hollows gather",
            0, 5, "μ", 1.5),
    Setting("scatter_width", "Gain Width", "number", 0.05, "The range of curvature that gains light",
            0.001, 10, "σ", 0.5),
    Setting("scatter_falloff", "Pit Light", "number", -0.4, "Negative values darken deep pits", -5, 5, "ε"),
    Setting("remove_rings", "No Rings", "switch", False,
            "Keep the gain at its peak in deeper hollows, which removes the bright ring around each pit"),
    CREST_TINT,
    Setting("crest_amount", "Tint Amount", "number", 2.0, "The strength of the tint on crests", 0, 20, "K_SS", 5),
    Setting("crest_focus", "Tint Focus", "number", 6.0, "How directly one must face the sun to see the tint",
            0.1, 200, "β", 20),
    Setting("crest_power", "Tint Onset", "number", 1.0, "Higher values keep the tint to the sharpest crests",
            0.1, 4, "γ"),
)
# fmt: on
LIU = Model(
    Choice(2, "LIU", "Liu", "Light scattered into hollows, and tinted crests, from curvature"),
    "models/liu.glsl",
    _SETTINGS,
    liu,
    term_names=("gain", "subsurface"),
)
