"""The meshes that rays can meet, kept from one trace to the next so that only those that changed are prepared again."""

from itertools import accumulate
from typing import Any, NamedTuple

import gpu

from ...geometry.steps import Steps
from ...scene.cache.placements import MeshKey
from ..gpu.device import Device
from ..gpu.programs import Program
from ..gpu.resources import LIST_ROW, list_texture
from .bodies import Body, Cast, are_apart, bodies_of, traceable
from .solids import TracedSolid, solid_of

_OVERWRITE = Program.for_screen(
    "rays/overwrite_fragment.glsl", samplers=("source",), push_constants=(("VEC4", "span"),), reads_frame=False
)


class SolidTable(NamedTuple):
    texture: gpu.types.GPUTexture
    starts: dict[int, int]  # by the solid's id


class Stock:
    def __init__(self, earlier: "Stock | None" = None) -> None:
        """It starts with the meshes of `earlier`, but has a table of its own."""
        self._solids: dict[MeshKey, TracedSolid] = dict(earlier._solids) if earlier else {}
        self._uploaded: dict[MeshKey, TracedSolid] = {}
        self._texture: Any = None

    def bodies(self, cast: Cast) -> Steps[list[Body]]:
        """Empty if the objects have no light to exchange."""
        cast = {} if are_apart(list(cast.values())) else traceable(cast)
        keys = {item.key for item in cast.values()}
        self._solids = solids = {key: solid for key, solid in self._solids.items() if key in keys}
        for item in cast.values():
            solids[item.key] = yield from solid_of(item.shape, solids.get(item.key))
        if not cast:
            self._uploaded, self._texture = {}, None
            return []
        return bodies_of(cast, [solids[item.key] for item in cast.values()])

    def table(self, device: Device) -> SolidTable:
        """For what `bodies` gave last. A mesh that deformed is written over its old self, and the rest stay put."""
        solids = list(self._solids.values())
        starts = list(accumulate((len(solid.texels) for solid in solids), initial=0))
        if _layout(self._solids) != _layout(self._uploaded):
            self._texture = list_texture(*(solid.texels for solid in solids))
        else:
            for solid, uploaded, start in zip(solids, self._uploaded.values(), starts, strict=False):
                if solid is not uploaded:
                    self._overwrite(device, start, solid)
        self._uploaded = dict(self._solids)
        return SolidTable(self._texture, dict(zip(map(id, solids), starts, strict=False)))

    def _overwrite(self, device: Device, start: int, solid: TracedSolid) -> None:
        count, framebuffer = len(solid.texels), gpu.types.GPUFrameBuffer(color_slots=[self._texture])
        first, last = start // LIST_ROW, (start + count - 1) // LIST_ROW
        with framebuffer.bind():
            gpu.state.viewport_set(0, first, LIST_ROW, last - first + 1)
            device.fill(None, _OVERWRITE, {"source": list_texture(solid.texels)}, {"span": (start, count, 0, 0)})


def _layout(solids: dict[MeshKey, TracedSolid]) -> list[tuple[MeshKey, int, int]]:
    """Earlier traces still read the table, so no mesh may take another's place in it."""
    return [(key, solid.halving.leaf_count, solid.halving.leaf_size) for key, solid in solids.items()]
