"""The cost of a 1280×720 frame of 500,000 triangles, beside a bare Lambert shader and EEVEE.

scripts/python scripts/benchmarks/frame.py
"""

import time
from functools import partial
from itertools import count

import bpy
import gpu
import numpy as np
from mathutils import Matrix
from timing import best_times, print_table

import snow_curvature
from snow_curvature.command.demo import build_drifts_scene
from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.resources import Target, draw_state
from snow_curvature.drawing.renderer import Output, Renderer
from snow_curvature.drawing.views import camera_view
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements

BARE = "bare N·L shader"  # one varying; no sky, tone curve or back faces
SIZE = (1280, 720)
ALONE = {"shadows": False, "glitter": False, "relief": False}
LOOKS = {
    "Lambert": Look(model="LAMBERT", **ALONE),
    "Seipel–Hast alone": Look(model="SEIPEL_HAST", **ALONE),
    "Liu alone": Look(model="LIU", **ALONE),
    "Natural alone": Look(**ALONE),
    "Natural with shadows": Look(glitter=False, relief=False),
    "everything on": Look(),
}


def bare_lambert() -> gpu.types.GPUShader:
    info, interface = gpu.types.GPUShaderCreateInfo(), gpu.types.GPUStageInterfaceInfo("varyings")
    interface.smooth("VEC3", "normal")
    info.vertex_in(0, "VEC3", "position")
    info.vertex_in(1, "VEC4", "normal_curvature")
    info.vertex_out(interface)
    info.push_constant("MAT4", "to_clip")
    info.fragment_out(0, "VEC4", "color")
    info.vertex_source("void main() { normal = normal_curvature.xyz; gl_Position = to_clip * vec4(position, 1.0); }")
    info.fragment_source("void main() { color = vec4(0.2 + max(dot(normalize(normal), vec3(0.6, 0.0, 0.8)), 0.0)); }")
    return gpu.shader.create_from_info(info)


def our_frames() -> dict[str, float]:
    depsgraph = bpy.context.evaluated_depsgraph_get()
    view = camera_view(bpy.context.scene.camera, depsgraph, *SIZE)
    scenes = {name: measured_placements(depsgraph, look) for name, look in LOOKS.items()}

    def measure() -> dict[str, float]:
        target, lambert, steps = Target(*SIZE, ("RGBA8",), depth=True), bare_lambert(), count()
        renderers = {name: Renderer() for name in LOOKS}

        def finish() -> None:
            gpu.state.active_framebuffer_get().read_color(0, 0, 1, 1, 4, 0, "FLOAT")

        def bare() -> None:
            with target.bound(), draw_state(depth=True):
                lambert.bind()
                lambert.uniform_float("to_clip", Matrix(view.projection @ np.linalg.inv(view.camera)))
                renderers["Lambert"].device.batches.mesh(scenes["Lambert"][0]).draw(lambert)
                finish()

        def frame(name: str, moving_sun: bool = False, in_viewport: bool = False, is_still: bool = False) -> None:
            look = LOOKS[name].replace(sun_azimuth=4.2 + next(steps) / 100) if moving_sun else LOOKS[name]
            seen = view if is_still else view.shifted(next(steps) / 1000, 0)
            with target.bound():
                renderers[name].draw(scenes[name], look, seen, Output(over_scene=in_viewport))
                finish()

        runs = {BARE: bare, **{name: partial(frame, name) for name in LOOKS}}
        runs["everything on, in a viewport"] = partial(frame, "everything on", in_viewport=True)
        times = best_times(runs, rounds=16, enough=20)
        times |= best_times({"everything on, the sun moving": partial(frame, "everything on", True)})
        at_rest = partial(frame, "everything on", in_viewport=True, is_still=True)
        times |= best_times({"everything on, a viewport at rest": at_rest})
        return {name: seconds for name, (seconds, _) in times.items()}

    return with_gpu(measure)


def eevee_sample() -> float:
    """The time that one more sample adds, which leaves out starting up and syncing the scene."""
    scene = bpy.context.scene
    scene.render.engine = "BLENDER_EEVEE_NEXT" if bpy.app.version < (5, 0) else "BLENDER_EEVEE"
    scene.render.resolution_x, scene.render.resolution_y = SIZE
    bpy.ops.object.light_add(type="SUN", rotation=(1.25, 0, -1.1))
    seconds = []
    for samples in (1, 1, 4):
        scene.eevee.taa_render_samples = samples
        start = time.perf_counter()
        bpy.ops.render.render()
        seconds.append(time.perf_counter() - start)
    return (seconds[2] - seconds[1]) / 3


if __name__ == "__main__":
    snow_curvature.register()
    (terrain,) = build_drifts_scene(0, resolution=501)
    terrain.snow_curvature.show = True
    close = our_frames()
    for x, y in ((-1, 0), (0.3, -1), (1.2, 1)):
        bpy.ops.mesh.primitive_cube_add(size=0.4, location=(x, y, terrain.ray_cast((x, y, 9), (0, 0, -1))[1].z + 0.1))
    among = our_frames()
    bpy.data.batch_remove([item for item in bpy.data.objects if item.type == "MESH" and item != terrain])
    # Squeezed to the picture's shape and seen from above, all the triangles are in view and fill it.
    terrain.scale.y = SIZE[1] / SIZE[0]
    bpy.context.scene.camera.location, bpy.context.scene.camera.rotation_euler = (0, 0, 11.3), (0, 0, 0)
    whole = our_frames() | {"one EEVEE sample": eevee_sample()}

    def cell(frames: dict[str, float], name: str) -> str:
        if name not in frames:
            return ""
        seconds = frames[name]
        return f"{1000 * seconds:.0f} ({seconds / frames['Lambert']:.2f}×; {seconds / frames[BARE]:.1f}×)"

    rows = [[name, cell(whole, name), cell(close, name), cell(among, name)] for name in whole]
    print_table(
        "Milliseconds per frame (× Lambert; × the bare shader)",
        ["drawn with", "all triangles in view", "close-up", "close-up with three boxes"],
        rows,
    )
