"""The top-level acceleration structure (TLAS): a BVH of all instances, as `shaders/rays/trace.glsl` reads it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array
from ...geometry.bvh import median_split, node_boxes
from ...geometry.steps import Steps
from ..gpu.device import Device, Textures
from ..gpu.programs import Program
from ..gpu.resources import list_texture
from ..gpu.timed_draws import fill_in_timed_draws
from .blas_cache import BlasTable
from .bodies import Body

TRACER_TABLES = ("blas_table", "tlas_nodes", "tlas_leaves")
_RAY_ROW = 256  # rays in a row of pixels
_COLUMNS = Program.for_screen(
    "rays/columns_fragment.glsl",
    samplers=(*TRACER_TABLES, "rays", "block_order"),
    defines=(f"ROW {_RAY_ROW}",),
    reads_frame=False,
)
_INSTANCE_TEXELS = 4


class Tracer(NamedTuple):
    """A scene that is ready for rays: its TLAS and its BLASes on the GPU."""

    centre: Array  # positions are relative to it, which keeps them precise
    rounding: float  # how far 32-bit arithmetic may move a surface
    tables: Textures
    first_instances: Array  # per body: the number of its first instance, which is one more than that of its leaf
    nodes: Array  # of the TLAS, as [node, low or high, RGBA]
    leaf_bodies: Array  # per leaf of the TLAS: the index of its body

    def without(self, is_absent: Array) -> "Tracer":
        """Return a tracer whose rays pass through the bodies that are flagged in `is_absent`."""
        nodes = self.nodes.copy()
        nodes[len(self.leaf_bodies) :, 1, 3] *= ~is_absent[self.leaf_bodies]
        return self._replace(nodes=nodes, tables=self.tables | {"tlas_nodes": list_texture(nodes.reshape(-1, 4))})

    def entries(self, device: Device, bodies: Array, origins: Array, directions: Array) -> Steps[Array]:
        """Trace each ray against its own body alone, to the first side that can be seen.

        Origins are relative to `centre`. Returns [ray, 4]: the unit normal, then the distance, which is -1 for a miss.
        """
        rays = np.zeros((len(bodies), 2, 4), np.float32)
        rays[:, 0, :3], rays[:, 0, 3], rays[:, 1, :3] = origins, self.first_instances[bodies], directions
        size, tables = (_RAY_ROW, -(-len(rays) // _RAY_ROW)), self.tables | {"rays": list_texture(rays.reshape(-1, 4))}
        target = yield from fill_in_timed_draws(device, size, _COLUMNS, tables, label="Placing probes")
        return target.read().reshape(-1, 4)[: len(rays)]


def tracer_of(bodies: Sequence[Body], blases: BlasTable) -> Steps[Tracer]:
    """Build and upload the TLAS over all instances of these bodies."""
    standing = [body for body in bodies if not body.is_ground] or bodies
    centre = np.median([body.placement.corners[0].mean(axis=0) for body in standing], axis=0)
    counts = [len(body.placement.matrices) for body in bodies]
    matrices = np.concatenate([body.placement.matrices for body in bodies])
    matrices[:, :3, 3] -= centre
    corners = np.concatenate([body.placement.corners for body in bodies]) - centre
    rounding = 1e-6 * float(max(np.abs(corners).max(), np.abs(matrices[:, :3, 3]).max()))
    lows, highs = corners.min(axis=1) - rounding, corners.max(axis=1) + rounding
    bvh = yield from median_split((lows + highs).T, 1)

    is_flattened = ~(np.abs(np.linalg.det(matrices)) > 1e-30)
    matrices[is_flattened] = np.eye(4)
    entries = np.zeros((len(matrices), _INSTANCE_TEXELS, 4), np.float32)
    entries[:, :3] = np.linalg.inv(matrices)[:, :3]
    facts = [
        (blases.starts[id(body.blas)], body.blas.bvh.leaf_count, 4 * body.blas.bvh.leaf_size + body.outside + 1, index)
        for index, body in enumerate(bodies)
    ]
    entries[:, 3] = np.repeat(facts, counts, axis=0)
    entries, leaves = entries[bvh.order], np.unique(bvh.order, return_index=True)[1]
    nodes = node_boxes(bvh, lows[bvh.order], highs[bvh.order])
    nodes[bvh.leaf_count + leaves, 1, 3] = (highs - lows).max(axis=1) * ~is_flattened  # the repeats stay empty
    nodes[0, 0, 0] = bvh.leaf_count
    tables = {
        "blas_table": blases.texture,
        "tlas_nodes": list_texture(nodes.reshape(-1, 4)),
        "tlas_leaves": list_texture(entries.reshape(-1, 4)),
    }
    first = 1 + leaves[np.cumsum([0, *counts[:-1]])]
    return Tracer(centre, rounding, tables, first, nodes, entries[:, 3, 3].astype(np.intp))
