"""Fit Natural's constants to Cycles, and rewrite snow_curvature/lighting/models/calibration.py with them.

scripts/python scripts/benchmarks/calibrate_natural.py
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from cycles_reference import ALBEDO, CALIBRATION, Case

from snow_curvature.geometry.arrays import Array
from snow_curvature.geometry.curvature import pointwise
from snow_curvature.geometry.steps import finish
from snow_curvature.geometry.surface import prepare_surface
from snow_curvature.lighting.fields.surroundings import neighbourhoods, surroundings
from snow_curvature.lighting.look import Look
from snow_curvature.lighting.models import calibration
from snow_curvature.lighting.models.calibration import Calibration
from snow_curvature.lighting.models.model import Point
from snow_curvature.lighting.models.natural import natural
from snow_curvature.lighting.models.numpy_form import NumpyMath, array_settings

SKY = 0.25  # beside a sun of 1
STRIDE = 3  # every third vertex is plenty for fourteen numbers


def unpack(numbers: Array) -> Calibration:
    return Calibration(*(tuple(row) for row in numbers[:12].reshape(4, 3).tolist()), *numbers[12:].tolist())


def errors_of(case: Case) -> Callable[[Calibration], Array]:
    """Errors of the indirect light. The direct light has no constant to fit."""
    surface = finish(prepare_surface(*case.mesh))
    averages = finish(neighbourhoods(surface, finish(pointwise(surface, "MEYER_PROJECTED"))[0]))
    averages = [average[:, ::STRIDE].astype(float) for average in averages]
    normals, albedo = surface.measures.normals[:, ::STRIDE], np.array(ALBEDO)
    sky = case.light(None)[0][::STRIDE]
    suns = [
        (
            array_settings(Look(albedo=ALBEDO, sun_elevation=np.radians(sun[0]), sun_azimuth=np.radians(sun[1]))),
            case.light(sun, ("INDIRECT",))[0][::STRIDE],
        )
        for sun in case.suns
    ]

    def errors(fit: Calibration) -> Array:
        around = surroundings(normals, averages, fit).T
        point = Point(normals.T, normals.T, 0.0, occlusion=around[:, 3:], seen_normal=around[:, :3])
        parts = []
        for constants, bounce in suns:
            terms = natural(NumpyMath, constants, point, fit)
            brightness = albedo * (max(constants.sun_direction[2], 0.3) + SKY)
            parts.append((albedo * (terms.bounce + SKY * terms.ambient) - bounce - SKY * sky) / brightness)
        parts.append(0.5 * (terms.ambient - sky / albedo))  # the sky alone, as on an overcast day
        return np.concatenate(parts).ravel() / np.sqrt(len(sky))

    return errors


def least_squares(errors: Callable[[Array], Array], numbers: Array) -> Array:
    """Damped Gauss–Newton. Every constant has a physical reading, so none may turn negative."""
    for _ in range(15):
        current = errors(numbers)
        slopes = np.array([(errors(numbers + step) - current) / 1e-4 for step in 1e-4 * np.eye(len(numbers))])
        free = (numbers > 0) | (slopes @ current < 0)
        system = slopes[free] @ slopes[free].T
        numbers[free] -= np.linalg.solve(system + 0.003 * np.diag(np.diag(system)), slopes[free] @ current)
        numbers = np.clip(numbers, 0, [3] * 12 + [0.95, 1])
    return numbers


if __name__ == "__main__":
    cases = [errors_of(case) for case in CALIBRATION]
    fitted = least_squares(lambda numbers: np.concatenate([case(unpack(numbers)) for case in cases]), np.full(14, 0.4))
    lines = "".join(f"    {name}={value},\n" for name, value in unpack(fitted.round(3))._asdict().items())
    path = Path(calibration.__file__)
    head = path.read_text(encoding="utf-8").partition("CALIBRATION = ")[0]
    path.write_text(f"{head}CALIBRATION = Calibration(\n{lines})\n", encoding="utf-8")
    print(lines)
