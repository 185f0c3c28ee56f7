"""The curvature that normal maps add to a mesh."""

import numpy as np

from ...geometry.arrays import Array, cross, dot, length, ratio, unit
from .normal_maps import NormalMap
from .texels import rasterize
from .tiles import tile_origin


def relief_of(maps: list[NormalMap], points: Array, uvs: Array, radius: float, tile: int, size: int) -> Array:
    """Return rows of the H and K that normal maps add at each texel of a tile. `points` and `uvs` are per corner."""
    frames, rows = _frames(points.astype(float), uvs.astype(float)), np.zeros((2, size, size), np.float32)
    for tiles, has_map in maps:
        image, faces = tiles.get(tile, tiles.get(0)), np.full(size * size, -1, np.int32)
        for band in rasterize(uvs[has_map] - tile_origin(tile), size) if image is not None else ():
            faces[band.shown.numbers] = np.flatnonzero(has_map)[band.shown.faces]
        is_mapped = (faces >= 0).reshape(size, size)
        if image is None or not is_mapped.any():
            continue
        tilt = _resized(_resized(image, size).swapaxes(0, 1), size).T
        x_v, y_v = (_change(axis, is_mapped)[is_mapped] for axis in tilt)
        x_u, y_u = (_change(axis.T, is_mapped.T).T[is_mapped] for axis in tilt)
        (u_x, u_y), (v_x, v_y) = frames.take(faces[faces >= 0], axis=-1)
        xx, xy, yx, yy = x_u * u_x + x_v * v_x, x_u * u_y + x_v * v_y, y_u * u_x + y_v * v_x, y_u * u_y + y_v * v_y
        # Eight bits make a gentle slope a staircase, so average over at least a texel and a half of the map.
        sigma = max(
            radius / 2 * size * float(np.median(length(np.array([u_x, u_y])))), 1.5 * size / max(image.shape[:2])
        )
        weight = _blurred(is_mapped.astype(np.float32), sigma)[is_mapped]
        for row, values in zip(rows, ((xx + yy) / 2, xx * yy - xy * yx), strict=True):
            spread = np.zeros((size, size), np.float32)
            spread[is_mapped] = values
            row[is_mapped] = _blurred(spread, sigma)[is_mapped] / weight
    return rows.reshape(2, -1)


def _change(values: Array, is_mapped: Array) -> Array:
    """Return the derivative from row to row, per unit of UV, by finite differences.

    It never reads across an island's border, where the map may hold anything.
    """
    is_pair = is_mapped[1:] & is_mapped[:-1]
    steps, pairs = (
        np.pad(part, ((1, 1), (0, 0))) for part in (np.diff(values, axis=0) * is_pair, is_pair.astype(np.float32))
    )
    return ratio(steps[1:] + steps[:-1], pairs[1:] + pairs[:-1]) * len(values)


def _blurred(image: Array, sigma: float) -> Array:
    """Return the image blurred by about a Gaussian of `sigma` texels, with three box filters along each axis."""
    reach = min(round((np.sqrt(4 * sigma**2 + 1) - 1) / 2), len(image))
    for _ in range(6 * (reach > 0)):
        totals = np.cumsum(np.pad(image, ((0, 0), (reach + 1, reach))), axis=1, dtype=float)
        image = ((totals[:, 2 * reach + 1 :] - totals[:, : -2 * reach - 1]) / (2 * reach + 1)).astype(np.float32).T
    return image


def _frames(points: Array, uvs: Array) -> Array:
    """Return how U and V grow along each triangle's tangent and bitangent, as [U or V, axis, triangle]."""
    (side_1, side_2), (step_1, step_2) = (
        (values[:, 1:] - values[:, :1]).transpose(1, 2, 0) for values in (points, uvs)
    )
    normal = cross(side_1, side_2)
    dual_1, dual_2 = (ratio(across, dot(normal, normal)) for across in (cross(side_2, normal), cross(normal, side_1)))
    gradients = step_1[:, None] * dual_1 + step_2[:, None] * dual_2
    mirrored = np.sign(step_1[0] * step_2[1] - step_1[1] * step_2[0])
    tangent = unit(side_1 * step_2[1] - side_2 * step_1[1]) * mirrored
    axes = np.array([tangent, cross(unit(normal), tangent) * mirrored])
    return np.einsum("gxt,axt->gat", gradients, axes).astype(np.float32)


def _resized(image: Array, size: int) -> Array:
    """Return the image with `size` rows, each the mean of the old ones under it, or a blend of the nearest two."""
    count = len(image)
    if count == size:
        return image
    width = max(count / size, 1.0)
    centres = ((np.arange(size) + 0.5) * count / size).clip(width / 2, count - width / 2)
    totals = np.concatenate([np.zeros_like(image[:1]), np.cumsum(image, axis=0, dtype=float)])

    def total_at(place: Array) -> Array:
        row = place.astype(np.intp).clip(0, count - 1)
        return totals[row] + (place - row)[:, None, None] * image[row]

    return ((total_at(centres + width / 2) - total_at(centres - width / 2)) / width).astype(np.float32)
