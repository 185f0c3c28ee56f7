"""Cameras as matrices."""

from dataclasses import dataclass, replace

import bpy
import numpy as np

from ..geometry.arrays import Array
from ..lighting.look import direction
from ..scene.data.meshes import transformed
from ..scene.stage.placements import Placement

_LENS = 0.36  # the tangent of half the horizontal field of view of a 50 mm lens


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
        """Moved by a fraction of a pixel."""
        projection = self.projection.copy()
        projection[:2] += np.outer([2 * x / self.width, 2 * y / self.height], projection[3])
        return replace(self, projection=projection, sample=x)


def camera_view(camera: bpy.types.Object, depsgraph: bpy.types.Depsgraph, width: int, height: int) -> View:
    if camera.type != "CAMERA" or camera.data.type not in ("PERSP", "ORTHO"):
        raise ValueError(f"{camera.name} is not a perspective or orthographic camera")
    evaluated = camera.evaluated_get(depsgraph)
    projection = evaluated.calc_matrix_camera(depsgraph, x=width, y=height)
    return View(np.array(evaluated.matrix_world.normalized(), float), np.array(projection, float), width, height)


def aimed_view(eye: Array, target: Array, width: int, height: int, near: float, far: float) -> View:
    """An upright perspective camera."""
    camera = np.eye(4)
    camera[:3, :3], camera[:3, 3] = _upright_axes(np.subtract(eye, target)), eye
    projection = np.diag([1 / _LENS, width / height / _LENS, (far + near) / (near - far), 0.0])
    projection[2, 3], projection[3, 2] = 2 * far * near / (near - far), -1.0
    return View(camera, projection, width, height)


def framing_view(placements: list[Placement], width: int, height: int) -> View:
    """From the south and above, just far enough away to see all the snow."""
    points = np.concatenate([surface_points(placement) for placement in placements if placement.is_snow])
    extent = np.ptp(points, axis=0)
    is_terrain = extent[2] < 0.4 * extent[:2].min()
    axes = _upright_axes(direction(np.radians(32 if is_terrain else 15), np.radians(165)))
    seen = points @ axes
    # For each screen axis, the two sides of the frustum touch the points; they meet at the eye.
    slope = 0.92 * _LENS * np.array([1.0, height / width])
    reach = seen[:, 2:] * slope
    high, low = (seen[:, :2] + reach).max(axis=0), (seen[:, :2] - reach).min(axis=0)
    radius = max(float(np.linalg.norm(extent)), 1e-20)
    depth = max(((high - low) / (2 * slope)).max(), seen[:, 2].max() + 0.05 * radius)
    eye = axes @ np.array([*((high + low) / 2), depth])
    return aimed_view(eye, eye - axes[:, 2] * radius, width, height, 0.01 * radius, 100 * radius)


def surface_points(placement: Placement) -> Array:
    """World positions that outline the placement: a sample of its triangles' corners."""
    if placement.crowd:
        return placement.corners.reshape(-1, 3)
    shape = placement.shape
    corners = shape.triangles[:: len(shape.triangles) // 50_000 + 1].ravel()
    return transformed(shape.vertices[corners].astype(float), placement.matrix)


def _upright_axes(back: Array) -> Array:
    back = back / np.linalg.norm(back)
    right = np.cross([0.0, 0.0, 1.0] if abs(back[2]) < 0.99999 else [0.0, 1.0, 0.0], back)
    right /= np.linalg.norm(right)
    return np.column_stack([right, np.cross(back, right), back])
