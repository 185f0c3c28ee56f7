"""Path-traced light at the vertices of generated surfaces, baked by Cycles and kept on disk."""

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
from snow_curvature.lighting.look import direction
from snow_curvature.scene.data.meshes import read_array
from snow_curvature.scene.exchange.importing import add_polygons

ALBEDO = (0.9, 0.6, 0.3)  # channels do not mix, so one bake gives three albedos
SUN_SIZE = radians(1.5)
_CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "snow-curvature" / "cycles"

Sun = tuple[float, float]  # elevation and azimuth in degrees


@dataclass(frozen=True)
class Case:
    style: str  # a terrain style, or BLOB for a closed mesh
    seed: int
    suns: tuple[Sun, ...]
    resolution: int = 121
    steepness: float = 1.0
    samples: int = 128  # per face corner, of which a vertex has six

    @cached_property
    def mesh(self) -> tuple[Array, Array]:
        if self.style == "BLOB":
            return shapes.blob(self.seed, 5)
        # The calibration's mountains are those without gullies, which these grids are too coarse for.
        make = ridged_noise if self.style == "MOUNTAINS" else STYLES[self.style]
        heights = 8 * self.steepness * make(self.seed, self.resolution, 0.5)
        step = 8 / (self.resolution - 1)
        return grid_vertices(heights, step, step), shapes.split_quads(grid_quads(*heights.shape))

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
    Case("BLOB", 14, ((25, 150), (45, 320))),
)
