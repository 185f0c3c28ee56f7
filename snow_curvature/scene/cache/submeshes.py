"""Meshes that are not snow, split by material and with their base colors, for saved pictures."""

from contextlib import suppress
from dataclasses import dataclass

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.cutouts import SOLID, AlphaMask, Cutouts
from ...geometry.micromaps import CENTRES
from ..data.base_colors import DEFAULT_GREY, BaseColor, base_color
from ..data.buffers import read_array
from ..data.color_management import from_scene_linear
from ..data.images import read_pixels, rec709_colors
from ..data.meshes import (
    evaluated_mesh,
    read_corner_vertices,
    read_triangle_corners,
    read_triangle_slots,
    read_vertices,
)
from ..ownership.materials import own_material

_LARGEST_IMAGE = 1024
_TRIANGLES_FOR_COLOR = 256  # sampled for the mean color of what is opaque
_WHITE = np.ones((1, 1, 4), np.float32)


@dataclass(frozen=True, eq=False)
class Submesh:
    """The triangles of one material, with its texture. Colors are linear Rec.709."""

    columns: dict[str, Array]  # the vertex inputs, with a row for each triangle corner
    texels: Array  # [row, column, RGBA]
    mask: AlphaMask | None  # with one, the columns have "alpha_uv"
    opacity: Array | float  # the share of each triangle that is opaque

    @property
    def area(self) -> float:
        """The triangles' opaque area, in the mesh's own units."""
        a, b, c = self.columns["position"].reshape(-1, 3, 3).transpose(1, 0, 2)
        return float((np.linalg.norm(np.cross(b - a, c - a), axis=1) * self.opacity).sum()) / 2

    @property
    def mean_color(self) -> Array:
        """The mean tint times the mean of the opaque texels, as RGB."""
        colors = self.texels[::4, ::4, :3].reshape(-1, 3)
        if self.mask:
            step = len(self.columns["uv"]) // (3 * _TRIANGLES_FOR_COLOR) + 1
            uv, alpha_uv = (
                (CENTRES @ self.columns[name].reshape(-1, 3, 2)[::step]).reshape(-1, 2) for name in ("uv", "alpha_uv")
            )
            column, row = (uv[self.mask.at(*alpha_uv.T)] % 1 * self.texels.shape[1::-1]).astype(np.intp).T
            colors = self.texels[row % len(self.texels), column % self.texels.shape[1], :3] if len(row) else colors
        return self.columns["tint"].mean(axis=0) * colors.mean(axis=0)


class SubmeshReader:
    """The reader of objects' submeshes, which reads an image only once however many materials use it."""

    def __init__(self) -> None:
        self._texels: dict[int, Array] = {}

    def submeshes(self, evaluated: bpy.types.Object, cutouts: Cutouts | None = None) -> tuple[Submesh, ...]:
        """Return a submesh for each material in use, or none if the whole object has one plain color."""
        materials = [own_material(slot.material) for slot in evaluated.material_slots]
        colors = [base_color(material) if material else BaseColor((DEFAULT_GREY,) * 3) for material in materials]
        if not any(color.image or color.attribute is not None or color != colors[0] for color in colors):
            if any(materials) or not evaluated.data.color_attributes.default_color_name:
                return ()
            colors = [BaseColor((1.0, 1.0, 1.0), attribute="")]  # a colored scan
        with evaluated_mesh(evaluated) as mesh:
            corners, vertices = read_triangle_corners(mesh), read_corner_vertices(mesh)
            slots = read_triangle_slots(mesh, len(colors))
            normals = read_array(mesh.corner_normals, "vector", np.float32, 3)
            positions, submeshes = read_vertices(mesh), []
            for slot in np.unique(slots):
                triangles = np.flatnonzero(slots == slot)
                color, own = colors[slot], corners[triangles].ravel()
                columns = {
                    "position": positions[vertices[own]],
                    "normal_curvature": np.pad(normals[own], ((0, 0), (0, 1))),
                    "uv": color.placement.at_corners(mesh)[own],
                    "tint": from_scene_linear(_attribute(mesh, color.attribute, vertices)[own] * color.factor),
                }
                if cutouts and (number := cutouts.mask[triangles[0]]) != SOLID:
                    columns["alpha_uv"] = cutouts.uv.T[triangles].reshape(-1, 2)
                    submeshes.append(
                        Submesh(columns, self._image(color), cutouts.masks[number], cutouts.opacity[triangles])
                    )
                else:
                    submeshes.append(Submesh(columns, self._image(color), None, 1.0))
            return tuple(submeshes)

    def _image(self, color: BaseColor) -> Array:
        if color.image is None:
            return _WHITE
        key = color.image.original.session_uid
        if key not in self._texels:
            self._texels[key] = _WHITE
            with suppress(ValueError):  # a missing file
                self._texels[key] = _linear_texels(color.image.original)
        return self._texels[key]


def _linear_texels(image: bpy.types.Image) -> Array:
    """Return an image as [row, column, RGBA] in linear Rec.709, box-filtered to at most 1024 pixels a side."""
    pixels = read_pixels(image)
    steps = [-(-side // _LARGEST_IMAGE) for side in pixels.shape[:2]]
    rows, columns = (side // step for side, step in zip(pixels.shape, steps, strict=False))
    pixels = (
        pixels[: rows * steps[0], : columns * steps[1]].reshape(rows, steps[0], columns, steps[1], -1).mean(axis=(1, 3))
    )
    texels = np.ones((rows, columns, 4), np.float32)
    texels[..., :3] = rec709_colors(image, pixels)
    return texels


def _attribute(mesh: bpy.types.Mesh, name: str | None, corner_vertices: Array) -> Array:
    """Return a color attribute as scene-linear RGB at the face corners, or white if there is none."""
    colors = mesh.color_attributes
    attribute = None if name is None else colors.get(name or colors.default_color_name)
    if attribute is None:
        return np.ones((len(mesh.loops), 3), np.float32)
    values = read_array(attribute.data, "color", np.float32, 4)[:, :3]
    return values[corner_vertices] if attribute.domain == "POINT" else values
