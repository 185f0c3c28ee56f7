"""Where the camera stands if the scene has none."""

from typing import Any

import numpy as np

from ..geometry.arrays import Array, cross, ratio, unit
from ..geometry.transforms import direction, transformed
from ..lighting.look import STUDIO_TINT, Look
from ..scene.cache.placements import MeshKey, Placement
from ..scene.cache.shapes import Shape
from ..scene.cache.spaces import own_space
from .views import LENS, View, aimed_view, upright_axes

_BEARING = np.radians(165)  # of the eye


class Framing:
    """Chooses a view that shows all the snow, and the look and ground to go with it.

    If the look allows, terrain is shown as a landscape, and an object stands on ground against the sky.
    """

    def __init__(self, placements: list[Placement], look: Look, with_scenery: bool = True) -> None:
        self._placements, self._look = placements, look
        framed = [placement for placement in placements if placement.is_snow] or placements  # before any has fallen
        self._points = np.concatenate([_surface_points(placement) for placement in framed])
        is_scenic = with_scenery and look.view == "SHADED"
        self._is_landscape = is_scenic and look.landscape and _is_terrain(placements, self._points)
        self._stands = is_scenic and look.ground and not _is_flat(self._points)

    def view(self, width: int, height: int) -> View:
        points, extent = self._points, np.ptp(self._points, axis=0)
        if self._is_landscape:
            return _landscape(points, width, height)
        if self._stands:
            is_squat = extent[2] < 0.45 * extent[:2].max()  # and best seen from above
            return _whole(points, 22 if is_squat else 6, 0.8, width, height)
        return _whole(points, 32 if _is_flat(points) else 15, 0.92, width, height)

    @property
    def look(self) -> Look:
        """The look for this framing: haze thin enough to hide nothing, and a horizon only where there is scenery."""
        look, across = self._look, np.linalg.norm(np.ptp(self._points, axis=0))
        visibility = float(np.clip((5 if self._is_landscape else 100) * across, look.visibility, 1e9))
        look = look.replace(horizon=bool(look.horizon and (self._is_landscape or self._stands)), visibility=visibility)
        if self._stands:
            look.ground_tint = STUDIO_TINT
        if self._is_landscape:
            look.metered_normal = _seen_normal(self._placements)
        return look

    @property
    def ground(self) -> Placement | None:
        """A level square for an object to cast its shadow on, in the backdrop's color; None if none is needed."""
        if not self._stands:
            return None
        rests = [item for item in self._placements if item.corners[..., 2].max() >= self._points[:, 2].min()]
        corners = np.concatenate([placement.corners.reshape(-1, 3) for placement in rests])
        low, high = corners.min(axis=0), corners.max(axis=0)
        matrix = np.diag([*[8 * float((high - low).max())] * 3, 1])
        matrix[:3, 3] = (*(low + high)[:2] / 2, min(_surface_points(placement)[:, 2].min() for placement in rests))
        matrix[2, 3] -= 1e-4 * matrix[0, 0]  # under the scene's own floor, if it has one
        square = Shape(
            np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], np.float32),
            np.array([[0, 1, 2], [0, 2, 3]], np.int32),
        )
        facts: dict[str, Any] = {"is_snow": False, "casts_shadow": False, "has_material": True, "is_thin": False}
        facts |= {"color": tuple(np.multiply(self._look.albedo, STUDIO_TINT)), "submeshes": (), "instance_batch": None}
        return Placement(MeshKey(0), "Ground", square, matrix, space=own_space(matrix), field_slot=None, **facts)


def _is_terrain(placements: list[Placement], points: Array) -> bool:
    """Return whether the scene is terrain: flat, mostly sheets that face one way, with nothing large on it.

    A plate does not count, since it has an underside too.
    """
    extent, covered = np.ptp(points, axis=0), 0.0
    for placement in placements:
        a, b, c = _triangles(placement).transpose(1, 0, 2)
        upward = np.cross(b - a, c - a)[:, 2] * len(placement.shape.triangles) / (2 * len(a))
        if placement.is_snow and not placement.instance_batch and abs(upward.sum()) > 0.8 * np.abs(upward).sum():
            covered += abs(upward.sum())
        elif np.ptp(placement.corners, axis=1).max() > 0.1 * extent[:2].min():
            return False
    return _is_flat(points) and bool(covered > 0.6 * extent[0] * extent[1])


def _seen_normal(placements: list[Placement]) -> tuple[float, float, float]:
    """Return the terrain's mean normal, weighted by how much of each face the landscape's camera sees."""
    a, b, c = np.concatenate([_triangles(item) for item in placements if item.is_snow]).transpose(1, 2, 0)
    faces = cross(b - a, c - a)
    faces *= np.sign(faces[2])
    weights = np.maximum(direction(np.radians(10), 0) @ faces, 0)
    x, y, z = ratio(unit(faces) @ weights, weights.sum()).tolist()
    return x, y, z


def _is_flat(points: Array) -> bool:
    extent = np.ptp(points, axis=0)
    return bool(extent[2] < 0.4 * extent[:2].min())


def _whole(points: Array, degrees: float, filled: float, width: int, height: int) -> View:
    """Return a view from `degrees` above the horizon, in which the points span the share `filled` of the picture."""
    axes = upright_axes(direction(np.radians(degrees), _BEARING))
    seen = points @ axes
    # For each screen axis, the two sides of the frustum touch the points; they meet at the eye.
    slope = filled * LENS * np.array([1.0, height / width])
    reach = seen[:, 2:] * slope
    high, low = (seen[:, :2] + reach).max(axis=0), (seen[:, :2] - reach).min(axis=0)
    radius = max(float(np.linalg.norm(np.ptp(points, axis=0))), 1e-20)
    depth = max(((high - low) / (2 * slope)).max(), seen[:, 2].max() + 0.05 * radius)
    eye = axes @ np.array([*((high + low) / 2), depth])
    return aimed_view(eye, eye - axes[:, 2] * radius, width, height, 0.01 * radius, 100 * radius)


def _landscape(points: Array, width: int, height: int) -> View:
    """Return a view with a high horizon from above the northern edge: no side shows, and the usual sun gives form."""
    points = points * (-1, -1, 1)
    low, high = points.min(axis=0), points.max(axis=0)
    size, middle = float((high - low)[:2].min()), (low + high) / 2
    eye = np.array([middle[0], high[1] - min(1.15 * size, high[1] - low[1] + 0.15 * size), 0.0])
    ahead = points - eye
    in_view = np.abs(ahead[:, 0]) < LENS * ahead[:, 1] + 0.05 * size
    near = points[in_view & (ahead[:, 1] > 0) & (ahead[:, 1] < 0.4 * size), 2]
    half_height = np.arctan(LENS * height / width)
    eye[2] = max(np.max(near, initial=np.median(points[:, 2])) + 0.06 * size, high[2] - 0.35 * half_height * size)
    # A tall picture looks down steeply, and its lowest row must still meet the terrain.
    nearest = (eye[2] - np.median(near if len(near) else points[:, 2])) / np.tan(min(1.6 * half_height, 1.5))
    eye[1] = max(eye[1], low[1] - 0.7 * nearest)
    eye *= (-1, -1, 1)
    return aimed_view(eye, eye + size * direction(-0.6 * half_height, np.pi), width, height, 0.005 * size, 100 * size)


def _surface_points(placement: Placement) -> Array:
    """Return [point, xyz] in the world that outline the placement: some triangles' corners, or its instances' boxes."""
    if placement.instance_batch:
        return placement.corners.reshape(-1, 3)
    return _triangles(placement).reshape(-1, 3)


def _triangles(placement: Placement) -> Array:
    shape = placement.shape
    corners = shape.triangles[:: len(shape.triangles) // 50_000 + 1]
    return transformed(shape.vertices[corners].astype(float), placement.matrix)
