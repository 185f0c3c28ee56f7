"""The snow model of Seipel and Hast, A local curvature based lighting model for rendering of snow (2010)."""

from typing import Any

from ...setting import Choice, Setting
from .model import CREST_TINT, Model, Point, Terms, bell


def seipel_hast(m: Any, c: Any, point: Point) -> Terms:
    """Return the ambient occlusion and the diffuse gain of hollows, and the subsurface tint of backlit crests."""
    k = point.k
    hollow = m.maximum(k, 0.0) + c.literal * m.minimum(k, 0.0)
    ridge = m.minimum(k, 0.0) + c.literal * m.maximum(k, 0.0)
    backlit = m.maximum(-m.dot(c.sun_direction, point.to_eye), 0.0) ** c.subsurface_focus
    band = bell(m, m.dot(point.normal, point.to_eye), c.subsurface_center, c.subsurface_width)
    return Terms(
        ambient=1.0 - m.minimum(abs(c.occlusion_amount * hollow), 1.0) ** (2.0 * c.occlusion_power),
        gain=1.0 + c.gain_amount * bell(m, k, c.gain_center, c.gain_width),
        subsurface=ridge * backlit * band * (1.0 - c.subsurface_tint) * m.minimum(c.sunlight, 1.0),
    )


# fmt: off
_SETTINGS = (
    Setting("gain_amount", "Hollow Gain", "number", 0.43, "Extra sunlight that hollows gather from their walls",
            0, 5, "α", 1.5),
    Setting("gain_center", "Gain Peak", "number", 1.0, "The curvature of the hollows that gain the most",
            -5, 5, "μ_D"),
    Setting("gain_width", "Gain Width", "number", 0.35, "The range of curvature that gains light",
            0.001, 10, "σ_D", 2),
    Setting("occlusion_amount", "Pit Shade", "number", 0.6, "How quickly curvature shuts out the sky", 0, 5, "λ", 2),
    Setting("occlusion_power", "Shade Onset", "whole", 1, "Higher values keep the shade to the deepest pits",
            1, 8, "γ"),
    CREST_TINT,
    Setting("subsurface_focus", "Tint Focus", "number", 20.0, "How directly one must face the sun to see the tint",
            0.1, 200, "ε", 50),
    Setting("subsurface_center", "Tint Angle", "factor", 0.25,
            "Where the tint is strongest, from seen edge-on (0) to seen face-on (1)", symbol="μ_SS"),
    Setting("subsurface_width", "Tint Width", "number", 0.01, "The range of viewing angles that show the tint",
            0.0001, 1, "σ_SS", 0.2),
    Setting("literal", "As Printed", "switch", False,
            "Follow the printed equations, which also darken ridges and brighten backlit hollows"),
)
# fmt: on
SEIPEL_HAST = Model(
    Choice(1, "SEIPEL_HAST", "Seipel–Hast", "Brightened hollows, shaded pits and tinted crests, from curvature"),
    "models/seipel_hast.glsl",
    _SETTINGS,
    seipel_hast,
    term_names=("gain", "ambient", "subsurface"),
    glow_facing=lambda look: look.subsurface_center,
)
