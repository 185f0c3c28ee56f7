"""Irradiance probes: what each one's rays hit, and the light that follows from that for one sun and sky.

Only geometry changes the hits. The bounces are then Jacobi iterations over them, as in gathering radiosity, so a new
sun costs one shadow ray per probe.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import gpu
import numpy as np

from ...geometry.arrays import Array
from ...geometry.steps import Steps, finish
from ...lighting.look import Look
from ..gpu.device import Device, Textures
from ..gpu.programs import Program
from ..gpu.resources import Target, list_texture
from ..gpu.timed_draws import fill_in_timed_draws
from .blas_cache import BlasTable
from .bodies import Body, Identity, PlacementMap
from .grids import Grid
from .probes import place_probes
from .tracer import TRACER_TABLES, Tracer, tracer_of

PROBE_ROW = 256  # probes in a row of pixels, as in `shaders/rays/probe_pixel.glsl`
# The hits are this many by this many pictures of the probes, with four rays to a pixel: 64 rays a probe, or 36.
FULL_TILES, FEWER_TILES = 4, 3
_BOUNCES = 6


def _probe_program(
    name: str, samplers: tuple[str, ...], values: tuple[str, ...], **details: tuple[str, ...]
) -> Program:
    constants = tuple(("VEC4", value) for value in values)
    return Program.for_screen(
        f"rays/{name}_fragment.glsl",
        samplers=samplers,
        push_constants=constants,
        reads_frame=False,
        **details,
    )


_HITS = _probe_program("hits", (*TRACER_TABLES, "probes", "grids", "earlier", "absent", "block_order"), ("batch",))
_SUNLIT = _probe_program("sunlit", (*TRACER_TABLES, "probes", "block_order"), ("sun",))
_GATHER = _probe_program("gather", ("hits", "outgoing"), ())
_SMOOTH = _probe_program(
    "smooth",
    ("probes", "grids", "incoming", "sunlit", "colors"),
    ("sun", "sunlight", "skylight"),
    outputs=("out_color", "out_light"),
)


@dataclass(eq=False)
class IrradianceProbes:
    """The traced probes of a scene, as textures on the GPU."""

    bodies: list[Body]  # as the tables number them, also those that are absent
    tracer: Tracer
    starts: dict[Identity, float]  # of the objects' headers in the table of grids; 0 for one that has no probes
    grids: Array
    tables: Textures
    real_count: int  # of its probes
    rows: int
    tiles: int
    _lit: tuple[object, Target] | None = None

    def without(self, device: Device, absent: Collection[Identity]) -> Steps["IrradianceProbes"]:
        """Return the same probes as if these objects were gone. Only the rays that met them are traced again."""
        is_absent = np.array([body.identity in absent for body in self.bodies])
        tracer = self.tracer.without(is_absent)
        tables = self.tables | tracer.tables
        inputs = tables | {"earlier": tables["hits"], "absent": list_texture(is_absent[:, None].repeat(4, axis=1))}
        tables["hits"] = yield from _hits(device, inputs, self.real_count, self.rows, self.tiles, is_again=True)
        starts = {identity: start for identity, start in self.starts.items() if identity not in absent}
        return replace(self, tracer=tracer, starts=starts, tables=tables, _lit=None)

    def light(self, device: Device, look: Look, placements_by_id: PlacementMap) -> Target:
        """Return a target with a pixel per probe, which is cached until the light or a color changes.

        RGB is the light from other objects. Alpha is the ambient occlusion: the share of the sky that they hide, plus 2
        if the probe is buried in one.
        """
        colors = self._colors(look, placements_by_id)
        values = {
            "sun": (*look.sun_direction, look.shadows),
            "sunlight": (*look.sunlight, 0),
            "skylight": (*look.skylight, 0),
        }
        signature = (values, colors.tobytes())
        if self._lit is None or self._lit[0] != signature:
            sunlit = finish(fill_in_timed_draws(device, (PROBE_ROW, self.rows), _SUNLIT, self.tables, values))
            gathered = Target(PROBE_ROW, self.rows)
            smooth = Target(PROBE_ROW, self.rows, ("RGBA32F",) * 2)
            textures = self.tables | {"sunlit": sunlit.colors[0], "incoming": gathered.colors[0]}
            textures |= {"outgoing": smooth.colors[1], "colors": list_texture(colors)}
            with gathered.bound():
                pass  # at first, every probe sees the open sky
            device.fill(smooth, _SMOOTH, textures, values)
            for _ in range(_BOUNCES):
                device.fill(gathered, _GATHER, textures)
                device.fill(smooth, _SMOOTH, textures, values)
            self._lit = signature, smooth
        return self._lit[1]

    def _colors(self, look: Look, placements_by_id: PlacementMap) -> Array:
        """Return a row per body: its albedo now, and the share of it taken to be sunlit where it has no probes."""
        items = [placements_by_id.get(body.identity, body.placement) for body in self.bodies]
        rows = [
            (*(look.albedo if item.is_snow else item.mean_color), 0.7 if item.instance_batch else 1) for item in items
        ]
        return np.array(rows, np.float32)


def trace_irradiance_probes(
    device: Device, bodies: list[Body], grids: list[Grid], blases: BlasTable, tiles: int = FULL_TILES
) -> Steps[IrradianceProbes]:
    """Build the TLAS, place the probes on their grids, and trace the 4 · `tiles`² rays of each."""
    tracer = yield from tracer_of(bodies, blases)
    probes = yield from place_probes(device, tracer, bodies, grids)
    rows = 4 * -(-len(probes.texels) // (3 * 4 * PROBE_ROW))
    padding = np.zeros((3 * PROBE_ROW * rows - len(probes.texels), 4), np.float32)
    tables = tracer.tables | {"probes": list_texture(probes.texels, padding), "grids": list_texture(probes.grids)}
    unread = dict.fromkeys(("earlier", "absent"), tables["probes"])  # but every sampler must be bound
    tables["hits"] = yield from _hits(device, tables | unread, probes.real_count, rows, tiles, is_again=False)
    starts = dict(zip((body.identity for body in bodies), probes.grids[:, 0].tolist(), strict=False))
    return IrradianceProbes(bodies, tracer, starts, probes.grids, tables, probes.real_count, rows, tiles)


def _hits(
    device: Device, tables: Textures, real_count: int, rows: int, tiles: int, is_again: bool
) -> Steps[gpu.types.GPUTexture]:
    """Return the texture of what each probe's rays hit, as `shaders/rays/hits_fragment.glsl` encodes it."""
    size, values = (tiles * PROBE_ROW, tiles * rows), {"batch": (rows, real_count, is_again, tiles)}
    hits = yield from fill_in_timed_draws(device, size, _HITS, tables, values, rays_per_pixel=4)
    return hits.colors[0]
