"""Tracing a scene: all of it in full, or as a draft of the change that the objects in motion make."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array
from ...geometry.steps import Steps
from ...scene.cache.instance_batches import InstanceBatch
from ..gpu.device import Device
from .blas_cache import BlasCache
from .bodies import Body, PlacementMap
from .grids import REACH, grids_for, grids_near
from .irradiance import FULL_TILES, IrradianceProbes, trace_irradiance_probes

_DRAFT_SHARE = 0.1  # of the probes
_FEWEST_PROBES = 500


class Draft(NamedTuple):
    """A few probes on and around the objects that move, traced with those objects and without them.

    Both use the same rays, so their noise cancels wherever the movers change nothing.
    """

    with_movers: IrradianceProbes
    without_movers: IrradianceProbes


class Trace(NamedTuple):
    """The result of tracing a scene: full probes for what stands still, and a draft for what moves."""

    unmoved: PlacementMap  # since the last full trace
    still: IrradianceProbes | None  # among those alone
    draft: Draft | None = None


def full_trace(
    device: Device, blas_cache: BlasCache, placements_by_id: PlacementMap, probe_count: int, tiles: int = FULL_TILES
) -> Steps[Trace]:
    """Trace all the placements with about `probe_count` probes, each with 4 · `tiles`² rays."""
    bodies = yield from blas_cache.bodies(placements_by_id)
    grids = grids_for(bodies, probe_count)
    return Trace(
        placements_by_id,
        (yield from trace_irradiance_probes(device, bodies, grids, blas_cache.table(device), tiles)) if grids else None,
    )


def draft_trace(
    device: Device, blas_cache: BlasCache, placements_by_id: PlacementMap, probe_count: int, last: Trace
) -> Steps[Trace]:
    """Return `last` brought up to date, with a draft for the objects that have moved since its full trace.

    What has not moved keeps its probes, so that its light neither coarsens nor flickers.
    """
    unmoved = {
        key: item
        for key, item in last.unmoved.items()
        if key in placements_by_id and placements_by_id[key].geometry == item.geometry
    }
    bodies = yield from blas_cache.bodies(placements_by_id | unmoved)  # whose placements already know their boxes
    still = last.still if bodies else None
    if still and (left := still.starts.keys() - unmoved.keys()):
        still = yield from still.without(device, left)
    movers = {body.identity for body in bodies} - unmoved.keys()
    if not movers:
        return Trace(unmoved, still)
    reached = np.concatenate([body.placement.corners for body in bodies if body.identity in movers])
    bounds = reached.min(axis=(0, 1)), reached.max(axis=(0, 1)), np.abs(reached[:, 7] - reached[:, 0]).max()
    bodies = [part for body in bodies if (part := _part_near(body, *bounds))]
    grids = grids_near(movers, bodies, max(round(probe_count * _DRAFT_SHARE), _FEWEST_PROBES))
    if not grids:
        return Trace(unmoved, still)
    irradiance = yield from trace_irradiance_probes(device, bodies, grids, blas_cache.table(device))
    return Trace(unmoved, still, Draft(irradiance, (yield from irradiance.without(device, movers))))


def _part_near(body: Body, low: Array, high: Array, size: float) -> Body | None:
    """Return the body without its instances that are small and far from the box, or None if none is left.

    The box from `low` to `high` holds the moving objects, the largest of which has this `size`.
    """
    corners = body.placement.corners
    centres, sizes = (corners[:, 0] + corners[:, 7]) / 2, np.linalg.norm(corners[:, 7] - corners[:, 0], axis=1)
    distances = np.linalg.norm(centres - centres.clip(low, high), axis=1)
    is_near = distances <= REACH * np.maximum(sizes, size)
    if is_near.all():
        return body
    if not is_near.any():
        return None
    return replace(
        body, placement=replace(body.placement, instance_batch=InstanceBatch(body.placement.matrices[is_near]))
    )
