"""The snow's rim: how high its edge stands, and the lip by which it overhangs what carries it."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, ratio
from .footprint import Footprint
from .noise import noise, smoothstep
from .quads import laplacian_smoothed, outward_normals
from .sheets import Sheet

_LEAST_HEIGHT = 0.3  # depths; more keeps snow on the thinnest twigs, and makes them clumsy
_FULL_HEIGHT_AMOUNT = 0.25  # below this amount the least height fades; less ends thin snow more abruptly
_HEIGHT_SMOOTHING = (0.5,) * 8  # Laplacian steps along the boundary; more even out the grid's stairs, and the lumps too
_LIP = 0.3  # of the edge's height; more makes a cornice, and grows into things nearby
_LIP_DROOP = 0.6  # how far the lip follows the slope: 0 stays level, and 1 goes on in the surface's plane
_LIP_VARIATION = 0.8  # of the lip; from 1 on it would turn inwards in places
_LIP_WAVELENGTH = 2.2  # feature sizes; shorter is more ragged, and needs finer cells
_LIP_STREAM = 21
_LIP_DRAG = 0.6  # of the lip, by which the nodes beside the rim follow it; less stretches the last row of quads


class Rim(NamedTuple):
    """The shape of the snow's edge, in cells."""

    height: Array  # [node]: the thickness of the snow at its edge; it has a meaning on the boundary only
    lip: Array  # [axis, node]: from the foot out to the overhang; zero off the rim
    drag: Array  # [axis, node]: the shift of the nodes beside the rim after the lip; zero on the rim


def rim_of(sheet: Sheet, footprint: Footprint, thickness: Array, is_rim: Array, seed: int) -> Rim:
    """Return the edge of snow that has this footprint and thickness."""
    height = _edge_height(sheet, footprint.boundary, thickness, is_rim)
    outward = outward_normals(footprint.foot, footprint.boundary)
    outward[2] = _LIP_DROOP * (outward[:2] * sheet.slope).sum(axis=0)
    ragged = noise(footprint.foot, _LIP_WAVELENGTH * sheet.grid.feature_size, seed, _LIP_STREAM)
    lip = outward * (_LIP * height * is_rim * (1 + _LIP_VARIATION * ragged))
    drag = _LIP_DRAG * ~is_rim * ratio(lip.take(sheet.links, axis=1).sum(axis=1), is_rim[sheet.links].sum(axis=0))
    return Rim(height, lip, drag)


def _edge_height(sheet: Sheet, boundary: Array, thickness: Array, is_rim: Array) -> Array:
    """Return the thickness, smoothed along the boundary, after each rim node has taken that of its inner neighbours."""
    beside = ratio(thickness[sheet.links].sum(axis=0), (sheet.is_linked & ~is_rim[sheet.links]).sum(axis=0))
    least = _LEAST_HEIGHT * sheet.grid.depth * smoothstep(0, _FULL_HEIGHT_AMOUNT, sheet.amount)
    height = np.where(is_rim, np.maximum(beside, least), thickness)
    return laplacian_smoothed(boundary, height[None], _HEIGHT_SMOOTHING)[0] * ~sheet.is_bare
