"""Where detail stays fixed, and how much of it a pixel can show, as in `shaders/effects/anchor.glsl`."""

from typing import Any, NamedTuple

from ...lighting import constants as const
from ...lighting.models.model import Point
from ..nodes.node_math import Value
from ..nodes.shader_math import ShaderMath

PIXEL_ANGLE, PIXEL_WIDTH = "Pixel Angle", "Pixel Width"
_DEFAULT_PIXEL_ANGLE = 3.75e-4  # that of a 50 mm lens on a 36 mm sensor, at 1920 pixels


class Anchor(NamedTuple):
    """A point in the object's axes at the world's scale, and its pixel on the surface."""

    position: Value
    narrow: Value  # the pixel's width
    elongation: Value  # its length over its width, which grows at a grazing angle

    def footprint(self, share: float) -> Any:
        """Return the pixel's size, when its length counts by this share."""
        return self.narrow * (share * self.elongation + (1.0 - share))


def anchor_at(m: ShaderMath, c: Any, point: Point) -> Anchor:
    width = c.fact(PIXEL_WIDTH, "The width of a pixel of an orthographic camera", 0.0)
    narrow = pixel_angle(c) * abs(m.shared("CameraData", "View Z Depth")) + m.maximum(width, 1e-9)
    elongation = 1.0 / m.maximum(m.dot(point.normal, point.to_eye), const.FOOTPRINT_LEAST_COSINE)
    return Anchor(anchored_position(m), narrow, elongation)


def pixel_angle(c: Any) -> Value:
    return c.fact(PIXEL_ANGLE, "The width of a pixel one unit from the camera", _DEFAULT_PIXEL_ANGLE)


def anchored_position(m: ShaderMath) -> Value:
    """Return the shaded point in the object's axes, but in the world's units."""
    return m.shared("TexCoord", "Object") * m.world_scale


def to_anchor(m: ShaderMath, vector: Value) -> Value:
    """Return a vector of the world in the axes of `anchored_position`."""
    return m.between_spaces(vector, "WORLD", "OBJECT") * m.world_scale


def to_world(m: ShaderMath, vector: Value) -> Value:
    return m.between_spaces(vector / m.world_scale, "OBJECT", "WORLD")
