"""Meshes on the GPU. Positions, triangles and fields are uploaded apart, each only when it changes."""

import gpu
import numpy as np

from ...geometry.arrays import Array
from ...geometry.creases.lines import Lines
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
            return batch

        return self.uploads.get("mesh", (placement.shape, source), assemble)

    def laid_out(self, placement: Placement, layout: Layout) -> gpu.types.GPUBatch:
        """Return the mesh as a batch in this vertex layout; any but `SHARED` has three vertices per triangle."""
        if layout is Layout.SHARED:
            return self.mesh(placement)
        shape, fields = placement.shape, placement.fields
        assert fields is not None

        def assemble() -> gpu.types.GPUBatch:
            return gpu.types.GPUBatch(type="TRIS", buf=vertex_buffer(corner_columns(shape, fields, layout)))

        return self.uploads.get(layout, (shape, fields), assemble)

    def textured(self, submesh: Submesh) -> tuple[gpu.types.GPUBatch, gpu.types.GPUTexture]:
        return (
            self.uploads.get(
                "submesh", (submesh,), lambda: gpu.types.GPUBatch(type="TRIS", buf=vertex_buffer(submesh.columns))
            ),
            self.uploads.get("texels", (submesh.texels,), lambda: data_texture(submesh.texels)),
        )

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
