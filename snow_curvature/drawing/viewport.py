"""Drawing snow in the 3D viewports, and the state that lasts from one redraw to the next."""

import time
from collections.abc import Callable, Hashable
from functools import cached_property

import bpy
import numpy as np

from ..geometry.arrays import Array
from ..lighting.fields.recipe import Recipe
from ..lighting.look import Look
from ..lighting.settings.conditions import has_object_light
from ..scene.cache.field_cache import FieldCache
from ..scene.cache.placements import Placement
from ..scene.cache.scene_cache import SceneCache
from ..scene.cache.snow_finding import owners_without_material
from ..scene.callbacks import redraw_viewports
from ..scene.curvature.preview import can_preview, previewed_attribute
from ..scene.data.alpha_masks import forget_masks
from ..scene.data.images import read_normal_map
from ..scene.data.viewport_shading import depth_spread, lacks_depth, leaves_materials
from ..scene.flakes.objects import flakes_in, is_part_of_flakes
from ..scene.flakes.reading import read_flakes
from ..scene.looks import scene_look
from .gpu.device import is_software
from .object_light.cache import TimeBudget
from .object_light.irradiance import FEWER_TILES, FULL_TILES
from .pacing import Pacing
from .passes.scene_depth import draw_scene_depth
from .renderer import Output, Renderer
from .views import View

# Small meshes are measured before they are drawn. Big ones are measured between redraws, in slices.
# One that only deforms is drafted in a fraction of the time, so its light can keep in step with an animation.
_SMALL_MESH, _SMALL_IF_DEFORMING = 30_000, 400_000
_REDRAW_SECONDS = 0.25
_SLICE_SECONDS = 0.04
_PANEL_SECONDS = 0.25  # between two redraws of the panel that only show progress
_REST_SECONDS = 0.8  # after which a mesh that deformed is measured afresh
# Rays are traced in redraws: only there is the GPU ours.
_TIME_BUDGET = TimeBudget(slice=0, draft=(0.1, 1.0), rest=0.3)  # each redraw sets its slice
# Blender tints selected faces and painted values before the snow is drawn, so they must show through it.
_TINTED_MODES = ("EDIT_MESH", "PAINT_WEIGHT", "PAINT_VERTEX", "PAINT_TEXTURE")
_TINTED_OPACITY = 0.6
_VISIBILITY_PER_DISTANCE = 15  # the least, for the distance from which the user orbits
_CLEAR_AT_TOP = 110  # pixels that the charts leave to the header and Blender's own text

Draw = Callable[[bpy.types.Context, list[Placement]], None]


def _key(scene: bpy.types.Scene, view_layer: bpy.types.ViewLayer) -> tuple[int, str]:
    return scene.session_uid, view_layer.name


def _viewports(context: bpy.types.Context) -> list[bpy.types.Area]:
    return [area for window in context.window_manager.windows for area in window.screen.areas if area.type == "VIEW_3D"]


def _view_of(context: bpy.types.Context) -> View:
    region, region_view = context.region, context.region_data
    camera = np.linalg.inv(np.array(region_view.view_matrix, float))
    return View(camera, np.array(region_view.window_matrix, float), region.width, region.height)


def _is_small(field_cache: FieldCache) -> bool:
    return field_cache.vertex_count <= (_SMALL_IF_DEFORMING if field_cache.is_deforming else _SMALL_MESH)


class Viewports:
    def __init__(self) -> None:
        self.timer = self._between_redraws  # Blender knows a timer by its identity, so bind the method once
        self._scene_caches: dict[tuple[int, str], SceneCache] = {}
        self._results: dict[tuple[int, str], frozenset[int]] = {}  # the objects whose stored curvature is shown
        self._look = Look()
        self._slopes: dict[Hashable, Array] = {}  # of the normal map
        self._drawing_problem = ""
        self._visible: dict[int, set[int]] = {}  # by a viewport's address: the objects that it showed last
        self._without_material: dict[tuple[int, str], frozenset[int]] = {}  # emptied whenever the scene changes
        self._idle: set[int] = set()  # the addresses of the viewports that had nothing to draw
        self._pacing = Pacing()
        self._has_news = False  # there is something new to show, and no redraw has been asked for
        self._panel_due = 0.0

    @cached_property
    def renderer(self) -> Renderer:
        """The renderer of all viewports. It is made at the first redraw, when there is a GPU context."""
        return Renderer(_TIME_BUDGET)

    def current_scene_cache(self, context: bpy.types.Context) -> SceneCache | None:
        return self._scene_caches.get(_key(context.scene, context.view_layer))

    def problems(self, context: bpy.types.Context) -> list[str]:
        scene_cache = self.current_scene_cache(context)
        return [
            problem for problem in (self._drawing_problem, *(scene_cache.problems if scene_cache else ())) if problem
        ]

    def draw_snow(self, context: bpy.types.Context) -> None:
        self._note_visible(context)
        if self._is_left_to_blender(context):
            self._idle.add(context.area.as_pointer())
            return
        self._idle.discard(context.area.as_pointer())
        before, self._drawing_problem = self.problems(context), ""
        has_work = self._refresh(context)
        start, traced = time.perf_counter(), self.renderer.tracing_seconds
        self._guarded(self._draw_scene, context)
        now = time.perf_counter()
        self._pacing.note_redraw(now - start - (self.renderer.tracing_seconds - traced), now)
        has_work |= self.renderer.is_refining
        if (has_work or self.problems(context) != before) and not bpy.app.timers.is_registered(self.timer):
            bpy.app.timers.register(self.timer)

    def draw_flakes(self, context: bpy.types.Context) -> None:
        """Draw the falling snow, with or without snow on the ground. Its haze shows only through the camera."""
        objects = [item for item in flakes_in(context.scene) if item.visible_get(viewport=context.space_data)]
        if not objects or previewed_attribute(context):
            return
        depsgraph = context.evaluated_depsgraph_get()
        # Without depth, the haze would hide near things too.
        has_depth = not lacks_depth(context.space_data, context.view_layer)
        with_haze = has_depth and context.region_data.view_perspective == "CAMERA"
        try:
            self.renderer.draw_flakes(
                read_flakes(objects, depsgraph), scene_look(depsgraph), _view_of(context), with_haze
            )
        except (RuntimeError, ValueError) as error:
            self._drawing_problem = str(error)

    def draw_overlay(self, context: bpy.types.Context) -> None:
        if not (self._drawing_problem or context.area.as_pointer() in self._idle):
            self._guarded(self._draw_charts, context)

    def note_updates(self, depsgraph: bpy.types.Depsgraph) -> None:
        self._pacing.note_change()
        if depsgraph.id_type_updated("IMAGE"):
            for image in (update.id.original for update in depsgraph.updates if update.id.id_type == "IMAGE"):
                forget_masks(image)
            self._slopes.clear()
        changed = [update for update in depsgraph.updates if update.id.id_type != "SCENE"]
        changed = [update for update in changed if not is_part_of_flakes(update.id.original)]
        if changed:
            self._without_material.clear()
        # Moving the sun or selecting updates the scene alone. So does hiding an object, which a redraw notices.
        if changed and (scene_cache := self._scene_caches.get(_key(depsgraph.scene, depsgraph.view_layer))):
            scene_cache.invalidate(update.id.original.session_uid for update in changed if update.is_updated_geometry)

    def note_anything(self) -> None:
        self._pacing.note_change()
        self._without_material.clear()
        for scene_cache in self._scene_caches.values():
            scene_cache.invalidate()

    def forget_file(self) -> None:
        self._scene_caches.clear()
        self._slopes.clear()
        self._visible.clear()
        self._without_material.clear()
        self.renderer.forget()

    def close(self) -> None:
        if bpy.app.timers.is_registered(self.timer):
            bpy.app.timers.unregister(self.timer)
        self.forget_file()
        del self.timer, self.renderer  # at once, while there is a GPU context, and not in a later garbage collection

    def _note_visible(self, context: bpy.types.Context) -> None:
        visible = {item.session_uid for item in context.visible_objects}
        if visible != self._visible.get(context.area.as_pointer()):
            self._visible[context.area.as_pointer()] = visible
            self._without_material.clear()
            if scene_cache := self.current_scene_cache(context):
                scene_cache.invalidate(())

    def _is_left_to_blender(self, context: bpy.types.Context) -> bool:
        """Whether this viewport needs nothing of ours, so that no mesh has to be read or measured for it."""
        settings, key = context.scene.snow_curvature, _key(context.scene, context.view_layer)
        if not leaves_materials(context.space_data, settings) or settings.show_plots or previewed_attribute(context):
            return False
        depsgraph = context.evaluated_depsgraph_get()
        if key not in self._without_material:
            self._without_material[key] = owners_without_material(depsgraph)
        return self._without_material[key].isdisjoint(self._visible[context.area.as_pointer()])

    def _refresh(self, context: bpy.types.Context) -> bool:
        """Bring the scene cache up to date with the depsgraph. Return whether any mesh had to be measured."""
        shown = {_key(window.scene, window.view_layer) for window in context.window_manager.windows}
        if self._scene_caches.keys() - shown:
            self._scene_caches = {key: scene_cache for key, scene_cache in self._scene_caches.items() if key in shown}
            self.renderer.forget()
        depsgraph, attribute = context.evaluated_depsgraph_get(), previewed_attribute(context)
        look, key = scene_look(depsgraph), _key(context.scene, context.view_layer)
        candidates = context.view_layer.objects if attribute else ()
        results = frozenset(item.session_uid for item in candidates if can_preview(item, depsgraph))
        if results:
            look = look.replace(view="ATTRIBUTE", view_attribute=attribute, source="MEAN", join_tiles=False)
        if results != self._results.get(key, frozenset()) or key not in self._scene_caches:
            self._scene_caches[key] = SceneCache(interactive=True, also_snow=results, alone=bool(results))
            self._results[key] = results
        scene_cache, self._look = self._scene_caches[key], look
        # All viewports ask for the same, or they would take turns to read the scene.
        needs_depth = any(lacks_depth(area.spaces.active, context.view_layer) for area in _viewports(context))
        with_others = look.shadows or has_object_light(look) or needs_depth
        scene_cache.update(depsgraph, Recipe.of(look), look.join_tiles, with_others)
        has_work = bool(scene_cache.busy_field_caches)
        self._measure(scene_cache, _REDRAW_SECONDS, _is_small)
        if live := [placement for known in self._scene_caches.values() for placement in known.placements]:
            self.renderer.device.batches.keep_only(live)
        else:
            self.renderer.forget()
        return has_work

    def _measure(
        self, scene_cache: SceneCache, seconds: float, is_due: Callable[[FieldCache], bool] | None = None
    ) -> None:
        start = time.perf_counter()
        scene_cache.work(seconds, is_due)
        self._pacing.note_measuring(time.perf_counter() - start)

    def _between_redraws(self) -> float | None:
        scene_caches = self._scene_caches.values()
        rough = [field_cache for scene_cache in scene_caches for field_cache in scene_cache.rough_field_caches]
        if not any(window.screen.is_animation_playing for window in bpy.context.window_manager.windows):
            for field_cache in rough:
                field_cache.refine_after(_REST_SECONDS)
        waiting = {
            field_cache: field_cache.fields
            for scene_cache in scene_caches
            for field_cache in scene_cache.busy_field_caches
        }
        for scene_cache in scene_caches:
            self._measure(scene_cache, _SLICE_SECONDS)
        self._has_news |= any(
            field_cache.fields is not fields or not field_cache.busy for field_cache, fields in waiting.items()
        )
        self._has_news |= self.renderer.is_refining
        self.renderer.is_refining = False
        is_measuring = any(scene_cache.busy_field_caches for scene_cache in scene_caches)
        self._ask_for_redraw(is_measuring)
        if is_measuring:
            return 0.001
        return _REST_SECONDS / 4 if any(scene_cache.rough_field_caches for scene_cache in scene_caches) else None

    def _ask_for_redraw(self, is_measuring: bool) -> None:
        """Have any news shown. While meshes are being measured, several of them may share a redraw."""
        now = time.perf_counter()
        if self._has_news and (not is_measuring or self._pacing.is_redraw_due(now)):
            self._has_news = False
            redraw_viewports(bpy.context)
        elif not is_measuring or now >= self._panel_due:
            self._panel_due = now + _PANEL_SECONDS
            redraw_viewports(bpy.context, "UI")  # the panel shows progress, figures and problems

    def _guarded(self, draw: Draw, context: bpy.types.Context) -> None:
        """Draw what this viewport sees. A failure goes to the panel, instead of to the console at every frame."""
        scene_cache = self.current_scene_cache(context)
        if scene_cache is None or not scene_cache.placements:
            return
        visible = self._visible.get(context.area.as_pointer(), set())
        placements = [placement for placement in scene_cache.placements if placement.owner in visible]
        left_out = frozenset(placement.owner for placement in scene_cache.placements) - visible  # as by a local view
        self.renderer.scope = _key(context.scene, context.view_layer), left_out
        try:
            if any(placement.is_snow for placement in placements):
                draw(context, placements)
        except (RuntimeError, ValueError) as error:
            self._drawing_problem = str(error)

    def _draw_scene(self, context: bpy.types.Context, placements: list[Placement]) -> None:
        region, region_view, look, view = context.region, context.region_data, self._look, _view_of(context)
        if region_view.view_perspective != "CAMERA" and look.visibility == Look.table["visibility"].default:
            # Seen whole, a mountain range would drown in the haze that suits a view from the ground.
            look = look.replace(
                visibility=min(max(look.visibility, _VISIBILITY_PER_DISTANCE * region_view.view_distance), 1e9)
            )
        leaves = leaves_materials(context.space_data, look)
        needs_depth = lacks_depth(context.space_data, context.view_layer)
        output = Output(
            over_scene=True,
            sky=look.show_sky and not leaves,
            opacity=_TINTED_OPACITY if context.mode in _TINTED_MODES else 1.0,
            depth_spread=0.0 if needs_depth else depth_spread(context),
            leaves_materials=leaves,
        )
        if not any(map(output.draws, placements)):
            return
        if needs_depth:
            draw_scene_depth(self.renderer.device, placements, view)
        live = [other.as_pointer() for area in _viewports(context) for other in area.regions]
        self.renderer.use_viewport(region.as_pointer(), live)
        shown = view.camera.tobytes(), view.projection.tobytes()
        seconds = self._pacing.next_slice(region.as_pointer(), shown, time.perf_counter())
        self.renderer.time_budget = _TIME_BUDGET._replace(
            slice=seconds, tiles=FEWER_TILES if is_software() else FULL_TILES
        )
        self.renderer.draw(placements, look, view, output, self._slopes_of(context.scene.snow_curvature.normal_map))

    def _draw_charts(self, context: bpy.types.Context, placements: list[Placement]) -> None:
        region, scale = context.region, context.preferences.system.ui_scale
        # The toolbar, and the panel of the last operation.
        beside = [other for other in context.area.regions if other.type in ("TOOLS", "HUD") and other.width > 1]
        left = max(other.x + other.width - region.x for other in beside) if beside else 0
        self.renderer.draw_overlay(
            placements, self._look, (region.width, region.height), scale, left, top=_CLEAR_AT_TOP * scale
        )

    def _slopes_of(self, image: bpy.types.Image | None) -> Array | None:
        if image is None:
            self._slopes.clear()
            return None
        key = (image.session_uid, image.filepath, tuple(image.size), image.colorspace_settings.name)
        if key not in self._slopes:
            self._slopes = {key: read_normal_map(image)}
        return self._slopes[key]
