"""The Curvature modifier against `compute_curvature`: scripts/python scripts/benchmarks/modifier.py [MESH_FILE ...]"""

import sys
from functools import partial
from math import pi

import bpy
import numpy as np
import shapes
from evaluated import evaluated, live, numpy_curvature, relative_error
from helpers import add_mesh
from timing import best_times, print_table

import snow_curvature
from snow_curvature.geometry.grids import grid_quads
from snow_curvature.scene.exchange.importing import open_file
from snow_curvature.scene.modifier import add_modifier, bind_snow

SIDE = 317
SHARES = (0, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.25, 0.5)  # radii, as shares of the surface's size


def reevaluate(item: bpy.types.Object) -> None:
    item.data.update_tag()
    evaluated(item)


def speed() -> None:
    vertices, triangles = shapes.hills(SIDE)[:2]
    edge, corners = 2 / (SIDE - 1), triangles.ravel()
    meshes = {
        "triangles": (vertices, triangles),
        "quads": (vertices, grid_quads(SIDE, SIDE)),
        "a soup of those triangles: 599,136 vertices": (vertices[corners], np.arange(len(corners)).reshape(-1, 3)),
    }
    cases = {name: (shape, partial(add_modifier, radius=0.0)) for name, shape in meshes.items()}
    for edges in (3, 7, 20, 50, 150):
        cases[f"radius of {edges} edges"] = (meshes["triangles"], partial(add_modifier, radius=edges * edge))
    for name, angle, with_surroundings in (
        ("snow", pi, False),
        ("snow with surroundings", pi, True),
        ("snow with surroundings and creases", pi / 6, True),
    ):
        bind_attributes = partial(
            bind_snow, feature_share=0.01, crease_angle=angle, own_normals=False, with_surroundings=with_surroundings
        )
        cases[name] = (meshes["triangles"], bind_attributes)
    runs = {"`compute_curvature`": lambda: snow_curvature.compute_curvature(vertices, triangles, "meyer_projected")}
    for name, (shape, set_up) in cases.items():
        set_up(item := add_mesh(shape))
        evaluated(item)
        runs[name] = partial(reevaluate, item)
    times = {name: seconds for name, (seconds, _) in best_times(runs).items()}
    rows = [
        [name, f"{seconds:.2f}", f"{seconds / times['`compute_curvature`']:.1f}×"] for name, seconds in times.items()
    ]
    print_table(f"{SIDE**2:,} vertices", ["case", "seconds", "ratio"], rows)


def errors(name: str, item: bpy.types.Object) -> list[str]:
    size, found = numpy_curvature(item).surface.size, []
    for share in SHARES:
        add_modifier(item, share * size)
        expected = numpy_curvature(item, share * size)
        found.append(
            [relative_error(live(item, f"curvature_{key}"), getattr(expected, key)) for key in ("mean", "gaussian")]
        )
    cells = (" / ".join(f"{100 * error:.2g}%" for error in pair) for pair in (found[0], np.max(found[1:], axis=0)))
    return [name, f"{len(item.data.vertices):,}", *cells]


def accuracy(paths: list[str]) -> None:
    made = {"irregular torus": shapes.torus(jitter=0.3), "lumpy ball": shapes.blob(), "hills": shapes.hills(SIDE)}
    rows = [errors(name, add_mesh(shape)) for name, shape in made.items()]
    rows += [errors(path.rpartition("/")[2], open_file(path)[0]) for path in paths]
    print_table("RMS difference in H / K", ["mesh", "vertices", "radius 0", "the worst radius"], rows)


if __name__ == "__main__":
    snow_curvature.register()
    speed()
    bpy.ops.wm.read_homefile(use_empty=True)
    accuracy(sys.argv[1:])
