"""Paint meshes through their UVs into one image, or into UDIM tiles."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ...geometry.arrays import Array
from ...geometry.steps import Progress, Steps
from .normal_maps import NormalMap
from .paints import Paint
from .relief import relief_of
from .texels import Texels, grow_islands, rasterize
from .tiles import tile_origin

_NOTABLE = 1e-3  # of an object's texels
_USUAL_CLASHES = 0.05  # of the shared texels: mirrored halves are seldom triangulated alike


class Toning(Protocol):
    def shown(self, rows: Array) -> Array:
        """Return the texture's channels, [channel, texel], for a paint's rows of values."""

    def differ(self, one: Array, other: Array) -> Array:
        """Return a mask of the texels at which two results of `shown` are visibly apart."""

    def widen(self, rows: Array) -> None:
        """Widen the range to take in these rows of values, which the mesh itself does not have."""


@dataclass
class Layer:
    """One object's share of an atlas."""

    name: str
    uvs: Array  # [triangle, corner, uv]
    paint: Paint
    toning: Toning
    normal_maps: list[NormalMap] = field(default_factory=list)
    corners: Array | None = None  # the triangles' positions, for the normal maps
    radius: float = 0.0  # over which to average those
    ray_advice: str = "raise the ray distance"  # for rays that miss
    uv_advice: str = ""  # for UVs that do not serve; it begins with its separator
    texels: int = 0
    missed: int = 0
    shared: int = 0  # texels that another part holds
    clashes: float = 0.0  # and with a different value

    def relief(self, tile: int, size: int) -> Array | None:
        return (
            None
            if self.corners is None
            else relief_of(self.normal_maps, self.corners, self.uvs, self.radius, tile, size)
        )

    @property
    def warnings(self) -> list[str]:
        clashing = f"its UVs overlap where the values differ, so only one side was baked there{self.uv_advice}"
        missing = f"{self.missed / max(self.texels, 1):.1%} of its texels found no high-poly surface; {self.ray_advice}"
        found = ((clashing, self.clashes * (self.clashes > _USUAL_CLASHES * self.shared)), (missing, self.missed))
        return [f"{self.name}: {text}" for text, count in found if count > _NOTABLE * self.texels]


def fit_normal_maps(layer: Layer, tiles: list[int], size: int) -> Steps[None]:
    """Widen the range to what the normal maps add, before any tile is painted, so that all tiles share it."""
    samples = []
    for done, tile in enumerate(tiles):
        yield Progress("Reading the normal map", done / len(tiles))
        relief = layer.relief(tile, min(size, 1024))
        assert relief is not None
        samples.append(relief[:, ::17])
    layer.toning.widen(np.hstack(samples))


def paint_tile(layers: list[Layer], tile: int, size: int, margin: int, background: Array) -> Steps[Array | None]:
    """Return a tile's pixels, [row, column, channel], or None if it is empty. Where layers overlap, the first stays."""
    pixels, is_filled = np.tile(background.astype(np.float32), (size * size, 1)), np.zeros(size * size, bool)
    for layer in layers:
        relief = layer.relief(tile, size)
        for band in rasterize(layer.uvs - tile_origin(tile), size):
            yield Progress(f"Painting {layer.name}", band.done)
            index, values = _painted(layer, relief, band.shown)
            layer.texels += len(band.shown.numbers)
            layer.missed += len(band.shown.numbers) - len(index)
            is_taken = is_filled[index]
            layer.shared += int(is_taken.sum()) + band.overlap
            layer.clashes += int(layer.toning.differ(pixels[index[is_taken]].T, values[:, is_taken]).sum())
            pixels[index[~is_taken]], is_filled[index] = values.T[~is_taken], True
            if band.overlap:
                index, values = _painted(layer, relief, band.hidden)
                layer.clashes += (
                    layer.toning.differ(pixels[index].T, values).sum() * band.overlap / len(band.hidden.numbers)
                )
    yield Progress("Extending the islands")
    return (
        grow_islands(pixels.reshape(size, size, -1), is_filled.reshape(size, size), margin) if is_filled.any() else None
    )


def _painted(layer: Layer, relief: Array | None, texels: Texels) -> tuple[Array, Array]:
    """Return the numbers of the texels that have a value, and those values as [channel, texel]."""
    if not len(texels.numbers):
        return texels.numbers, np.zeros((1, 0))
    rows = layer.paint.at(texels.faces, texels.weights)
    if relief is not None:
        rows = rows + relief[:, texels.numbers]
    is_found = ~np.isnan(rows[0])
    return texels.numbers[is_found], layer.toning.shown(rows[:, is_found])
