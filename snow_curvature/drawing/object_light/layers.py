"""A trace's light as the shaders read it: one list of probes, and up to two grids per object."""

from typing import NamedTuple

import gpu
import numpy as np

from ...lighting.look import Look
from ...scene.cache.placements import Placement
from ..gpu.device import Device, Textures
from ..gpu.programs import Program
from ..gpu.resources import Target, check_exact_indices, list_texture
from .bodies import Identity, PlacementMap
from .irradiance import PROBE_ROW
from .probes import with_probe_offset
from .traces import Trace

_LAYERS = Program.for_screen(
    "rays/layers_fragment.glsl",
    samplers=("still", "with_movers", "without_movers"),
    push_constants=(("FLOAT", "still_rows"),),
    reads_frame=False,
)


class ObjectLight(NamedTuple):
    """The probes' light for one frame, with the tables that lead from a pixel to its probes."""

    placements_by_id: PlacementMap
    starts: dict[str, dict[Identity, float]]  # per layer's sampler: of the objects' headers in `grids`
    grids: gpu.types.GPUTexture
    light: Target

    def textures(self, drawn: list[Placement]) -> Textures:
        """Return the lighting pass's textures by sampler name, with a grid start for each instance in `drawn`."""
        identities = {item: identity for identity, item in self.placements_by_id.items()}
        textures = {"grids": self.grids, "incoming": self.light.colors[0]}
        for name, starts in self.starts.items():
            headers = [[starts.get(identities[item], 0.0)] * 4 for item in drawn]
            textures[name] = list_texture(np.repeat(headers, [len(item.matrices) for item in drawn], axis=0))
        return textures


class Layers:
    """Joins the probes of what stands still with those of a draft, which hold the change by what moves."""

    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        still, draft = trace.still, trace.draft and trace.draft.with_movers
        self._starts = {"grid_starts": still.starts if still else {}}
        self._grids = still.tables["grids"] if still else None
        self._rows = still.rows if still else 0
        self._stacked: tuple[dict[str, Target], Target] | None = None
        if draft:
            before = still.grids if still else draft.grids[:0]
            check_exact_indices(len(before) + len(draft.grids), "probes")
            self._grids = list_texture(
                before, with_probe_offset(PROBE_ROW * self._rows, draft.grids, draft.starts.values())
            )
            self._starts["draft_starts"] = {key: len(before) + start for key, start in draft.starts.items() if start}

    def lit(self, device: Device, look: Look, placements_by_id: PlacementMap) -> ObjectLight | None:
        """Return the trace's light under this look's sun and sky, or None if it has no probes.

        The placements may have moved since the trace. They then carry their old probes with them.
        """
        light = self._light(device, look, placements_by_id)
        return ObjectLight(placements_by_id, self._starts, self._grids, light) if light else None

    def _light(self, device: Device, look: Look, placements_by_id: PlacementMap) -> Target | None:
        still, draft = (
            self.trace.still.light(device, look, placements_by_id) if self.trace.still else None,
            self.trace.draft,
        )
        if not draft:
            return still
        sources = {
            name: irradiance.light(device, look, placements_by_id) for name, irradiance in draft._asdict().items()
        }
        sources["still"] = still or sources["with_movers"]  # then unread, but every sampler must be bound
        if self._stacked is None or self._stacked[0] != sources:
            stacked = Target(PROBE_ROW, self._rows + draft.with_movers.rows)
            textures = {name: source.colors[0] for name, source in sources.items()}
            device.fill(stacked, _LAYERS, textures, {"still_rows": self._rows})
            self._stacked = sources, stacked
        return self._stacked[1]
