"""Meshes on the GPU. Positions, triangles and fields are uploaded apart, each only when it changes."""

import gpu
import numpy as np

from ..geometry.arrays import Array
from ..scene.stage import NORMALS, Placement
from .resources import Uploads, vertex_buffer


def columns_of(placement: Placement) -> dict[str, Array]:
    fields = placement.fields
    return fields.columns if fields else {"normal_curvature": placement.shape.attributes[NORMALS]}


class Batches:
    def __init__(self) -> None:
        self.uploads = Uploads()
        corners = np.array([[-1, -1], [3, -1], [-1, 3]])
        self.screen = gpu.types.GPUBatch(type="TRIS", buf=vertex_buffer({"corner": corners}))

    def mesh(self, placement: Placement) -> gpu.types.GPUBatch:
        shape, source = placement.shape, placement.fields or placement.shape

        def assemble() -> gpu.types.GPUBatch:
            get = self.uploads.get
            positions = get("positions", (shape.vertices,), lambda: vertex_buffer({"position": shape.vertices}))
            index = get("index", (shape.triangles,), lambda: gpu.types.GPUIndexBuf(type="TRIS", seq=shape.triangles))
            batch = gpu.types.GPUBatch(type="TRIS", buf=positions, elem=index)
            batch.vertbuf_add(get("fields", (source,), lambda: vertex_buffer(columns_of(placement))))
            return batch

        return self.uploads.get("mesh", (shape, source), assemble)

    def keep_only(self, placements: list[Placement]) -> None:
        self.uploads.keep_only(
            [
                part
                for item in placements
                for part in (item.shape, item.shape.vertices, item.shape.triangles, item.fields)
            ]
        )
