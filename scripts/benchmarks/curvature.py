"""Time and error of mean and Gaussian curvature on a torus, beside the peers, on one thread.

scripts/python scripts/benchmarks/curvature.py [--sizes 10000 ...] [--parts accuracy speed blender first deformation]
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "IGL_NUM_THREADS", "VTK_SMP_MAX_THREADS"):
    os.environ[variable] = "1"

import argparse
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial

import bpy
import igl
import numpy as np
import pymeshlab
import pyvista
import shapes
from timing import best_times, print_table

import snow_curvature
from snow_curvature import compute_curvature
from snow_curvature.formats.parts import Polygons
from snow_curvature.geometry.arrays import Array
from snow_curvature.geometry.curvature import estimate
from snow_curvature.geometry.options import Options
from snow_curvature.geometry.steps import finish
from snow_curvature.geometry.surface import deform_surface
from snow_curvature.lighting.fields.recipe import Recipe
from snow_curvature.lighting.look import Look
from snow_curvature.scene.exchange.importing import add_polygons
from snow_curvature.scene.stage.finished import staged
from snow_curvature.scene.stage.stage import Stage

Run = Callable[[], Array]  # computes H and K, and returns H; a peer's own mesh is built beforehand, untimed


def ours(shape: shapes.Known, **options: object) -> Run:
    return lambda: compute_curvature(shape.vertices, shape.triangles, **options).mean


def libigl(shape: shapes.Known) -> Run:
    def run() -> Array:
        area = igl.massmatrix(shape.vertices, shape.triangles, igl.MASSMATRIX_TYPE_VORONOI).diagonal()
        igl.gaussian_curvature(shape.vertices, shape.triangles) / area
        return np.linalg.norm(igl.cotmatrix(shape.vertices, shape.triangles) @ shape.vertices, axis=1) / (2 * area)

    return run


def libigl_quadric(shape: shapes.Known) -> Run:
    return lambda: np.mean(igl.principal_curvature(shape.vertices, shape.triangles, 2, True)[2:4], axis=0)


def meshlab(shape: shapes.Known) -> Run:
    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(shape.vertices, shape.triangles))

    def run() -> Array:
        for kind in (1, 0):
            meshes.compute_scalar_by_discrete_curvature_per_vertex(curvaturetype=kind)
        return meshes.current_mesh().vertex_scalar_array()

    return run


def vtk(shape: shapes.Known) -> Run:
    mesh = pyvista.PolyData.from_regular_faces(shape.vertices, shape.triangles)
    return lambda: [mesh.curvature(kind) for kind in ("gaussian", "mean")][1]


def torus_of(count: int, shuffled: bool = False) -> shapes.Known:
    across = round((count / 2.5) ** 0.5)
    shape = shapes.torus(count // across, across)
    if not shuffled:
        return shape
    order = np.random.default_rng(0).permutation(len(shape.vertices))
    return shapes.Known(
        shape.vertices[order], np.argsort(order)[shape.triangles], shape.mean[order], shape.gaussian[order]
    )


def accuracy() -> None:
    methods = {name: partial(ours, method=name) for name in ("meyer", "meyer_projected", "quadric", "corrected")}
    methods |= {"meyer, radius 0.15": partial(ours, radius=0.15), "libigl, two-ring fit": libigl_quadric, "VTK": vtk}
    samplings = {"regular": (0.0, 0.0), "irregular": (0.3, 0.0), "irregular, noise of 2% of an edge": (0.3, 0.02)}
    rows = {name: [f"`{name}`" if name.islower() and " " not in name else name] for name in methods}
    for jitter, noise in samplings.values():
        tori = [shapes.torus(96 * factor, 32 * factor, jitter) for factor in (1, 2)]
        for factor, shape in enumerate(tori, 1):
            edge = 2 * np.pi / (96 * factor)
            shape.vertices[:] += np.random.default_rng(1).normal(0, noise * edge, shape.vertices.shape)
        for name, method in methods.items():
            rows[name].append(" → ".join(f"{shapes.rms(method(shape)() - shape.mean):.2g}" for shape in tori))
    print_table("RMS error of H, 3,072 → 12,288 vertices", ["method", *samplings], list(rows.values()))


def speed(sizes: list[int]) -> None:
    rows = []
    for count in sizes:
        for shuffled in (False, True):
            shape = torus_of(count, shuffled)
            runs = {"ours, `repair=False`": ours(shape, repair=False), "ours, defaults": ours(shape)}
            if count <= 1_000_000:
                runs |= {"VTK": vtk(shape), "libigl": libigl(shape), "PyMeshLab": meshlab(shape)}
                runs |= {
                    "ours, `quadric`": ours(shape, method="quadric"),
                    "libigl, two-ring fit": libigl_quadric(shape),
                }
            if count == 1_000_000:
                runs["ours, radius of 50 edges"] = ours(shape, radius=50 * 2 * np.pi / (2.5 * count) ** 0.5)
            for name, (seconds, mean) in best_times(runs).items():
                memory = f"{peak_bytes(runs[name]) / count:.0f}" if name.startswith("ours") and not shuffled else ""
                error = f"{shapes.rms(mean - shape.mean):.1e}"
                rows.append(
                    [f"{count:,}", "shuffled" if shuffled else "ordered", name, f"{seconds:.3g}", error, memory]
                )
    print_table("H and K", ["vertices", "order", "tool", "seconds", "RMS error of H", "peak bytes per vertex"], rows)


def peak_bytes(run: Run) -> int:
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def in_blender(sizes: list[int]) -> None:
    snow_curvature.register()
    rows = []
    for count in (count for count in sizes if count <= 1_000_000):
        for shuffled in (False, True):
            bpy.ops.wm.read_homefile(use_empty=True)
            add_polygons(bpy.context, "Torus", Polygons.regular(*torus_of(count, shuffled)[:2]))
            own = best_times({"": bpy.ops.snow_curvature.compute})[""][0]
            dirt = best_times({"": bpy.ops.paint.vertex_color_dirt})[""][0]
            rows.append(
                [f"{count:,}", "shuffled" if shuffled else "ordered", f"{own:.3g}", f"{dirt:.3g}", f"{dirt / own:.0f}×"]
            )
    print_table(
        "The whole operator, seconds", ["vertices", "order", "Compute Curvature", "Dirty Vertex Colors", "ratio"], rows
    )


def first_picture() -> None:
    snow_curvature.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    shape = torus_of(1_000_000)
    add_polygons(bpy.context, "Torus", Polygons.regular(*shape[:2])).snow_curvature.show = True

    def first_redraw() -> None:
        Stage(interactive=True).update(bpy.context.evaluated_depsgraph_get(), Recipe.of(Look()), False, False)

    with tempfile.TemporaryDirectory() as folder:
        runs = {
            "H and K by VTK": vtk(shape),
            "Compute Curvature": bpy.ops.snow_curvature.compute,
            "reading the mesh for the viewport's first, plain snow": first_redraw,
            "all that the default picture needs": lambda: staged(bpy.context.evaluated_depsgraph_get(), Look()),
            "that, drawn in software at 1280 × 720 and saved": partial(
                snow_curvature.render_image, f"{folder}/first.png", size=(1280, 720), samples=1
            ),
        }
        times = {name: seconds for name, (seconds, _) in best_times(runs).items()}
    rows = [[name, f"{seconds:.2f}", f"{seconds / times['H and K by VTK']:.2f}×"] for name, seconds in times.items()]
    print_table("A first picture of 1,000,000 vertices", ["work", "seconds", "ratio"], rows)


def deformation() -> None:
    snow_curvature.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    shape = torus_of(100_000)
    item = add_polygons(bpy.context, "Torus", Polygons.regular(*shape[:2]))
    item.snow_curvature.show = True
    stage, surface = Stage(interactive=True), compute_curvature(*shape[:2]).surface

    def redraw(look: Look, until_done: bool) -> None:
        item.data.vertices[0].co.z += 1e-4
        stage.invalidate()
        stage.update(bpy.context.evaluated_depsgraph_get(), Recipe.of(look), False, False)
        stage.work(np.inf if until_done else 0)

    runs = {
        "H and K, connectivity reused": lambda: finish(
            estimate(finish(deform_surface(surface, *shape[:2])), Options())
        ),
        "H and K by VTK": vtk(shape),
        "reading the moved mesh": partial(redraw, Look(), False),
        "all that Seipel–Hast needs": partial(redraw, Look(model="SEIPEL_HAST"), True),
        "all that Natural needs": partial(redraw, Look(), True),
    }
    times = {name: best_times({name: run}, rounds=15)[name][0] for name, run in runs.items()}
    rows = [
        [name, f"{1000 * seconds:.0f}", f"{seconds / next(iter(times.values())):.1f}×"]
        for name, seconds in times.items()
    ]
    print_table("After a deformation, 100,000 vertices", ["work", "milliseconds", "ratio"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10_000, 100_000, 1_000_000, 10_000_000])
    parser.add_argument("--parts", nargs="+", default=["accuracy", "speed", "blender", "first", "deformation"])
    arguments = parser.parse_args()
    print(f"NumPy {np.__version__}, Blender {bpy.app.version_string}")
    parts = {
        "accuracy": accuracy,
        "speed": partial(speed, arguments.sizes),
        "blender": partial(in_blender, arguments.sizes),
        "first": first_picture,
        "deformation": deformation,
    }
    for part in arguments.parts:
        parts[part]()
