"""Meshes on the GPU. Positions, triangles and fields are uploaded apart, each only when it changes."""

from typing import NamedTuple

import gpu
import numpy as np

from ...geometry.arrays import Array
from ...geometry.creases.lines import Lines
from ...geometry.cutouts import SOLID, AlphaMask
from ...scene.cache.dustings import Dusting
from ...scene.cache.instance_batches import InstanceBatch
from ...scene.cache.placements import Placement
from ...scene.cache.submeshes import Submesh
from ...scene.data.buffers import gpu_indices
from .corners import Layout, corner_columns
from .resources import Uploads, check_exact_indices, data_texture, table_texture, vertex_buffer


def columns_of(placement: Placement) -> dict[str, Array]:
    """Return the per-vertex inputs besides position, by name: the fields of snow, or just normals for anything else."""
    if placement.fields:
        return placement.fields.columns
    normals = np.zeros((len(placement.shape.vertices), 4), np.float32)
    if placement.shape.normals is not None:
        normals[:, :3] = placement.shape.normals
    return {"normal_curvature": normals}


class Part(NamedTuple):
    """Triangles that are drawn in one call, and their textures by sampler name."""

    batch: gpu.types.GPUBatch
    textures: dict[str, gpu.types.GPUTexture]

    @property
    def has_holes(self) -> bool:
        return "alpha_mask" in self.textures


class Batches:
    """Makes GPU batches and textures for placements, and caches them by the identity of their arrays."""

    def __init__(self) -> None:
        self.uploads = Uploads()
        corners = np.array([[-1, -1], [3, -1], [-1, 3]])
        self.screen = gpu.types.GPUBatch(type="TRIS", buf=vertex_buffer({"corner": corners}))

    def positions_only(self, placement: Placement) -> gpu.types.GPUBatch:
        """Return the mesh as an indexed batch without normals or fields, as the shadow map needs it."""
        return self.uploads.get("positions_only", (placement.shape,), lambda: self._shared(placement))

    def mesh(self, placement: Placement) -> gpu.types.GPUBatch:
        """Return the mesh as an indexed batch with its fields. Vertices are duplicated along creases."""
        source = placement.fields or placement.shape

        def assemble() -> gpu.types.GPUBatch:
            copies = placement.copies
            batch = (
                _indexed(placement.shape.vertices[copies.source], copies.triangles)
                if copies
                else self._shared(placement)
            )
            batch.vertbuf_add(self.uploads.get("fields", (source,), lambda: vertex_buffer(columns_of(placement))))
            if placement.fields:
                state = placement.shape.wind_and_packing()
                batch.vertbuf_add(vertex_buffer({"wind_packing": state[copies.source] if copies else state}))
            return batch

        return self.uploads.get("mesh", (placement.shape, source), assemble)

    def laid_out(self, placement: Placement, layout: Layout) -> gpu.types.GPUBatch:
        """Return the mesh as a batch in this vertex layout; any but `SHARED` has three vertices per triangle."""
        if layout is Layout.SHARED:
            return self.mesh(placement)
        shape, fields = placement.shape, placement.fields
        assert fields is not None
        return self.uploads.get(layout, (shape, fields), lambda: _unindexed(corner_columns(shape, fields, layout)))

    def cut_parts(self, placement: Placement) -> list[Part]:
        """Return a mesh that has holes as one part for each alpha mask, and one for its solid triangles."""
        shape, cutouts = placement.shape, placement.shape.cutouts
        assert cutouts is not None

        def part(number: int) -> Part:
            own, columns = cutouts.mask == number, {"position": shape.vertices} | columns_of(placement)
            if number == SOLID:
                index = _index_buffer(shape.triangles[own])
                return Part(gpu.types.GPUBatch(type="TRIS", buf=vertex_buffer(columns), elem=index), {})
            columns = {name: column[shape.triangles[own].ravel()] for name, column in columns.items()}
            return Part(
                _unindexed(columns | {"alpha_uv": cutouts.uv.T[own].reshape(-1, 2)}), self.mask(cutouts.masks[number])
            )

        return self.uploads.get("cut_parts", (shape,), lambda: [part(number) for number in np.unique(cutouts.mask)])

    def dusting_parts(self, placement: Placement) -> list[Part]:
        """Return a dusting as one part for each alpha mask. While Amount is animated, only its cover is uploaded."""
        dusting, get = placement.shape, self.uploads.get
        assert isinstance(dusting, Dusting)

        def indices() -> dict[int, gpu.types.GPUIndexBuf]:
            keys = np.rint(dusting.alpha_uvs[dusting.triangles[:, 0], 2])
            return {int(key): _index_buffer(dusting.triangles[keys == key]) for key in np.unique(keys)}

        def column(name: str, values: Array, width: int = 3) -> gpu.types.GPUVertBuf:
            return get(name, (values,), lambda: vertex_buffer({name: values[:, :width]}))

        def part(key: int, index: gpu.types.GPUIndexBuf) -> Part:
            batch = gpu.types.GPUBatch(type="TRIS", buf=column("position", dusting.vertices), elem=index)
            for name, values in (("normal", dusting.normals), ("dusting", dusting.values), ("place", dusting.places)):
                batch.vertbuf_add(column(name, values))
            if key not in dusting.masks:
                return Part(batch, {})
            batch.vertbuf_add(column("alpha_uv", dusting.alpha_uvs, 2))
            return Part(batch, self.mask(dusting.masks[key]))

        by_key = get("dusting_index", (dusting.triangles, dusting.alpha_uvs), indices)
        return get("dusting_parts", (dusting,), lambda: [part(key, index) for key, index in by_key.items()])

    def textured(self, submesh: Submesh) -> Part:
        batch = self.uploads.get("submesh", (submesh,), lambda: _unindexed(submesh.columns))
        colors = self.uploads.get("texels", (submesh.texels,), lambda: data_texture(submesh.texels))
        return Part(batch, {"base_color_map": colors} | (self.mask(submesh.mask) if submesh.mask else {}))

    def mask(self, mask: AlphaMask) -> dict[str, gpu.types.GPUTexture]:
        """Return the texture that a `Program.cut_out` reads, by its sampler's name."""
        return {"alpha_mask": self.uploads.get("mask", (mask,), lambda: data_texture(mask.texels[..., None]))}

    def instances(self, instance_batch: InstanceBatch) -> gpu.types.GPUTexture:
        return self.uploads.get("instances", (instance_batch,), lambda: table_texture(instance_batch.table))

    def lines(self, lines: Lines) -> gpu.types.GPUTexture:
        def upload() -> gpu.types.GPUTexture:
            texels = lines.texels
            check_exact_indices(texels.size // 4, "creases")
            return data_texture(texels)

        return self.uploads.get("lines", (lines,), upload)

    def keep_only(self, placements: list[Placement]) -> None:
        """Free every upload that none of these placements uses."""
        self.uploads.keep_only(
            [
                part
                for item in placements
                for part in (
                    item.shape,
                    item.shape.vertices,
                    item.shape.triangles,
                    item.fields,
                    item.instance_batch,
                    item.fields and item.fields.lines,
                    *(item.shape.cutouts.masks if item.shape.cutouts else ()),
                    *(item.shape.parts if isinstance(item.shape, Dusting) else ()),
                )
            ]
        )

    def _shared(self, placement: Placement) -> gpu.types.GPUBatch:
        shape, get = placement.shape, self.uploads.get
        positions = get("positions", (shape.vertices,), lambda: vertex_buffer({"position": shape.vertices}))
        index = get("index", (shape.triangles,), lambda: _index_buffer(shape.triangles))
        return gpu.types.GPUBatch(type="TRIS", buf=positions, elem=index)


def _index_buffer(triangles: Array) -> gpu.types.GPUIndexBuf:
    return gpu.types.GPUIndexBuf(type="TRIS", seq=gpu_indices(triangles))


def _indexed(vertices: Array, triangles: Array) -> gpu.types.GPUBatch:
    return gpu.types.GPUBatch(type="TRIS", buf=vertex_buffer({"position": vertices}), elem=_index_buffer(triangles))


def _unindexed(columns: dict[str, Array]) -> gpu.types.GPUBatch:
    return gpu.types.GPUBatch(type="TRIS", buf=vertex_buffer(columns))
