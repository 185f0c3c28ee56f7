"""The BLAS of each mesh, kept from one trace to the next so that only those that changed are built again."""

from itertools import accumulate
from typing import Any, NamedTuple

import gpu

from ...geometry.steps import Steps
from ...scene.cache.placements import MeshKey
from ..gpu.device import Device
from ..gpu.programs import Program
from ..gpu.resources import LIST_ROW, list_texture
from .blas import Blas, build_blas
from .bodies import Body, PlacementMap, are_apart, bodies_of, check_instance_count, traceable

_OVERWRITE = Program.for_screen(
    "rays/overwrite_fragment.glsl", samplers=("source",), push_constants=(("VEC4", "span"),), reads_frame=False
)


class BlasTable(NamedTuple):
    """Every BLAS in one list texture, and the texel at which each starts."""

    texture: gpu.types.GPUTexture
    starts: dict[int, int]  # by the id() of the Blas


class BlasCache:
    def __init__(self, earlier: "BlasCache | None" = None) -> None:
        """Start with the BLASes of `earlier`, if given, but with a texture of its own."""
        self._blases: dict[MeshKey, Blas] = dict(earlier._blases) if earlier else {}
        self._uploaded: dict[MeshKey, Blas] = {}
        self._texture: Any = None

    def bodies(self, placements_by_id: PlacementMap) -> Steps[list[Body]]:
        """Bring each mesh's BLAS up to date, and return the bodies that take part in tracing.

        The list is empty if no object can shade or light another.
        """
        check_instance_count(placements_by_id.values())
        placements_by_id = {} if are_apart(list(placements_by_id.values())) else traceable(placements_by_id)
        keys = {item.key for item in placements_by_id.values()}
        self._blases = blases = {key: blas for key, blas in self._blases.items() if key in keys}
        for item in placements_by_id.values():
            blases[item.key] = yield from build_blas(item.shape, blases.get(item.key))
        if not placements_by_id:
            self._uploaded, self._texture = {}, None
            return []
        return bodies_of(placements_by_id, [blases[item.key] for item in placements_by_id.values()])

    def table(self, device: Device) -> BlasTable:
        """Upload the BLASes of the last call to `bodies`, and return their table.

        A mesh that only deformed is overwritten in place, and the rest are not uploaded again.
        """
        blases = list(self._blases.values())
        starts = list(accumulate((len(blas.texels) for blas in blases), initial=0))
        if _layout(self._blases) != _layout(self._uploaded):
            self._texture = list_texture(*(blas.texels for blas in blases))
        else:
            for blas, uploaded, start in zip(blases, self._uploaded.values(), starts, strict=False):
                if blas is not uploaded:
                    self._overwrite(device, start, blas)
        self._uploaded = dict(self._blases)
        return BlasTable(self._texture, dict(zip(map(id, blases), starts, strict=False)))

    def _overwrite(self, device: Device, start: int, blas: Blas) -> None:
        count, framebuffer = len(blas.texels), gpu.types.GPUFrameBuffer(color_slots=[self._texture])
        first, last = start // LIST_ROW, (start + count - 1) // LIST_ROW
        with framebuffer.bind():
            gpu.state.viewport_set(0, first, LIST_ROW, last - first + 1)
            device.fill(None, _OVERWRITE, {"source": list_texture(blas.texels)}, {"span": (start, count, 0, 0)})


def _layout(blases: dict[MeshKey, Blas]) -> list[tuple[MeshKey, int, int]]:
    """Return what decides where each BLAS lies in the table.

    The keys are part of it: earlier traces still read the table, so no mesh may take another's place.
    """
    return [(key, blas.bvh.leaf_count, blas.bvh.leaf_size) for key, blas in blases.items()]
