"""What the nodes of flakes know of the scene and its camera. Drivers that run no script read it."""

from typing import Any

from ..nodes.builder import Builder
from ..nodes.drivers import drive_from_scene
from ..nodes.node_math import Value

_CAMERA_PROPERTIES = (
    *("lens", "type", "sensor_fit", "sensor_width", "sensor_height"),
    *("ortho_scale", "shift_x", "shift_y", "clip_end"),
)
_ORTHOGRAPHIC = 1  # its number among the camera types; the panoramic ones follow
_FIT_HORIZONTAL, _FIT_VERTICAL = 1, 2  # their numbers among the sensor fits
_ALL_AROUND = 1e4  # the tangent of a view without edges


def scene_value(m: Builder, path: str, fallback: float = 0.0) -> Any:
    """Return a property of whichever scene is evaluated. An enum gives its item's number."""
    value = m.output("Value", label=path)
    drive_from_scene(value.socket, path, fallback)
    return value


def is_item(value: Value, number: int) -> Any:
    """Return 1 if an enum from `scene_value` has the item with this number, or else 0."""
    return abs(value - number) < 0.5


class Camera:
    """The scene's camera, in metres. Without one, it looks all around from the flakes' own object."""

    def __init__(self, m: Builder, own: dict[str, Any]) -> None:
        """Add the nodes that read it. `own` has the outputs of an Object Info node for the flakes' object."""
        self.unit = m.switch(
            scene_value(m, "unit_settings.system", 1) > 0.5, scene_value(m, "unit_settings.scale_length", 1), 1.0
        )
        lens, kind, fit, sensor_width, sensor_height, ortho_scale, shift_x, shift_y, clip_end = (
            scene_value(m, f"camera.data.{name}") for name in _CAMERA_PROPERTIES
        )
        self.exists, self.clip_end = lens > 0.0, clip_end * self.unit
        self.is_ortho = is_item(kind, _ORTHOGRAPHIC)
        is_all_around = m.maximum(kind > _ORTHOGRAPHIC + 0.5, 1.0 - self.exists)
        info = m.outputs("ObjectInfo", {"Object": m.output("InputActiveCamera")})
        self.eye = m.switch(self.exists, info["Location"], own["Location"]) * self.unit
        self.rotation = info["Rotation"]
        self.right, self.up, self.forward = (
            m.output("RotateVector", 0, {0: axis, 1: self.rotation}) for axis in ((1, 0, 0), (0, 1, 0), (0, 0, -1))
        )
        pixels = [scene_value(m, f"render.resolution_{axis}", 1000) for axis in "xy"]
        width, height = (
            n * scene_value(m, f"render.pixel_aspect_{axis}", 1) for n, axis in zip(pixels, "xy", strict=True)
        )
        is_vertical = is_item(fit, _FIT_VERTICAL)
        fitted = m.switch(is_vertical, height, m.switch(is_item(fit, _FIT_HORIZONTAL), width, m.maximum(width, height)))
        # The view's extent across the fitted side, at a depth of 1 m.
        span = m.switch(
            self.is_ortho, ortho_scale * self.unit, m.switch(is_vertical, sensor_height, sensor_width) / lens
        )
        halves = [span * (0.5 * side / fitted + abs(shift)) for side, shift in ((width, shift_x), (height, shift_y))]
        self.tangents = [m.maximum(half * (1.0 - self.is_ortho), _ALL_AROUND * is_all_around) for half in halves]
        self.half_extents = [half * self.is_ortho for half in halves]
        self.is_all_around = is_all_around
        share = scene_value(m, "render.resolution_percentage", 100) / 100.0
        self._pixel = m.switch(is_all_around, 1.0 / fitted, span / fitted) / share * self.exists
        self._m = m

    def distance_to(self, position: Value) -> Any:
        m, offset = self._m, position - self.eye
        return m.switch(self.is_ortho, m.dot(offset, self.forward), m.length(offset))

    def ray_to(self, position: Value) -> Any:
        return self._m.switch(self.is_ortho, self.forward, self._m.normalize(position - self.eye))

    def pixel_at(self, position: Value) -> Any:
        """Return the width of a rendered pixel there; 0 without a camera."""
        return self._pixel * self._m.switch(self.is_ortho, 1.0, self.distance_to(position))

    def sees(self, position: Value, margin: Any) -> Any:
        """Return whether the position is in view, or within about `margin` of it."""
        m, offset = self._m, position - self.eye
        depth = m.dot(offset, self.forward) + margin
        inside_x, inside_y = (
            abs(m.dot(offset, axis)) < tangent * depth + half + margin
            for axis, tangent, half in zip((self.right, self.up), self.tangents, self.half_extents, strict=True)
        )
        return m.maximum(inside_x * inside_y, self.is_all_around)
