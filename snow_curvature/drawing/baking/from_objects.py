"""The irradiance from other objects, and the sky that they hide, read from the probes at points of meshes."""

import numpy as np

from ...geometry.arrays import Array
from ...geometry.steps import finish
from ...lighting.look import Look
from ...lighting.settings.conditions import has_object_light
from ...scene.cache.placements import Placement
from ..gpu.context import with_gpu
from ..gpu.device import Device
from ..gpu.programs import Program
from ..gpu.resources import data_texture, list_target, list_texture
from ..object_light.blas_cache import BlasCache
from ..object_light.bodies import are_apart, placement_map
from ..object_light.traces import full_trace

_AT_POINTS = Program.for_screen(
    "rays/points_fragment.glsl", samplers=("points", "grids", "incoming"), reads_frame=False
)


class FromObjects:
    """A scene's irradiance probes, traced once and kept as arrays, since a bake borrows the GPU for each part anew."""

    def __init__(self, scene: list[Placement], look: Look) -> None:
        self._starts: dict[Placement, float] = {}

        def work() -> None:
            device, placements_by_id = Device(), placement_map(scene)
            if irradiance := finish(full_trace(device, BlasCache(), placements_by_id, look.object_light_probes)).still:
                self._starts = {placements_by_id[identity]: start for identity, start in irradiance.starts.items()}
                self._grids, self._incoming = irradiance.grids, irradiance.light(device, look, placements_by_id).read()

        if has_object_light(look) and not are_apart(scene):
            with_gpu(work)

    def reaches(self, placement: Placement) -> bool:
        """Return whether the object has probes."""
        return bool(self._starts.get(placement))

    def at(self, device: Device, placement: Placement, places: Array, normals: Array) -> Array:
        """Return (n, 4): the red, green and blue light from other objects, and the share of the sky that they hide.

        `places` and `normals` are (n, 3) in the world's axes, and `places` are relative to the object's origin.
        """
        points = np.zeros((len(places), 2, 4), np.float32)
        points[:, 0, :3], points[:, 1, :3] = places @ placement.turns[0], normals @ placement.turns[0]
        points[:, 0, 3] = self._starts[placement]
        textures = {"points": list_texture(points.reshape(-1, 4)), "grids": list_texture(self._grids)}
        target = list_target(len(points))
        device.fill(target, _AT_POINTS, textures | {"incoming": data_texture(self._incoming)})
        return target.read().reshape(-1, 4)[: len(points)]
