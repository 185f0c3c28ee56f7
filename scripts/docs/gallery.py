"""Draw the pictures in docs/images, all from generated shapes: scripts/python scripts/docs/gallery.py [NAME ...]"""

import sys
import tempfile
from collections.abc import Callable
from math import radians
from pathlib import Path
from typing import Any

import bpy
import numpy as np
import shapes
from PIL import Image, ImageDraw, ImageFont

import snow_curvature
from snow_curvature.command.arguments import DEMO_SEED
from snow_curvature.command.demo import build_demo_scene
from snow_curvature.drawing.pictures import Series
from snow_curvature.formats.parts import Polygons
from snow_curvature.lighting.presets import PRESETS
from snow_curvature.scene.exchange.importing import add_polygons
from snow_curvature.scene.stage.stage import Stage

FOLDER = Path(__file__).resolve().parents[2] / "docs" / "images"
STAGE = Stage()  # shared, so that a mesh is measured once for all its pictures


def picture(size: tuple[int, int], caption: str = "", samples: int = 4, **settings: Any) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        snow_curvature.render_image(
            f"{folder}/out.png", size=size, samples=samples, settings=settings, series=Series(STAGE)
        )
        image = Image.open(f"{folder}/out.png").convert("RGB")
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
    build_demo_scene(DEMO_SEED, 641)[0].snow_curvature.show = True


def load_shape(shape: tuple[Any, ...]) -> None:
    bpy.ops.wm.read_homefile(use_empty=True)
    add_polygons(bpy.context, "Shape", Polygons.regular(*shape[:2])).snow_curvature.show = True


def pitted_ball() -> tuple[Any, ...]:
    vertices, triangles = shapes.blob(3, 6)
    x, y, z = 13 * vertices.T
    pits = np.exp(-3 * (np.sin(x) * np.cos(y) + np.sin(y) * np.cos(z) + np.sin(z) * np.cos(x) - 1.3) ** 2)
    return vertices * (1 - 0.022 * pits)[:, None], triangles


def hero() -> Image.Image:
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


PICTURES: tuple[Callable[[], Image.Image], ...] = (hero, comparison, presets, inspection)

if __name__ == "__main__":
    snow_curvature.register()
    for make in PICTURES:
        if make.__name__ in sys.argv[1:] or not sys.argv[1:]:
            make().save(FOLDER / f"{make.__name__}.jpg", quality=90, subsampling=0)
