"""Draw the pictures in docs/images, all from generated shapes: scripts/python scripts/docs/gallery.py [NAME ...]"""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from math import radians
from pathlib import Path
from typing import Any

import bpy
import numpy as np
import shapes
import solids
from final_pictures import final_picture
from PIL import Image, ImageDraw, ImageFont
from track_scenes import LOOP, LOOP_RATE, aim_camera, build_rolling_ball, build_trails
from yard import build_yard

import snow_curvature
from snow_curvature.command.arguments import DEMO_SEED
from snow_curvature.command.demo import DEMO_WEATHER, build_drifts_scene, build_winter_scene
from snow_curvature.drawing.pictures import Series
from snow_curvature.formats.parts import Polygons
from snow_curvature.lighting.presets import PRESETS
from snow_curvature.scene.cache.scene_cache import SceneCache
from snow_curvature.scene.exchange.importing import add_polygons
from snow_curvature.scene.nodes.node_math import NodeMath, emptied_node_tree

FOLDER = Path(__file__).resolve().parents[2] / "docs" / "images"
STAGE = SceneCache(with_submeshes=True)  # shared, so that a mesh is measured once for all its pictures


def picture(size: tuple[int, int], caption: str = "", samples: int = 4, **settings: Any) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        snow_curvature.render_image(
            f"{folder}/out.png", size=size, samples=samples, settings=settings, series=Series(STAGE)
        )
        image = Image.open(f"{folder}/out.png").convert("RGB")
    return captioned(image, caption)


def captioned(image: Image.Image, caption: str) -> Image.Image:
    if caption:
        pen, font = ImageDraw.Draw(image), ImageFont.load_default(14)
        pen.rectangle((0, 0, pen.textlength(caption, font) + 14, 23), fill=(30, 30, 33))
        pen.text((7, 3), caption, font=font, fill="white")
    return image


def sheet(images: list[Image.Image], columns: int) -> Image.Image:
    width, height = (side + 4 for side in images[0].size)
    whole = Image.new("RGB", (columns * width - 4, -(-len(images) // columns) * height - 4), "white")
    for index, image in enumerate(images):
        whole.paste(image, (index % columns * width, index // columns * height))
    return whole


def load_drifts() -> None:
    build_drifts_scene(DEMO_SEED, 641)[0].snow_curvature.show = True


def load_shape(shape: tuple[Any, ...]) -> None:
    bpy.ops.wm.read_homefile(use_empty=True)
    add_polygons(bpy.context, "Shape", Polygons.regular(*shape[:2])).snow_curvature.show = True


def pitted_ball() -> tuple[Any, ...]:
    vertices, triangles = shapes.blob(3, 6)
    x, y, z = 13 * vertices.T
    pits = np.exp(-3 * (np.sin(x) * np.cos(y) + np.sin(y) * np.cos(z) + np.sin(z) * np.cos(x) - 1.3) ** 2)
    return vertices * (1 - 0.022 * pits)[:, None], triangles


def hero() -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "snow_curvature", "demo", "-o", f"{folder}/out.png"], check=True)
        return Image.open(f"{folder}/out.png").convert("RGB")


def drifts() -> Image.Image:
    load_drifts()
    golden = {"sun_elevation": radians(9), "sun_color": (1.0, 0.8, 0.56), "sun_strength": 4.0}
    return picture((1600, 720), samples=10, **PRESETS["BACKLIT"].values | golden)


def comparison() -> Image.Image:
    load_drifts()
    bare = {"shadows": False, "glitter": False, "relief": False}
    looks = {
        "Lambert": {"model": "LAMBERT", **bare},
        "Seipel-Hast": {"model": "SEIPEL_HAST", **bare},
        "Natural, all effects": {},
    }
    return sheet([picture((532, 340), caption, **settings) for caption, settings in looks.items()], 3)


def presets() -> Image.Image:
    load_drifts()
    return sheet([picture((400, 260), preset.choice.label, **preset.values) for preset in PRESETS.values()], 4)


def inspection() -> Image.Image:
    size, images = (320, 300), []
    load_shape(pitted_ball())
    for view in ("mean", "gaussian", "shape-index", "screen-sharpened", "normal"):
        images.append(picture(size, view, view=view))
    load_drifts()
    for view in ("diffuse-gain", "ambient", "shadows"):
        images.append(picture(size, view, view=view, model="SEIPEL_HAST"))
    images += [picture(size, "bounce", view="BOUNCE"), picture(size, "split view", split_view=True)]
    load_shape(pitted_ball())
    front = {"sun_azimuth": radians(215), "sun_elevation": radians(35), "shadows": False, "specular": 0.2}
    for enhance in (False, True):
        for model in ("lambert", "blinn-phong", "toon", "gooch"):
            images.append(picture(size, model + ", enhanced" * enhance, model=model, enhance=enhance, **front))
        images.append(
            picture(size, "liu's gain" + ", no rings" * enhance, model="LIU", remove_rings=enhance, view="DIFFUSE_GAIN")
        )
    load_shape(shapes.torus(28, 14, 0.15))
    images += [
        picture(size, "per vertex, strokes", view="GAUSSIAN", data_mode="VERTEX", directions="BOTH"),
        picture(size, "edge-mean, per edge", view="EDGE_MEAN", data_mode="EDGE"),
        *(
            picture(size, shading, model="GOOCH", shading=shading, **front)
            for shading in ("flat", "gouraud", "vertex-flat")
        ),
    ]
    return sheet(images, 5)


def worn_paint(wear: Any, dirt: Any, m: NodeMath) -> None:
    """Red paint, bare steel where `wear` is high, and grime where `dirt` is."""
    place = m.output("TexCoord", "Object")
    chips, stains = (
        m.output("TexNoise", 0, {"Vector": place, "Scale": scale, "Detail": 8.0, "Roughness": 0.7})
        for scale in (16.0, 7.0)
    )
    bare, grime = (
        m.smoothstep(0.0, 0.06, wear - 2.6 * chips + 0.85),
        m.smoothstep(0.0, 0.6, dirt * (0.2 + 1.6 * stains)),
    )
    color = np.array([0.42, 0.05, 0.025]) * (0.6 + 0.8 * stains) * (1.0 - bare) + np.array([0.75, 0.75, 0.78]) * bare
    inputs = {
        "Base Color": color * (1.0 - 0.93 * grime),
        "Metallic": 0.8 * bare * (1.0 - grime),
        "Roughness": 0.42 + 0.5 * grime,
    }
    m.node("OutputMaterial", {"Surface": m.output("BsdfPrincipled", 0, inputs)})


def masks() -> Image.Image:
    bpy.ops.wm.read_homefile(use_empty=True)
    gear, scene, images = solids.gear(segments=48), bpy.context.scene, []
    gear.data.shade_smooth()
    gear.data.set_sharp_from_angle(angle=radians(30))
    gear.data.materials.append(material := bpy.data.materials.new("Paint"))
    with tempfile.TemporaryDirectory() as folder:
        for kind, scene.snow_curvature.radius in (("CONVEX", 0.03), ("CONCAVE", 0.07)):
            bpy.ops.snow_curvature.bake_texture(filepath=f"{folder}/{kind}.png", kind=kind, size=2048)
        bpy.ops.object.light_add(type="SUN", rotation=(0.6, -0.5, 0))
        bpy.context.object.data.energy, bpy.context.object.data.angle = 2.5, 0.4
        bpy.ops.object.camera_add(location=(0, -2.35, 2.25), rotation=(radians(45), 0, 0))
        scene.camera, scene.world, scene.render.engine = bpy.context.object, bpy.data.worlds.new("Grey"), "CYCLES"
        scene.world.use_nodes = True
        scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.45, 0.47, 0.5, 1)
        scene.render.film_transparent = True
        scene.render.resolution_x, scene.render.resolution_y, scene.cycles.samples = 532, 420, 24
        scene.render.filepath, scene.view_settings.view_transform = f"{folder}/out.png", "Standard"
        for caption in ("our masks: convex red, concave green", "worn with our masks", "worn with Pointiness"):
            m = NodeMath(emptied_node_tree(material))
            wear, dirt = (
                m.output("TexImage", "Color", image=bpy.data.images[f"{kind}.png"]) for kind in ("CONVEX", "CONCAVE")
            )
            wear, dirt = m.dot(wear, (1, 0, 0)), m.dot(dirt, (1, 0, 0))
            if "Pointiness" in caption:
                point = (m.output("NewGeometry", "Pointiness") - 0.5) * 6.0
                wear, dirt = m.maximum(point, 0.0), m.maximum(-point, 0.0)
            if "worn" in caption:
                worn_paint(wear, dirt, m)
            else:
                color = m.output("CombineXYZ", 0, {0: wear, 1: dirt}) + 0.02
                m.node("OutputMaterial", {"Surface": m.output("BsdfDiffuse", 0, {"Color": color})})
            bpy.ops.render.render(write_still=True)
            backdrop = Image.new("RGBA", (532, 420), (52, 54, 60))
            images.append(
                captioned(Image.alpha_composite(backdrop, Image.open(scene.render.filepath)).convert("RGB"), caption)
            )
    return sheet(images, 3)


def final_render() -> Image.Image:
    build_yard()
    bpy.context.scene.render.resolution_x, bpy.context.scene.render.resolution_y = size = (800, 450)
    camera = bpy.context.scene.camera
    camera.location.z, camera.rotation_euler.x = 1.3, radians(86)
    bpy.ops.snow_curvature.set_up_render()
    with tempfile.TemporaryDirectory() as folder:
        final_picture(f"{folder}/out.png", samples=24)
        return sheet(
            [picture(size, "viewport"), captioned(Image.open(f"{folder}/out.png").convert("RGB"), "F12, Cycles")], 2
        )


def thin_cover() -> Image.Image:
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.snow_curvature.add_terrain(style="MOUNTAINS", seed=1, resolution=641)
    bpy.context.object.snow_curvature.show = True
    bpy.ops.object.camera_add(location=(-3.7, -0.9, 0.55), rotation=(radians(87), 0, radians(-32)))
    bpy.context.scene.camera, bpy.context.object.data.lens = bpy.context.object, 32
    return picture((1280, 560), samples=6, thin_cover=True, relief=False, glitter=False, sun_azimuth=radians(250))


def season() -> Image.Image:
    build_winter_scene(DEMO_SEED)
    bpy.ops.snow_curvature.snowfall(**DEMO_WEATHER)
    scene, images = bpy.context.scene, []
    for amount, melt in ((0.05, 0.0), (0.4, 0.0), (1.0, 0.0), (1.0, 0.35), (1.0, 0.55), (1.0, 0.75)):
        scene["snow_amount"], scene["snow_melt"] = amount, melt
        scene.frame_set(scene.frame_current + 1)
        STAGE.invalidate()
        images.append(picture((532, 300), f"Amount {amount:g}" + f", Melt {melt:g}" * bool(melt)))
    return sheet(images, 3)


def tracks() -> Image.Image:
    build_trails()
    images, sun = [], {"sun_elevation": radians(14), "sun_azimuth": radians(325)}
    for eye, target, lens in (((0.3, -5.2, 2.6), (0.1, -0.6, 0), 30), ((-0.9, -3.3, 1.25), (-0.75, -1.7, 0.1), 33)):
        aim_camera(eye, target, lens)
        images.append(picture((640, 440), **sun))
    return sheet(images, 2)


def rolling_ball() -> list[Image.Image]:
    build_rolling_ball()
    images = []
    for frame in LOOP:
        bpy.context.scene.frame_set(frame)
        STAGE.invalidate()
        images.append(picture((480, 320), samples=2, sun_elevation=radians(17), sun_azimuth=radians(240)))
    return images


def save(name: str, made: Image.Image | list[Image.Image]) -> None:
    if isinstance(made, list):
        timing = {"duration": 1000 // LOOP_RATE, "loop": 0}
        made[0].save(FOLDER / f"{name}.webp", save_all=True, append_images=made[1:], quality=85, **timing)
    else:
        made.save(FOLDER / f"{name}.jpg", quality=90, subsampling=0)


PICTURES: tuple[Callable[[], Image.Image | list[Image.Image]], ...] = (
    hero,
    drifts,
    comparison,
    presets,
    inspection,
    masks,
    final_render,
    thin_cover,
    season,
    tracks,
    rolling_ball,
)

if __name__ == "__main__":
    snow_curvature.register()
    for make in PICTURES:
        if make.__name__ in sys.argv[1:] or not sys.argv[1:]:
            save(make.__name__, make())
