"""When to trace one set of objects again: a draft for each change, and in full once they rest."""

import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...geometry.steps import Steps
from ...lighting.look import Look
from ...scene.stage.placements import Placement
from ..gpu.device import Device
from .bodies import Cast, cast_of
from .layers import Layers, ObjectLight
from .stock import Stock
from .traces import Trace, draft_trace, full_trace


class Patience(NamedTuple):
    """In seconds."""

    slice: float  # how long a picture waits for a trace that later ones can finish
    draft: float  # it waits for a whole draft as long as drafts usually take less than this
    rest: float  # how long nothing must change before a full trace


FOR_PICTURES = Patience(slice=np.inf, draft=0, rest=0)  # which always get a full trace


@dataclass
class _Job:
    steps: Steps[Trace]  # no method of the cache: that would form a cycle, and free GPU objects with no context
    is_draft: bool
    seconds: float = 0.0


class ObjectLightCache:
    """Until new rays are traced, the last ones serve."""

    def __init__(self, earlier: "ObjectLightCache | None" = None) -> None:
        """`earlier` had other objects. What it knows of those that are here too serves as a start."""
        self._stock: Stock = Stock(earlier._stock if earlier else None)
        self._layers: Layers | None = earlier._layers if earlier else None
        self._signature: object = None
        self._changed_at = self._draft_seconds = 0.0
        self._needs_draft = self._needs_full = False
        self._job: _Job | None = None

    @property
    def is_refining(self) -> bool:
        return self._needs_full or self._job is not None

    @property
    def trace(self) -> Trace | None:
        return self._layers.trace if self._layers else None

    def update(self, device: Device, placements: list[Placement], look: Look, patience: Patience) -> ObjectLight | None:
        cast, start = cast_of(placements), time.perf_counter()
        signature = ({key: item.geometry for key, item in cast.items()}, look.object_light_probes)
        if signature != self._signature:
            self._signature, self._changed_at, self._needs_draft, self._needs_full = signature, start, True, True
            # Any other job goes on: restarted at every frame of an animation, it would never finish.
            if self._job and not self._job.is_draft and self._layers:
                self._job = None
        has_rested = start - self._changed_at >= patience.rest
        while job := self._job or self._next_job(device, cast, look.object_light_probes, has_rested):
            self._step(job)
            keeps_up = self._job and job.is_draft and self._usual_seconds(job) < patience.draft
            if time.perf_counter() - start >= patience.slice and not keeps_up:
                break
        return self._layers.lit(device, look, cast) if self._layers else None

    def _next_job(self, device: Device, cast: Cast, probe_count: int, has_rested: bool) -> _Job | None:
        last = self.trace
        if self._needs_full and (has_rested or last is None):
            self._needs_draft = self._needs_full = False
            return _Job(full_trace(device, self._stock, cast, probe_count), is_draft=False)
        if self._needs_draft and last:
            self._needs_draft = False
            return _Job(draft_trace(device, self._stock, cast, probe_count, last), is_draft=True)
        return None

    def _step(self, job: _Job) -> None:
        self._job, start = None, time.perf_counter()  # which ends it, should it fail
        try:
            next(job.steps)
            self._job = job
        except StopIteration as stop:
            self._layers = Layers(stop.value)
        job.seconds += time.perf_counter() - start
        if job.is_draft and not self._job:
            self._draft_seconds = self._usual_seconds(job)

    def _usual_seconds(self, draft: _Job) -> float:
        """A running mean, since the first draft of a move has more to do than those that follow."""
        return (self._draft_seconds + draft.seconds) / 2
