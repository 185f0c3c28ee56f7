"""The one renderer. It draws into whichever framebuffer is bound, and knows nothing of Blender's context."""

import time
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import gpu
import numpy as np

from ..geometry.arrays import Array
from ..lighting.inspection.color_maps import color_table
from ..lighting.inspection.shown_values import ShownValues
from ..lighting.look import Look
from ..lighting.models import MODELS
from ..lighting.settings.conditions import SCALAR_VIEWS
from ..scene.cache.placements import Placement, overviews_of
from ..scene.flakes.reading import FlakeArrays
from .charts import overlay
from .gpu.device import Device, LruCache, Textures
from .gpu.programs import Program
from .gpu.resources import data_texture, draw_state
from .gpu.slope_map import slope_pyramid
from .gpu.uniforms import Frame
from .object_light.cache import FOR_PICTURES, ObjectLightCache, TimeBudget
from .passes.deferred import Deferred
from .passes.dusting import draw_dustings, dusting_program
from .passes.flakes import draw_flakes
from .passes.kept_layer import KeptLayer, can_keep_layers
from .passes.meshes import draw_meshes
from .passes.shadows import ShadowMap
from .passes.strokes import draw_strokes
from .variant_key import Features, VariantKey, switches
from .views import View

_FLOAT32_ERROR = 3e-7  # relative, after the few operations that place a vertex


@dataclass(frozen=True)
class Output:
    """The options for how a picture is written to the bound framebuffer."""

    over_scene: bool = False  # Blender has drawn the same scene there already
    sky: bool = False
    linear: bool = False  # raw values, without the tone curve or the color map
    opacity: float = 1.0
    depth_spread: float = 0.0  # in pixels: how far from a pixel Blender may have sampled its depth
    leaves_materials: bool = False  # snow with a snow material is not drawn, but still shades and lights the rest

    def draws(self, placement: Placement) -> bool:
        if self.leaves_materials and placement.has_snow_material:
            return False
        return placement.is_snow or not self.over_scene


@dataclass
class _ViewportTargets:
    """The render targets of one viewport. Each is freed as soon as one of another size or kind is needed."""

    shadow_map: LruCache = field(default_factory=lambda: LruCache(1))
    deferred: LruCache = field(default_factory=lambda: LruCache(1))
    baseline: LruCache = field(default_factory=lambda: LruCache(1))  # the same for the plain pane of a split view
    dusting: KeptLayer = field(default_factory=KeptLayer)


def sky_program(behind_data: bool) -> Program:
    return Program.for_screen("passes/sky_fragment.glsl", defines=switches(NEUTRAL=behind_data))


class Renderer:
    def __init__(self, time_budget: TimeBudget = FOR_PICTURES) -> None:
        """`time_budget` limits how long a picture waits for ray tracing.

        A picture that was drawn before the tracing finished sets `is_refining`: a later one will be better.
        """
        self.device = Device()
        self.is_refining = False
        self.tracing_seconds = 0.0  # of all pictures so far
        self.scope: Hashable = None  # pictures of one scope show the same scene as time passes, and share its rays
        self.time_budget = time_budget
        self._viewport: Hashable = None
        self.forget()

    def forget(self) -> None:
        """Free all GPU resources and caches but the compiled shaders."""
        self.device.batches.keep_only([])
        self._targets: defaultdict[Hashable, _ViewportTargets] = defaultdict(_ViewportTargets)
        self._slope_maps = LruCache(1)
        self._color_tables, self._shown_values, self._cards = LruCache(1), LruCache(4), LruCache(4)
        self._object_lights = LruCache(12)

    def use_viewport(self, viewport: Hashable, live: Collection[Hashable]) -> None:
        """Draw with this viewport's own render targets from now on, and free those of viewports not in `live`.

        A renderer that is never told of a viewport keeps one set of targets.
        """
        self._viewport = viewport
        for closed in self._targets.keys() - {viewport, *live}:
            del self._targets[closed]

    def draw(
        self, placements: list[Placement], look: Look, view: View, output: Output, slopes: Array | None = None
    ) -> None:
        """Draw the placements into the bound framebuffer.

        `slopes` are those of the user's normal map, as [row, column, RGBA].
        """
        snow = [placement for placement in placements if placement.is_snow]
        if not look.thin_cover and any(placement.is_thin for placement in snow):
            look = look.replace(thin_cover=True)  # for the variant; the fields tell which meshes have it
        frame = Frame(
            look, view, output.linear, output.opacity, _rounding(snow, view), output.over_scene, output.depth_spread
        )
        if output.sky:
            self.device.uniforms = gpu.types.GPUUniformBuf(frame.packed())
            with draw_state(depth=True):
                self.device.draw_fullscreen(sky_program(behind_data=look.view != "SHADED"))
        targets = self._targets[self._viewport]
        if look.is_split:
            split = round(look.split_position * view.width)
            plain = replace(frame, look=_baseline(look), pane=(0, split))
            self._draw_pane(placements, output, plain, None, targets.baseline)
            frame.pane = (split, view.width)
        else:
            targets.baseline = LruCache(1)
        self._draw_pane(placements, output, frame, slopes, targets.deferred)
        if look.directions != "NONE":
            with draw_state(depth=True):
                draw_strokes(self.device, [placement for placement in snow if placement.fields], frame)

    def draw_flakes(self, flakes: Sequence[FlakeArrays], look: Look, view: View, with_haze: bool) -> None:
        """Draw falling snow over what `draw` has left. Views of data show none."""
        for one in flakes if look.view == "SHADED" else ():
            self.device.uniforms = gpu.types.GPUUniformBuf(Frame(look, view).packed())
            draw_flakes(self.device, one, view, with_haze)

    def draw_overlay(
        self,
        placements: list[Placement],
        look: Look,
        size: tuple[int, int],
        scale: float,
        left: float = 0,
        top: float = 0,
    ) -> None:
        """Draw the legend, plots and captions, in sRGB. `left` and `top` are margins to keep clear, in pixels."""
        overviews = overviews_of(placements)
        if look.is_split:
            overlay.draw_split(look, size, scale)
        if overviews and (look.show_plots or look.view in SCALAR_VIEWS):
            key = (*overviews, *look.values.values(), look.unit)
            cards = self._cards.get(key, lambda: overlay.cards(overviews, look, self._shown(placements, look)))
            overlay.draw_cards(cards, size, scale, left, size[1] - top)

    def shadow_map(self, placements: list[Placement], look: Look, view: View) -> ShadowMap:
        """Return the current viewport's shadow map, drawn again if the sun, the geometry or the cascades changed."""
        resolution = look.shadow_resolution
        shadow_map = self._targets[self._viewport].shadow_map.get(resolution, lambda: ShadowMap(resolution))
        shadow_map.update(self.device, placements, look, view)
        return shadow_map

    def _shown(self, placements: list[Placement], look: Look) -> ShownValues:
        overviews = overviews_of(placements)
        key = (*overviews, look.view, look.range_mode, look.range_percent, look.range_negative, look.range_positive)
        return self._shown_values.get(key, lambda: ShownValues.of(overviews, look))

    def _draw_pane(
        self, placements: list[Placement], output: Output, frame: Frame, slopes: Array | None, targets: LruCache
    ) -> None:
        opaque = [placement for placement in placements if not placement.is_dusting]
        drawn = [placement for placement in opaque if output.draws(placement)]
        from_objects = self._from_objects(opaque, drawn, frame.look) if drawn else {}
        dustings = [placement for placement in placements if placement.is_dusting and output.draws(placement)]
        look = frame.look if from_objects else frame.look.replace(object_light=False)
        variant = VariantKey.of(look, slopes is not None, frame.over_scene, frame.pane is not None)
        maps = from_objects | self._maps(placements, frame, variant.features, slopes)
        self.device.uniforms = gpu.types.GPUUniformBuf(uniforms := frame.packed())
        blend = "NONE" if frame.opacity == 1 else "ALPHA_PREMULT"
        layer = self._dusting_layer(frame, bool(dustings))
        if variant.is_deferred and drawn:
            size = (frame.view.width, frame.view.height, variant.features.bloom, frame.linear)
            deferred = targets.get(size, lambda: Deferred(*size))
            textures = [texture for name, texture in maps.items() if not name.endswith("_starts")]  # always new
            signature = (uniforms, variant, textures, _appearances(opaque, output))
            if signature != deferred.signature:
                deferred.signature = None  # in case this fails
                deferred.shade(self.device, drawn, frame, variant, maps)
                deferred.signature = signature
            deferred.composite(self.device, drawn, frame, variant, blend)
            maps["g_place"] = deferred.places
        else:
            with draw_state(depth=True, blend=blend):
                draw_meshes(self.device, drawn, frame, variant, maps)
        draw = partial(draw_dustings, self.device, dustings, frame, variant, maps)
        if layer:
            # A dusting reads no probes, so it stays the same while those are traced.
            program = dusting_program(variant, is_instanced=False, has_holes=False, has_gbuffer=False)
            layer.blend(self.device, (uniforms, program, _appearances(placements, output)), draw)
        elif dustings:
            draw()

    def _dusting_layer(self, frame: Frame, has_dustings: bool) -> KeptLayer | None:
        """Return the layer that keeps this viewport's dustings, if any does. Call it before anything writes depth."""
        targets = self._targets[self._viewport]
        if not (has_dustings and frame.over_scene and frame.pane is None and can_keep_layers()):
            targets.dusting = KeptLayer()
            return None
        targets.dusting.note_depth()
        return targets.dusting

    def _from_objects(self, placements: list[Placement], drawn: list[Placement], look: Look) -> Textures:
        """Return the textures for the light from other objects by sampler name; none if there is no such light."""
        if not Features.of(look, False).object_light:
            return {}
        cache = self._object_lights.get(self.scope, ObjectLightCache)
        start = time.perf_counter()
        found = cache.update(self.device, placements, look, self.time_budget)
        self.tracing_seconds += time.perf_counter() - start
        self.is_refining |= cache.is_refining
        return found.textures(drawn) if found else {}

    def _maps(self, placements: list[Placement], frame: Frame, features: Features, slopes: Array | None) -> Textures:
        """Return the textures that the features read, by sampler name, and put their uniforms into `frame`."""
        look, maps = frame.look, {}
        if features.shadows:
            shadow_map = self.shadow_map(placements, look, frame.view)
            frame.shadow_cascades = shadow_map.cascades
            frame.to_shadow, frame.shadow = shadow_map.to_map, shadow_map.measures
            maps["shadow_map"] = shadow_map.target.depth
        if slopes is not None and (features.projected_normal_map or features.uv_normal_map):
            # Holding the slopes keeps their id from being reused.
            maps["slope_map"], _ = self._slope_maps.get(
                id(slopes), lambda: (data_texture(slope_pyramid(slopes)), slopes)
            )
        if look.view in SCALAR_VIEWS:
            maps["color_table"] = self._color_tables.get(
                look.color_map, lambda: data_texture(color_table(look.color_map)[None])
            )
            if overviews_of(placements):
                frame.limits = self._shown(placements, look).limits
        return maps


def _appearances(placements: list[Placement], output: Output) -> list[object]:
    """Return a key that compares equal for as long as the same placements are drawn, and look the same."""
    return [(item.appearance, output.draws(item)) for item in placements]


def _baseline(look: Look) -> Look:
    """Return the look of a split view's plain pane: Blinn–Phong for a snow model, or a style unenhanced."""
    if MODELS[look.model].is_snow:
        return look.replace(model="BLINN_PHONG", enhance=False, shadows=False)
    return look.replace(enhance=False)


def _rounding(placements: list[Placement], view: View) -> float:
    """Return how far 32-bit arithmetic may move a point of these meshes, in world units."""
    farthest = max((np.abs(placement.matrices[:, :3, 3]).max() for placement in placements), default=0.0)
    return float(_FLOAT32_ERROR * (np.abs(view.eye).max() + farthest))
