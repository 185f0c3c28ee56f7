"""The share of rock in a thin cover, by cell size: scripts/python scripts/benchmarks/rock_share.py ELEVATION_FILE...

Each file is averaged down, and drawn from above without a snow line. The shares are with Crags 1, and 0 in brackets.
"""

import sys
from pathlib import Path

import bpy
import numpy as np
from helpers import configure, pixels, top_view
from yard import plain_material

import snow_curvature
from snow_curvature.scene.data.meshes import read_vertices

COARSENINGS = (1, 2, 3, 6, 12)


def shares(path: str, most_vertices: int) -> tuple[int, str]:
    """The terrain's number of vertices, and its cell size and shares of rock as text."""
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.snow_curvature.import_surface(filepath=path, max_vertices=most_vertices)
    terrain, settings = bpy.context.object, bpy.context.scene.snow_curvature
    points = read_vertices(terrain.data)
    low, high = points.min(axis=0), points.max(axis=0)
    scale = 2 / (high - low)[:2].max()
    terrain.scale, terrain.location = (scale,) * 3, -scale * (low + high) / 2
    terrain.data.materials.append(plain_material("Red", (0.5, 0, 0)))
    terrain.snow_curvature.show = True
    configure(settings, thin_cover=True, cover_snow_line=0, shadows=False, haze=False, glitter=False, show_sky=False)
    found = []
    for settings.cover_crags in (1, 0):
        picture = pixels(top_view(1, 512))
        red, green = picture[picture[..., 3] > 0].T[:2]
        found.append(np.mean(green < 0.5 * red))
    cell = np.sqrt(np.prod((high - low)[:2]) / len(points))
    return len(points), f"{cell:.0f} m: {found[0]:.1%} ({found[1]:.1%})"


def main() -> None:
    snow_curvature.register()
    for path in sys.argv[1:]:
        count, finest = shares(path, 0)
        print(Path(path).name, finest, *(shares(path, count // step**2)[1] for step in COARSENINGS[1:]), sep=" | ")


if __name__ == "__main__":
    main()
