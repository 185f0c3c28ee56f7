"""A trace's light as the shaders read it: one list of probes, and up to two grids per object, whose light adds up."""

from typing import NamedTuple

import gpu
import numpy as np

from ...geometry.arrays import Array
from ...lighting.look import Look
from ...scene.stage.placements import Placement
from ..gpu.device import Device
from ..gpu.programs import Program
from ..gpu.resources import Target, list_texture
from .bodies import Cast
from .exchange import PROBE_ROW
from .probes import counted_from
from .traces import Trace

_LAYERS = Program.for_screen(
    "rays/layers_fragment.glsl",
    samplers=("still", "with_movers", "without_movers"),
    push_constants=(("FLOAT", "still_rows"),),
    reads_frame=False,
)
_MARGIN = 0.02  # of a grid's size, as in `shaders/rays/grid.glsl`


class ObjectLight(NamedTuple):
    starts: dict[Placement, list[float]]  # of each object's headers in `grids`
    grids: gpu.types.GPUTexture
    light: Target


class Layers:
    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        still, draft = trace.still, trace.draft and trace.draft.with_movers
        self._starts = [still.starts] if still else []
        self._grids = still.tables["grids"] if still else None
        self._rows = still.rows if still else 0
        self._stacked: tuple[list[Target], Target] | None = None
        if draft:
            before = still.grids if still else draft.grids[:0]
            self._grids = list_texture(before, counted_from(PROBE_ROW * self._rows, draft.grids, draft.starts.values()))
            self._starts.append({key: len(before) + start for key, start in draft.starts.items() if start})

    def lit(self, device: Device, look: Look, cast: Cast) -> ObjectLight | None:
        """`cast` may have changed since the trace."""
        if self._grids is None:
            return None
        starts = {
            item: [layer[key] for layer in self._starts if layer.get(key)]
            for key, item in cast.items()
            if key in self.trace.cast and not _has_left_its_probes(item, self.trace.cast[key])
        }
        return ObjectLight(starts, self._grids, self._light(device, look, cast))

    def _light(self, device: Device, look: Look, cast: Cast) -> Target:
        still, draft = self.trace.still, self.trace.draft
        lights = [exchange.light(device, look, cast) for exchange in (still, *(draft or ())) if exchange]
        if not draft:
            return lights[0]
        if self._stacked is None or self._stacked[0] != lights:
            stacked = Target(PROBE_ROW, self._rows + draft.with_movers.rows)
            sources = {"still": lights[0], "with_movers": lights[-2], "without_movers": lights[-1]}
            textures = {name: source.colors[0] for name, source in sources.items()}
            device.fill(stacked, _LAYERS, textures, {"still_rows": self._rows})
            self._stacked = lights, stacked
        return self._stacked[1]


def _has_left_its_probes(now: Placement, traced: Placement) -> bool:
    """Probes follow an object that moves, but not one that deforms: of that they would light just a patch."""
    if now.crowd or (now.shape is traced.shape and now.geometry == traced.geometry):
        return False
    boxes = [_unturned(item, item.shape.box) for item in (now, traced)]
    is_deformed = now.shape is not traced.shape and now.shape.is_like(traced.shape)
    steps = _unturned(now, now.shape.vertices - traced.shape.vertices) if is_deformed else 0
    return bool(max(np.abs(boxes[0] - boxes[1]).max(), np.abs(steps).max()) > _MARGIN * np.ptp(boxes[1], axis=0).max())


def _unturned(placement: Placement, points: Array) -> Array:
    return points @ (placement.matrix[:3, :3].T @ placement.turns[0]).astype(points.dtype)
