"""Drawing falling snow and its haze over the finished picture, tested against its depth."""

import gpu
import numpy as np

from ...geometry.arrays import Array
from ...geometry.flakes.measures import EXPOSURE_SECONDS
from ...scene.flakes.reading import FlakeArrays
from ..gpu.device import Device
from ..gpu.programs import Program
from ..gpu.resources import draw_state, vertex_buffer
from ..views import View

_FLAKES = Program(
    "passes/flake_vertex.glsl",
    "passes/flake_fragment.glsl",
    inputs=(("VEC4", "flake"), ("VEC4", "streak"), ("VEC2", "corner")),
    varyings=(("VEC3", "v_card"), ("VEC4", "v_color"), ("VEC2", "v_outline")),
)
_HAZE = Program(
    "passes/snow_haze_vertex.glsl",
    "passes/snow_haze_fragment.glsl",
    inputs=(("VEC4", "sheet"),),
    varyings=(("VEC4", "v_color"),),
)
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, -1), (1, 1), (-1, 1)], np.float32)
_SHEETS = 96  # of haze; fewer are faster, and show as bands on dark ground
_LEFT_CLEAR = 0.02  # the share of the sky that shows through all of them


def draw_flakes(device: Device, flakes: FlakeArrays, view: View, with_haze: bool) -> None:
    """Blend the haze, and then the flakes, into the bound framebuffer. All have one color, so none need sorting."""
    with draw_state(depth=True, blend="ALPHA_PREMULT"):
        gpu.state.depth_mask_set(False)
        if with_haze and flakes.extinction > 0 and view.is_perspective:
            _draw(device, _HAZE, {"sheet": _sheets(flakes.extinction, view.sample)})
        rows = {
            "flake": np.column_stack([flakes.positions - view.eye, flakes.sizes]),
            "streak": np.column_stack([flakes.velocities * EXPOSURE_SECONDS, flakes.opacities]),
        }
        columns = {name: values.astype(np.float32).repeat(len(_CORNERS), axis=0) for name, values in rows.items()}
        _draw(device, _FLAKES, columns | {"corner": np.tile(_CORNERS, (len(flakes.sizes), 1))})


def _sheets(extinction: float, shift: float) -> Array:
    """Return the corners of sheets across the view, as [vertex, (x, y, depth, opacity)].

    Each takes the same amount of contrast. They need only the depth test, as a viewport's depth is slow to read.
    """
    clear = np.linspace(1, _LEFT_CLEAR, _SHEETS + 1)
    depths = -np.log(clear[:-1] + (0.5 + shift) * np.diff(clear)) / extinction
    sheets = np.column_stack([depths, 1 - clear[1:] / clear[:-1]]).repeat(len(_CORNERS), axis=0)
    return np.column_stack([np.tile(_CORNERS, (_SHEETS, 1)), sheets])


def _draw(device: Device, program: Program, columns: dict[str, Array]) -> None:
    gpu.types.GPUBatch(type="TRIS", buf=vertex_buffer(columns)).draw(device.bind(program))
