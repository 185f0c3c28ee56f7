"""Schedules the ray tracing of one scene: a quick draft for each change, and a full trace once it is at rest."""

import time
from typing import NamedTuple

import numpy as np

from ...geometry.steps import Steps
from ...lighting.look import Look
from ...scene.cache.placements import Placement
from ..gpu.device import Device
from .blas_cache import BlasCache
from .bodies import Identity, PlacementMap, check_instance_count, placement_map
from .irradiance import FULL_TILES
from .layers import Layers, ObjectLight
from .traces import Trace, draft_trace, full_trace

_CHANGES_TO_SETTLE = 10  # an object that sits out so many has stopped


class TimeBudget(NamedTuple):
    """How long a picture may wait for ray tracing, in seconds."""

    slice: float  # how long a picture waits for a trace that later ones can finish
    # It waits for a whole draft if those take up to twice as long as the rest of a frame, within these limits.
    draft: tuple[float, float]
    rest: float  # how long nothing must change before a full trace
    tiles: int = FULL_TILES  # a full trace gives each probe 4 · tiles² rays


FOR_PICTURES = TimeBudget(slice=np.inf, draft=(0, 0), rest=0)  # which always get a full trace


class _Job:
    """A trace in progress, and the seconds spent on it.

    Its steps are no method of the cache: that would form a cycle, and free GPU objects with no context.
    """

    def __init__(self, steps: Steps[Trace]) -> None:
        self._steps = steps
        self.seconds = 0.0

    def work(self, seconds: float) -> Trace | None:
        """Advance by at least one step, for about `seconds`. Returns the trace once it is finished, else None."""
        start = time.perf_counter()
        try:
            next(self._steps)
            while time.perf_counter() < start + seconds:
                next(self._steps)
        except StopIteration as stop:
            return stop.value
        finally:
            self.seconds += time.perf_counter() - start
        return None


class _FullTraceJob(NamedTuple):
    job: _Job
    blas_cache: BlasCache  # its own, since drafts go on meanwhile
    is_whole: bool  # or of just those objects that have stopped while others move on


class ObjectLightCache:
    """The latest finished trace of one scene, which pictures use while the next is in progress."""

    def __init__(self) -> None:
        self._blas_cache = BlasCache()
        self._layers: Layers | None = None
        self._base: Trace | None = None  # on which the next draft builds
        self._draft: _Job | None = None
        self._has_new_base = False  # since that draft began
        self._full: _FullTraceJob | None = None
        self._needs_draft = self._needs_full = False
        self._geometry: dict[Identity, object] = {}
        self._ages: dict[Identity, int] = {}  # how many changes of the others each object has sat out
        self._probe_count = 0
        self._changed_at = self._updated_at = self._draft_seconds = 0.0

    @property
    def is_refining(self) -> bool:
        return bool(self._needs_full or self._full)

    @property
    def trace(self) -> Trace | None:
        return self._layers.trace if self._layers else None

    def update(
        self, device: Device, placements: list[Placement], look: Look, time_budget: TimeBudget
    ) -> ObjectLight | None:
        """Trace what the budget allows, and return the latest light, or None if there is none yet or none at all."""
        check_instance_count(placements)  # a trace would fail only once, and the message would not stay
        placements_by_id, now = placement_map(placements), time.perf_counter()
        self._note_changes(placements_by_id, look.object_light_probes, now)
        if self._needs_full and (now - self._changed_at >= time_budget.rest or not (self._base or self._full)):
            self._needs_draft = self._needs_full = False
            self._draft = None
            self._start_full(device, placements_by_id, time_budget.tiles, is_whole=True)
        elif self._needs_full and self._base and not self._full:
            stopped = {key: item for key, item in placements_by_id.items() if self._ages[key] >= _CHANGES_TO_SETTLE}
            if stopped.keys() - self._base.unmoved.keys():
                self._start_full(device, stopped, time_budget.tiles, is_whole=False)
        self._work_on_full(time_budget.slice)
        self._work_on_draft(
            device,
            placements_by_id,
            time_budget.slice,
            float(np.clip(2 * (now - self._updated_at), *time_budget.draft)),
        )
        found = self._layers.lit(device, look, placements_by_id) if self._layers else None
        self._updated_at = time.perf_counter()
        return found

    def _note_changes(self, placements_by_id: PlacementMap, probe_count: int, now: float) -> None:
        geometry: dict[Identity, object] = {key: item.geometry for key, item in placements_by_id.items()}
        if (geometry, probe_count) == (self._geometry, self._probe_count):
            return
        self._ages = {
            key: self._ages[key] + 1 if geometry[key] == self._geometry.get(key) else 0 for key in placements_by_id
        }
        self._geometry, self._probe_count, self._changed_at = geometry, probe_count, now
        self._needs_draft = self._needs_full = True
        # Any other job goes on: restarted at every frame of an animation, it would never finish.
        if self._full and self._full.is_whole and self._base:
            self._full = None

    def _start_full(self, device: Device, placements_by_id: PlacementMap, tiles: int, is_whole: bool) -> None:
        blas_cache = BlasCache(self._blas_cache)
        self._full = _FullTraceJob(
            _Job(full_trace(device, blas_cache, placements_by_id, self._probe_count, tiles)), blas_cache, is_whole
        )

    def _work_on_full(self, seconds: float) -> None:
        full, self._full = self._full, None  # which ends it, should it fail
        if full and (trace := full.job.work(seconds)):
            self._base, self._has_new_base = trace, True
            if full.is_whole:
                self._layers, self._blas_cache = Layers(trace), full.blas_cache
        else:
            self._full = full

    def _work_on_draft(self, device: Device, placements_by_id: PlacementMap, slice: float, longest: float) -> None:
        if self._needs_draft and self._base and not self._draft:
            self._needs_draft = self._has_new_base = False
            self._draft = _Job(draft_trace(device, self._blas_cache, placements_by_id, self._probe_count, self._base))
        job, self._draft = self._draft, None  # which ends it, should it fail
        if job is None:
            return
        # The limit is on a running mean, since the first draft of a move has more to do than those that follow.
        allowed = 2 * longest - self._draft_seconds - job.seconds if self._draft_seconds < longest else 0
        if trace := job.work(max(slice, allowed)):
            self._layers, self._draft_seconds = Layers(trace), (self._draft_seconds + job.seconds) / 2
            if not self._has_new_base:
                self._base = trace
        else:
            self._draft = job
