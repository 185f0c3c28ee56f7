"""Cascaded shadow maps: the parts of the sun's shadow map near the eye get finer maps of their own."""

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array
from ...geometry.transforms import transformed
from ...scene.cache.placements import Placement
from ..views import View

_WIDTH_PER_HEIGHT = 20  # of the finest cascade, for the eye's height above the snow
_WIDTH_NEAR_TRACKS = 4  # the same where the snow has prints, whose walls cast shadows of a few centimetres
_LEAST_ZOOM, _ONE_CASCADE_ZOOM, _MOST_ZOOM = 4, 8, 128
_LONG_LENS = 0.2  # the tangent of half its view; the cascades then lie where it looks, and not under the eye
_STOPS = 8  # along its side, at which a cascade may stand; between them nothing is drawn again
_SAMPLED_VERTICES, _SAMPLED_PLACEMENTS = 4096, 16


class Cascade(NamedTuple):
    """A square part of the whole shadow map, 1 / `zoom` as wide, that is drawn again with as many texels."""

    x: float  # its corner, where the whole map spans 0 … 1
    y: float
    zoom: int


def near_cascades(
    placements: list[Placement], view: View, to_map: Array, width: float, side: int
) -> tuple[Cascade, ...]:
    """Return up to two cascades for this view, the finest last. They snap to texels, so shadows do not swim.

    The whole map is `width` world units and `side` texels across, and `to_map` leads to it from the world.
    """
    snow = sorted((item for item in placements if item.is_snow), key=lambda item: -_size(item))[:_SAMPLED_PLACEMENTS]
    if not snow:
        return ()
    focus, needed, heading = _focus(snow, view)
    zoom = int(2 ** np.floor(np.log2(np.clip(width / max(needed, 1e-30), 1, _MOST_ZOOM))))
    zooms = (
        [] if zoom < _LEAST_ZOOM else [zoom] if zoom <= _ONE_CASCADE_ZOOM else [int(2 ** (np.log2(zoom) // 2)), zoom]
    )
    cascades = []
    for zoom in zooms:
        middle = transformed(focus + heading * (0.25 * width / zoom), to_map)[:2]
        stop = side // _STOPS / (side * zoom)
        x, y = np.rint((middle - 0.5 / zoom) / stop) * stop
        cascades.append(Cascade(x, y, zoom))
    return tuple(cascades)


def _size(placement: Placement) -> float:
    return placement.overview.size * placement.space.unit if placement.overview else 0.0


def _focus(snow: list[Placement], view: View) -> tuple[Array, float, Array]:
    """Return the nearest point of snow that is likely to be seen, the width around it that needs a map, and a heading.

    All are in the world. The cascades shift along the heading, which is zero if they should stay centred.
    """
    samples = [item.shape.vertices[:: len(item.shape.vertices) // _SAMPLED_VERTICES + 1] for item in snow]
    points = np.concatenate(
        [transformed(some.astype(float), item.matrix) for some, item in zip(samples, snow, strict=True)]
    )
    points = np.asfortranarray(points)  # several times faster to reduce along each axis
    eye, forward = view.eye, -view.camera[:3, 2]
    if not view.is_perspective:
        across = np.cross(points - eye, forward)
        level = points[np.einsum("ij,ij->i", across, across).argmin(), 2]
        focus = eye + forward * (level - eye[2]) / min(forward[2], -0.1)
        return focus, 3 / min(view.projection[0, 0], view.projection[1, 1]), 0 * forward
    is_close = eye[2] - points[:, 2].max() < 0.05 * np.ptp(points, axis=0).max()
    height = _distance_to_snow(snow, eye, np.array([0.0, 0.0, -1.0])) if is_close else np.inf
    below = eye[2] - height if height < np.inf else points[np.hypot(*(points - eye)[:, :2].T).argmin(), 2]
    focus = np.array([*eye[:2].clip(points[:, :2].min(axis=0), points[:, :2].max(axis=0)), below])
    distance = max(float(np.linalg.norm(focus - eye)), 1e-30)
    width = distance * (_WIDTH_PER_HEIGHT if all(item.shape.packing is None for item in snow) else _WIDTH_NEAR_TRACKS)
    if (lens := 1 / view.projection[0, 0]) < _LONG_LENS:
        reach = _distance_to_snow(snow, eye, forward)
        if (needed := 3 * lens * reach / max(-forward[2], 0.05)) < width:
            return eye + reach * forward, needed, 0 * forward
    return focus, width, forward * (1, 1, 0)


def _distance_to_snow(snow: list[Placement], eye: Array, direction: Array) -> float:
    inverses = ((item.shape, np.linalg.pinv(item.matrix[:3, :3]), item.matrix[:3, 3]) for item in snow)
    return min(shape.first_hit(inverse @ (eye - origin), inverse @ direction) for shape, inverse, origin in inverses)
