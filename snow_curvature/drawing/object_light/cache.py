"""The exchange of light in one set of objects, traced again as they change."""

import time
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array
from ...geometry.steps import Steps
from ...lighting.look import Look
from ...scene.stage.placements import MeshKey, Placement
from ..gpu.device import Device
from ..gpu.resources import Target
from .bodies import are_apart, bodies_of, traceable
from .exchange import Exchange, identities, trace_exchange
from .solids import TracedSolid, solid_of


class ObjectLight(NamedTuple):
    exchange: Exchange
    light: Target


class ObjectLightCache:
    """Until new rays are traced, the last ones serve. Their probes move with the objects."""

    def __init__(self) -> None:
        self._solids: dict[MeshKey, TracedSolid] = {}
        self._exchange: Exchange | None = None
        self._signature: object = None
        self._work: Steps[Exchange | None] | None = None

    @property
    def is_refining(self) -> bool:
        return self._work is not None

    def update(self, device: Device, placements: list[Placement], look: Look, seconds: float) -> ObjectLight | None:
        signature = ([item.geometry for item in placements], look.object_light_probes)
        if signature != self._signature:
            self._signature, self._work = signature, _trace(device, placements, look.object_light_probes, self._solids)
        deadline = time.perf_counter() + seconds
        while self._work and time.perf_counter() < deadline:
            work, self._work = self._work, None  # which ends it, should it fail
            try:
                next(work)
                self._work = work
            except StopIteration as stop:
                self._exchange = stop.value
        if self._exchange is None:
            return None
        return ObjectLight(
            self._exchange, self._exchange.light(device, look, _colors(self._exchange, placements, look))
        )


def _trace(
    device: Device, placements: list[Placement], probe_count: int, solids: dict[MeshKey, TracedSolid]
) -> Steps[Exchange | None]:
    """`solids` is kept up to date. As a method this would form a cycle, and free GPU objects with no context."""
    placements = [] if are_apart(placements) else traceable(placements)
    for key in solids.keys() - {item.key for item in placements}:
        del solids[key]
    if not placements:
        return None
    for item in placements:
        solids[item.key] = yield from solid_of(item.shape, solids.get(item.key))
    bodies = bodies_of(placements, [solids[item.key] for item in placements])
    return (yield from trace_exchange(device, bodies, probe_count))


def _colors(exchange: Exchange, placements: list[Placement], look: Look) -> Array:
    """Each body's color as it is now, and the share of it that is taken to be in the sun where it has no probes."""
    current, traced = (
        dict(zip(identities(placements), placements, strict=True)),
        [body.placement for body in exchange.bodies],
    )
    items = [current.get(identity, item) for identity, item in zip(identities(traced), traced, strict=True)]
    return np.array(
        [(*(look.albedo if item.is_snow else item.mean_color), 0.7 if item.crowd else 1) for item in items], np.float32
    )
