"""What each probe sees, which only geometry changes, and the light that follows from it for one sun and sky."""

from collections import Counter
from dataclasses import dataclass

import gpu
import numpy as np

from ...geometry.arrays import Array
from ...geometry.steps import Progress, Steps
from ...lighting.look import Look
from ...scene.stage.placements import MeshKey, Placement
from ..gpu.device import Device, Textures
from ..gpu.programs import Program
from ..gpu.resources import Target, list_texture
from .bodies import Body
from .grids import grids_for
from .probes import place_probes
from .tracer import TRACER_TABLES, tracer_of

_ROW = 256  # probes in a row of pixels, as in `shaders/rays/probe_pixel.glsl`
_TILES = 4  # the hits are this many by this many pictures of the probes, with four rays to a pixel
_BOUNCES = 6


def _probe_program(
    name: str, samplers: tuple[str, ...], values: tuple[str, ...], **details: tuple[str, ...]
) -> Program:
    constants = tuple(("VEC4", value) for value in values)
    return Program.for_screen(
        f"rays/{name}_fragment.glsl",
        samplers=samplers,
        push_constants=constants,
        defines=(f"TILES {_TILES}",),
        reads_frame=False,
        **details,
    )


_HITS = _probe_program("hits", (*TRACER_TABLES, "probes", "grids"), ("batch",))
_SUNLIT = _probe_program("sunlit", (*TRACER_TABLES, "probes"), ("sun",))
_GATHER = _probe_program("gather", ("hits", "outgoing"), ())
_SMOOTH = _probe_program(
    "smooth",
    ("probes", "grids", "incoming", "sunlit", "colors"),
    ("sun", "sunlight", "skylight"),
    outputs=("out_color", "out_light"),
)

Identity = tuple[MeshKey, int]


@dataclass
class Exchange:
    bodies: list[Body]
    starts: dict[Identity, float]  # of the objects' headers in the table of grids
    grids: Array
    tables: Textures
    rows: int
    _lit: tuple[object, Target] | None = None

    def starts_of(self, placements: list[Placement]) -> list[float]:
        """0 for an object that has no probes."""
        return [self.starts.get(identity, 0.0) for identity in identities(placements)]

    def light(self, device: Device, look: Look, colors: Array) -> Target:
        """Per probe: the light from other objects, and the share of the sky that they hide."""
        values = {
            "sun": (*look.sun_direction, look.shadows),
            "sunlight": (*look.sunlight, 0),
            "skylight": (*look.skylight, 0),
        }
        signature = (values, colors.tobytes())
        if self._lit is None or self._lit[0] != signature:
            sunlit, gathered, smooth = (
                Target(_ROW, self.rows),
                Target(_ROW, self.rows),
                Target(_ROW, self.rows, ("RGBA32F",) * 2),
            )
            textures = self.tables | {"sunlit": sunlit.colors[0], "incoming": gathered.colors[0]}
            textures |= {"outgoing": smooth.colors[1], "colors": list_texture(colors)}
            device.fill(sunlit, _SUNLIT, textures, values)
            with gathered.bound():
                pass  # at first, every probe sees the open sky
            device.fill(smooth, _SMOOTH, textures, values)
            for _ in range(_BOUNCES):
                device.fill(gathered, _GATHER, textures)
                device.fill(smooth, _SMOOTH, textures, values)
            self._lit = signature, smooth
        return self._lit[1]


def identities(placements: list[Placement]) -> list[Identity]:
    """What stays the same while objects move. A few instances of one mesh share a key, so they are counted."""
    seen: Counter[MeshKey] = Counter()
    found = []
    for placement in placements:
        found.append((placement.key, seen[placement.key]))
        seen[placement.key] += 1
    return found


def trace_exchange(device: Device, bodies: list[Body], probe_count: int) -> Steps[Exchange | None]:
    grids = grids_for(bodies, probe_count) if bodies else []
    if not grids:
        return None
    tracer = yield from tracer_of(bodies)
    probes = yield from place_probes(device, tracer, bodies, grids)
    rows = 4 * -(-len(probes.texels) // (3 * 4 * _ROW))
    hits = Target(_TILES * _ROW, _TILES * rows)
    padding = np.zeros((3 * _ROW * rows - len(probes.texels), 4), np.float32)
    tables = tracer.tables | {"probes": list_texture(probes.texels, padding), "grids": list_texture(probes.grids)}
    for tile in range(_TILES**2):
        yield Progress("Tracing rays", tile / _TILES**2)
        with hits.bound(clear=tile == 0):
            gpu.state.viewport_set(tile % _TILES * _ROW, tile // _TILES * rows, _ROW, rows)
            device.fill(None, _HITS, tables, {"batch": (tile, rows, probes.real_count, 0)})
        hits.wait()
    starts = dict(zip(identities([body.placement for body in bodies]), probes.grids[:, 0].tolist(), strict=False))
    return Exchange(bodies, starts, probes.grids, tables | {"hits": hits.colors[0]}, rows)
