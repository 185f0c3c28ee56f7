"""Each model's baked light against Cycles, on surfaces and suns that the calibration has not seen.

scripts/python scripts/benchmarks/validate_natural.py [FOLDER]

FOLDER holds zion_srtm.tif and mongon_dem.tif of github.com/Nowosad/spDataLarge. Reading them needs rasterio.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from cycles_reference import ALBEDO, SUN_SIZE, VALIDATION, Case, Sun, surveys
from shapes import rms
from timing import print_table

from snow_curvature.drawing.baking.light import vertex_light
from snow_curvature.drawing.pictures import draw_pixels
from snow_curvature.drawing.renderer import Output
from snow_curvature.drawing.views import View
from snow_curvature.geometry.arrays import Array
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import lit_placements

SKY = 0.25
MODELS = {
    "Lambert, flat ambient": {"model": "LAMBERT", "shadows": False},
    "Lambert with shadows": {"model": "LAMBERT"},
    "Seipel–Hast with shadows": {"model": "SEIPEL_HAST"},
    "Liu with shadows": {"model": "LIU"},
    "Natural": {"model": "NATURAL"},
}
# What the picture adds to the bake's formula.
PLAIN = dict.fromkeys(("sheen", "sky_form", "wrap", "translucency", "specular"), 0)
SMOOTH = {"glitter": False, "relief": False}
PLAIN |= SMOOTH | {"haze": False}
_PIXELS = 5  # per cell; odd, so that each vertex is at the centre of one


def _look(sun: Sun, settings: dict[str, object]) -> Look:
    white = (1, 1, 1)
    light = {"sun_color": white, "sun_strength": 1, "sky_color": white, "sky_strength": SKY, "sun_size": SUN_SIZE}
    return Look(albedo=ALBEDO, sun_elevation=np.radians(sun[0]), sun_azimuth=np.radians(sun[1]), **light, **settings)


def baked(case: Case, sun: Sun, **settings: object) -> tuple[Array, float]:
    item, look = case.load(), _look(sun, settings)
    start = time.perf_counter()
    scene = lit_placements([item], bpy.context.evaluated_depsgraph_get(), look)
    (result,) = vertex_light(scene, scene, look)
    return result, time.perf_counter() - start


def drawn_error(case: Case, sun: Sun, truth: Array, **settings: object) -> float:
    """Of one frame of a terrain from straight above, at the vertices inside its rim."""
    item, look, vertices, count = case.load(), _look(sun, settings), case.mesh[0], case.resolution
    scene = lit_placements([item], bpy.context.evaluated_depsgraph_get(), look)
    extent, camera = np.ptp(vertices, axis=0), np.eye(4)
    camera[2, 3] = vertices[:, 2].max() + extent[2]
    projection = np.diag([*(2 * (count - 1) / count / extent[:2]), -0.25 / extent[2], 1])
    picture = draw_pixels(scene, look, View(camera, projection, *[_PIXELS * count] * 2), Output(linear=True))
    at_vertices = picture[_PIXELS // 2 :: _PIXELS, _PIXELS // 2 :: _PIXELS, :3]
    return error(*(grid[1:-1, 1:-1].reshape(-1, 3) for grid in (at_vertices, truth.reshape(count, count, 3))))


def reference(case: Case, sun: Sun) -> tuple[Array, float]:
    (direct, seconds), (sky, _) = case.light(sun), case.light(None)
    return direct + SKY * sky, seconds


def error(light: Array, truth: Array, channel: int = 0) -> float:
    """The RMS difference over the vertices, relative to the truth's mean."""
    return rms((light - truth)[:, channel]) / truth[:, channel].mean()


def _label(case: Case, sun: Sun) -> str:
    return f"{case.style.lower().replace('_', ' ')}, {sun[0]}°"


def _noise(case: Case) -> float:
    """A quarter of the samples differs from all of them by √3 times the noise of all."""
    fewer, sun = replace(case, samples=case.samples // 4), case.suns[0]
    return error(reference(fewer, sun)[0], reference(case, sun)[0]) / np.sqrt(3)


if __name__ == "__main__":
    cases = VALIDATION + (surveys(Path(sys.argv[1])) if sys.argv[1:] else ())
    rows, pictures, times = [], [], []
    for case in cases:
        for sun in case.suns:
            truth, seconds = reference(case, sun)
            lights, durations = zip(*(baked(case, sun, **settings) for settings in MODELS.values()), strict=True)
            errors = [*(error(light, truth) for light in lights), error(lights[-1], truth, 2)]
            rows.append([_label(case, sun), *(f"{value:.2%}" for value in errors)])
            times.append([*durations, seconds])
            if case.style != "BLOB":
                errors = [drawn_error(case, sun, truth, **settings) for settings in ({}, SMOOTH, PLAIN)]
                pictures.append([_label(case, sun), *(f"{value:.1%}" for value in errors)])
    print_table("The bake at albedo 0.9", ["surface, sun", *MODELS, "Natural, albedo 0.3"], rows)
    print_table("The picture", ["surface, sun", "defaults", "no glitter or relief", "the bake's terms only"], pictures)
    print_table(
        "Median seconds per bake", [*MODELS, "Cycles"], [[f"{value:.2g}" for value in np.median(times, axis=0)]]
    )
    noises = [[_label(case, case.suns[0]), f"{_noise(case):.2%}"] for case in cases]
    print_table("The reference's noise", ["surface, sun", "RMS"], noises)
