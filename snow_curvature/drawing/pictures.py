"""Drawing pictures and plots without a viewport, as arrays or PNG files."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..formats.files import FileError, FilePath, check_destination
from ..formats.limits import check_image_size
from ..formats.writers.png import write_png
from ..geometry.arrays import Array, ratio
from ..lighting.color import to_srgb
from ..lighting.inspection.shown_values import ShownValues
from ..lighting.look import Look
from ..lighting.settings.conditions import SCALAR_VIEWS
from ..scene.cache.measured import measured_placements
from ..scene.cache.placements import Placement, overviews_of
from ..scene.cache.scene_cache import SceneCache
from ..scene.data.images import read_normal_map
from ..scene.flakes.objects import flakes_in
from ..scene.flakes.reading import FlakeArrays, read_flakes
from ..scene.looks import scene_look
from ..scene.migration import migrate
from ..scene.ownership.records import Role, has_role
from ..scene.sync.season import sync_season
from .charts.overlay import cards, stack_size
from .framing import Framing
from .gpu.context import with_gpu
from .gpu.programs import Program
from .gpu.resources import Target, draw_state
from .passes.scene_depth import draw_scene_depth
from .renderer import Output, Renderer
from .views import View, camera_view

_ACCUMULATE = Program.for_screen("passes/accumulate_fragment.glsl", samplers=("source",), reads_frame=False)


@dataclass
class Series:
    """The state that an animation's pictures share, so that only changed meshes are measured and the framing holds."""

    scene_cache: SceneCache = field(default_factory=lambda: SceneCache(with_submeshes=True))
    framing: View | None = None
    with_before: bool = False  # a small picture of the scene without its snow, in a corner


def save_picture(
    filepath: FilePath,
    size: tuple[int, int] | None = None,
    use_camera: bool = True,
    samples: int = 8,
    transparent: bool = False,
    settings: dict[str, Any] | None = None,
    series: Series | None = None,
) -> None:
    """Draw the current scene's snow and write a PNG.

    `size` defaults to the scene's resolution. Without `use_camera`, or without a camera, the snow is framed
    automatically. `settings` take the place of the scene's, keyframes included, for this picture alone.
    """
    _check_png(filepath)
    migrate()
    sync_season(bpy.context.evaluated_depsgraph_get(), may_park=False)  # a script may just have set the amount
    depsgraph, series = bpy.context.evaluated_depsgraph_get(), series or Series()
    scene, look = depsgraph.scene, scene_look(depsgraph).replace(**settings or {})
    percent = scene.render.resolution_percentage
    width, height = size or (scene.render.resolution_x * percent // 100, scene.render.resolution_y * percent // 100)
    check_image_size(width, height)
    placements = measured_placements(depsgraph, look, series.scene_cache)
    if transparent or not (use_camera and scene.camera):
        backdrops = {item.session_uid for item in scene.objects if has_role(item, Role.GROUND)}
        placements = [item for item in placements if item.is_snow or item.owner not in backdrops]
    if use_camera and scene.camera:
        view = camera_view(scene.camera, depsgraph, width, height)
    else:
        framing = Framing(placements, look, with_scenery=not transparent)
        view = series.framing = series.framing or framing.view(width, height)
        look, placements = framing.look, [*placements, *filter(None, [framing.ground])]
    normal_map = scene.snow_curvature.normal_map
    slopes = read_normal_map(normal_map) if normal_map else None
    flakes = read_flakes((item for item in flakes_in(scene) if item.visible_get()), depsgraph)
    pixels = _encoded(draw_pixels(placements, look, view, Output(sky=not transparent), samples, slopes, flakes))
    if (
        series.with_before
        and look.view == "SHADED"
        and not (look.is_split or look.show_plots)
        and min(width, height) >= 32
    ):
        icicles = {item.session_uid for item in scene.objects if has_role(item, Role.ICICLES)}
        _add_before(pixels, [one for one in placements if one.owner not in icicles], look, view, samples)
    if look.is_split or look.show_plots or (look.show_legend and look.view in SCALAR_VIEWS):
        pixels = _over(
            overlay_pixels(placements, look, (width, height), max(min(height / 720, width / 900), 0.75)), pixels
        )
    write_png(filepath, pixels if transparent else pixels[..., :3])


def _add_before(pixels: Array, placements: list[Placement], look: Look, view: View, samples: int) -> None:
    small = replace(view, width=view.width // 4, height=view.height // 4)
    look = look.replace(object_light=False)  # too small to show
    before = _encoded(
        draw_pixels([one for one in placements if not one.is_snow], look, small, Output(sky=True), samples)
    )
    line, margin = view.height // 300 + 1, view.height // 40 + 1
    before = np.pad(before, ((line, line), (line, line), (0, 0)), constant_values=1)
    pixels[margin : margin + before.shape[0], -margin - before.shape[1] : -margin] = before


def save_plots(filepath: FilePath) -> None:
    """Write the histograms and the model's response curves alone, as a PNG."""
    _check_png(filepath)
    depsgraph = bpy.context.evaluated_depsgraph_get()
    look, scale = scene_look(depsgraph).replace(show_plots=True, split_view=False), 2
    placements = measured_placements(depsgraph, look)
    overviews = overviews_of(placements)
    width, height = stack_size(cards(overviews, look, ShownValues.of(overviews, look)))
    pixels = overlay_pixels(placements, look, (round(scale * width), round(scale * height)), scale)
    write_png(filepath, _over(pixels, np.full_like(pixels, (0.2, 0.2, 0.2, 1)))[..., :3])


def _check_png(filepath: FilePath) -> None:
    if Path(filepath).suffix.lower() != ".png":
        raise FileError(filepath, "pictures are written as .png")
    check_destination(filepath)


def overlay_pixels(placements: list[Placement], look: Look, size: tuple[int, int], scale: float) -> Array:
    """Return the legend, plots and captions as premultiplied sRGB: [row, column, RGBA], the bottom row first."""

    def work() -> Array:
        target = Target(*size)
        with target.bound():
            Renderer().draw_overlay(placements, look, size, scale)
        return target.read()

    return with_gpu(work)


def _over(premultiplied: Array, straight: Array) -> Array:
    through = straight[..., 3:] * (1 - premultiplied[..., 3:])
    alpha = premultiplied[..., 3:] + through
    return np.dstack([ratio(premultiplied[..., :3] + through * straight[..., :3], alpha), alpha])


def draw_pixels(
    placements: list[Placement],
    look: Look,
    view: View,
    output: Output,
    samples: int = 1,
    slopes: Array | None = None,
    flakes: Sequence[FlakeArrays] = (),
) -> Array:
    """Return the placements drawn in premultiplied linear color: [row, column, RGBA], the bottom row first.

    The picture is supersampled: it is the mean of `samples` draws, each shifted by a fraction of a pixel.
    """
    if samples < 1:
        raise ValueError(f"samples must be at least 1, not {samples}")

    def work() -> Array:
        renderer = Renderer()
        single, total = Target(view.width, view.height, depth=True), Target(view.width, view.height)
        for sample, shift in enumerate(_pixel_shifts(samples)):
            with single.bound():
                renderer.draw(placements, look, view.shifted(*shift), output, slopes)
                if flakes:  # a G-buffer's picture comes without its depth
                    draw_scene_depth(renderer.device, placements, view.shifted(*shift))
                    renderer.draw_flakes(flakes, look, view.shifted(*shift), with_haze=output.sky)
            with total.bound(clear=sample == 0), draw_state(blend="ADDITIVE_PREMULT"):
                renderer.device.draw_fullscreen(_ACCUMULATE, {"source": single.colors[0]})
        return total.read() / samples

    return with_gpu(work)


def _encoded(pixels: Array) -> Array:
    """Return premultiplied linear RGBA pixels as sRGB with straight alpha, in the same shape."""
    return np.dstack([to_srgb(ratio(pixels[..., :3], pixels[..., 3:])), pixels[..., 3]])


def _pixel_shifts(count: int) -> Array:
    """Return offsets in pixels, as [count, 2] with a mean of zero, that cover a pixel evenly.

    They form a golden-ratio (Fibonacci) lattice, so no two share an x or a y.
    """
    index = np.arange(count)
    shifts = np.column_stack([(index + 0.5) / count, index * 0.6180339887 % 1])
    return shifts - shifts.mean(axis=0)
