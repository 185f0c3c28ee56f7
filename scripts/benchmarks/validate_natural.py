"""Each model's baked light against Cycles, on surfaces and suns that the calibration has not seen.

scripts/python scripts/benchmarks/validate_natural.py
"""

import time
from dataclasses import replace

import bpy
import numpy as np
from cycles_reference import ALBEDO, SUN_SIZE, VALIDATION, Case, Sun
from shapes import rms
from timing import print_table

from snow_curvature.drawing.baking.light import vertex_light
from snow_curvature.geometry.arrays import Array
from snow_curvature.geometry.steps import finish
from snow_curvature.lighting.look import Look
from snow_curvature.scene.stage.finished import stage_objects

SKY = 0.25
MODELS = {
    "Lambert, flat ambient": {"model": "LAMBERT", "shadows": False},
    "Lambert with shadows": {"model": "LAMBERT"},
    "Seipel–Hast with shadows": {"model": "SEIPEL_HAST"},
    "Liu with shadows": {"model": "LIU"},
    "Natural": {"model": "NATURAL"},
}


def baked(case: Case, sun: Sun, **settings: object) -> tuple[Array, float]:
    item, white = case.load(), (1, 1, 1)
    light = {"sun_color": white, "sun_strength": 1, "sky_color": white, "sky_strength": SKY, "sun_size": SUN_SIZE}
    look = Look(albedo=ALBEDO, sun_elevation=np.radians(sun[0]), sun_azimuth=np.radians(sun[1]), **light, **settings)
    start = time.perf_counter()
    (result,) = vertex_light(*finish(stage_objects([item], bpy.context.evaluated_depsgraph_get(), look)), look)
    return result, time.perf_counter() - start


def reference(case: Case, sun: Sun) -> tuple[Array, float]:
    (direct, seconds), (sky, _) = case.light(sun), case.light(None)
    return direct + SKY * sky, seconds


def error(light: Array, truth: Array, channel: int = 0) -> float:
    """The RMS difference over the vertices, relative to the truth's mean."""
    return rms((light - truth)[:, channel]) / truth[:, channel].mean()


if __name__ == "__main__":
    rows, times = [], []
    for case in VALIDATION:
        for sun in case.suns:
            truth, seconds = reference(case, sun)
            lights, durations = zip(*(baked(case, sun, **settings) for settings in MODELS.values()), strict=True)
            errors = [*(error(light, truth) for light in lights), error(lights[-1], truth, 2)]
            rows.append([f"{case.style.lower()}, {sun[0]}°", *(f"{value:.1%}" for value in errors)])
            times.append([*durations, seconds])
    print_table("Relative RMS error at albedo 0.9", ["surface, sun", *MODELS, "Natural, albedo 0.3"], rows)
    print_table(
        "Median seconds per bake", [*MODELS, "Cycles"], [[f"{value:.2g}" for value in np.median(times, axis=0)]]
    )
    first = VALIDATION[0]
    fewer = replace(first, samples=first.samples // 4)
    change = error(reference(fewer, first.suns[2])[0], reference(first, first.suns[2])[0])
    print(f"\nA quarter of the samples changes the reference by {change:.2%}")
