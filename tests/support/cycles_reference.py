"""Path-traced light at the vertices of generated and surveyed surfaces, baked by Cycles and kept on disk."""

import hashlib
import os
import time
from dataclasses import dataclass
from functools import cached_property
from math import radians
from pathlib import Path

import bpy
import numpy as np
import shapes
from mathutils import Vector

import snow_curvature
from snow_curvature.formats.parts import Polygons
from snow_curvature.geometry.arrays import Array
from snow_curvature.geometry.grids import grid_quads, grid_vertices
from snow_curvature.geometry.landscapes import STYLES, ridged_noise
from snow_curvature.geometry.transforms import direction
from snow_curvature.scene.data.buffers import read_array
from snow_curvature.scene.exchange.importing import add_polygons

ALBEDO = (0.9, 0.6, 0.3)  # channels do not mix, so one bake gives three albedos
SUN_SIZE = radians(1.5)
_CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "snow-curvature" / "cycles"
_DRIFT_STEP = 0.5  # metres

Sun = tuple[float, float]  # elevation and azimuth in degrees


@dataclass(frozen=True)
class Case:
    style: str  # a terrain style, STEEP_DRIFTS, or BLOB for a closed mesh
    seed: int
    suns: tuple[Sun, ...]
    resolution: int = 121
    steepness: float = 1.0
    samples: int = 128  # per face corner, of which a vertex has six

    @cached_property
    def mesh(self) -> tuple[Array, Array]:
        if self.style == "BLOB":
            return shapes.blob(self.seed, 5)
        if self.style == "STEEP_DRIFTS":
            return _grid(self.steepness * _steep_drifts(self.seed, self.resolution), *[_DRIFT_STEP] * 2)
        # The calibration's mountains are those without gullies, which these grids are too coarse for.
        make = ridged_noise if self.style == "MOUNTAINS" else STYLES[self.style]
        heights = 8 * self.steepness * make(self.seed, self.resolution, 0.5)
        step = 8 / (self.resolution - 1)
        return _grid(heights, step, step)

    def load(self) -> bpy.types.Object:
        """An empty scene with this surface in it."""
        snow_curvature.register()
        bpy.ops.wm.read_homefile(use_empty=True)
        item = add_polygons(bpy.context, "Surface", Polygons.regular(*self.mesh))
        item.data.shade_smooth()
        return item

    def light(self, sun: Sun | None, passes: tuple[str, ...] = ("DIRECT", "INDIRECT")) -> tuple[Array, float]:
        """Radiance under a sun of strength 1, or (None) a uniform sky of strength 1, and the bake's seconds."""
        recipe = repr((sun, passes, self.samples, ALBEDO, SUN_SIZE)).encode()
        path = _CACHE / f"{hashlib.sha1(recipe + self.mesh[0].astype(np.float32).tobytes()).hexdigest()}.npz"
        if not path.exists():
            start = time.perf_counter()
            radiance = _bake(self.load(), sun, passes, self.samples)
            _CACHE.mkdir(parents=True, exist_ok=True)
            np.savez(path, radiance=radiance, seconds=time.perf_counter() - start)
        with np.load(path) as stored:
            return stored["radiance"].astype(float), float(stored["seconds"])


@dataclass(frozen=True)
class DepsgraphScan(Case):
    """The middle of a real elevation model, at its own cell size."""

    path: Path = Path()

    @cached_property
    def mesh(self) -> tuple[Array, Array]:
        import rasterio

        with rasterio.open(self.path) as source:
            heights, cell = source.read(1)[::-1].astype(float), np.array(source.res)
            if source.crs.is_geographic:
                cell *= 111_200 * np.array([np.cos(radians(source.lnglat()[1])), 1])
        row, column = (np.array(heights.shape) - self.resolution) // 2
        heights = heights[row : row + self.resolution, column : column + self.resolution]
        return _grid(heights - heights.mean(), *cell)


def _grid(heights: Array, step_x: float, step_y: float) -> tuple[Array, Array]:
    return grid_vertices(heights, step_x, step_y), shapes.split_quads(grid_quads(*heights.shape))


def _steep_drifts(seed: int, resolution: int) -> Array:
    """Heights with a standard deviation of 1.2 m, and summits about 10 m apart."""
    width = 10 / 4.66 / _DRIFT_STEP  # noise blurred by σ has one summit per (4.66 σ)²
    places, sources = np.arange(resolution), np.arange(-int(4 * width), resolution + int(4 * width))
    blur = np.exp(-0.5 * ((places[:, None] - sources) / width) ** 2)
    heights = blur @ np.random.default_rng(seed).normal(size=(len(sources),) * 2) @ blur.T
    return 1.2 * (heights - heights.mean()) / heights.std()


def _bake(item: bpy.types.Object, sun: Sun | None, passes: tuple[str, ...], samples: int) -> Array:
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    cycles = scene.cycles
    cycles.samples, cycles.max_bounces, cycles.diffuse_bounces, cycles.sample_clamp_indirect = samples, 8, 8, 0
    cycles.use_adaptive_sampling = cycles.use_denoising = False
    item.cycles.shadow_terminator_geometry_offset = 0

    material = bpy.data.materials.new("Matte")
    material.use_nodes = True
    matte = material.node_tree.nodes.new("ShaderNodeBsdfDiffuse")
    matte.inputs["Color"].default_value = (*ALBEDO, 1)
    material.node_tree.links.new(matte.outputs[0], material.node_tree.nodes["Material Output"].inputs[0])
    item.data.materials.append(material)

    scene.world = bpy.data.worlds.new("Sky")
    scene.world.use_nodes = True
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (*[float(sun is None)] * 3, 1)
    if sun:
        lamp = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
        lamp.data.energy, lamp.data.angle = np.pi, SUN_SIZE
        lamp.rotation_euler = Vector(direction(*np.radians(sun))).to_track_quat("Z", "Y").to_euler()
        scene.collection.objects.link(lamp)

    colors = item.data.color_attributes
    colors.active_color = colors.new("Baked", "FLOAT_COLOR", "POINT")
    bpy.ops.object.bake(type="DIFFUSE", pass_filter={"COLOR", *passes}, target="VERTEX_COLORS")
    return read_array(colors["Baked"].data, "color", np.float32, 4)[:, :3]


CALIBRATION = (
    Case("DRIFTS", 1, ((12, 80), (30, 250), (55, 140)), 101, 1.0, 48),
    Case("DRIFTS", 2, ((17, 300), (40, 100), (75, 20)), 141, 1.8, 32),
    Case("NOISE", 3, ((8, 200), (22, 40), (50, 310)), 81, 1.0, 48),
    Case("NOISE", 4, ((14, 120), (35, 180), (65, 270)), 101, 1.6, 48),
    Case("MOUNTAINS", 5, ((11, 340), (28, 160), (52, 60)), 101, 0.8, 48),
    Case("MOUNTAINS", 6, ((19, 220), (42, 10), (70, 130)), 141, 1.4, 32),
    Case("BLOB", 7, ((20, 60), (50, 230)), samples=32),
)
# Other seeds, resolutions and suns, none of which the calibration sees.
VALIDATION = (
    Case("DRIFTS", 11, ((10, 265), (25, 115), (45, 205), (60, 330))),
    Case("NOISE", 12, ((10, 25), (25, 285), (45, 95), (60, 170))),
    Case("MOUNTAINS", 13, ((10, 145), (25, 50), (45, 295), (60, 235))),
    Case("STEEP_DRIFTS", 15, ((10, 190), (18, 305), (35, 75), (60, 15)), 91),
    Case("BLOB", 14, ((25, 150), (45, 320))),
)


def surveys(folder: Path) -> tuple[Case, ...]:
    """Validation on two elevation models of the R package spDataLarge."""
    return (
        DepsgraphScan("ZION", 0, ((10, 245), (25, 135), (60, 185)), 91, path=folder / "zion_srtm.tif"),
        DepsgraphScan("MONGON", 0, ((10, 85), (25, 290), (60, 5)), 91, path=folder / "mongon_dem.tif"),
    )
