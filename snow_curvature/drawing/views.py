"""Cameras as matrices."""

from dataclasses import dataclass, replace

import bpy
import numpy as np

from ..geometry.arrays import Array

LENS = 0.36  # the tangent of half the horizontal field of view of a 50 mm lens


@dataclass(frozen=True)
class View:
    camera: Array  # from the camera's space to the world, without scale
    projection: Array
    width: int
    height: int
    sample: float = 0.0  # differs between the shifted views of one picture

    @property
    def eye(self) -> Array:
        return self.camera[:3, 3]

    @property
    def is_perspective(self) -> bool:
        return bool(self.projection[3, 3] == 0)

    def shifted(self, x: float, y: float) -> "View":
        """Return the view jittered by `x` and `y` pixels, as one sample of an anti-aliased picture."""
        projection = self.projection.copy()
        projection[:2] += np.outer([2 * x / self.width, 2 * y / self.height], projection[3])
        return replace(self, projection=projection, sample=x)


def camera_view(camera: bpy.types.Object, depsgraph: bpy.types.Depsgraph, width: int, height: int) -> View:
    """Return the view through a camera object, for a picture of this size in pixels."""
    if camera.type != "CAMERA" or camera.data.type not in ("PERSP", "ORTHO"):
        raise ValueError(f"{camera.name} is not a perspective or orthographic camera")
    evaluated = camera.evaluated_get(depsgraph)
    projection = evaluated.calc_matrix_camera(depsgraph, x=width, y=height)
    return View(np.array(evaluated.matrix_world.normalized(), float), np.array(projection, float), width, height)


def aimed_view(eye: Array, target: Array, width: int, height: int, near: float, far: float) -> View:
    """Return an upright perspective view from `eye` towards `target`, through a 50 mm lens."""
    camera = np.eye(4)
    camera[:3, :3], camera[:3, 3] = upright_axes(np.subtract(eye, target)), eye
    projection = np.diag([1 / LENS, width / height / LENS, (far + near) / (near - far), 0.0])
    projection[2, 3], projection[3, 2] = 2 * far * near / (near - far), -1.0
    return View(camera, projection, width, height)


def upright_axes(back: Array) -> Array:
    """Return a 3 × 3 rotation whose columns are right, up and `back`, with right level."""
    back = back / np.linalg.norm(back)
    right = np.cross([0.0, 0.0, 1.0] if abs(back[2]) < 0.99999 else [0.0, 1.0, 0.0], back)
    right /= np.linalg.norm(right)
    return np.column_stack([right, np.cross(back, right), back])
