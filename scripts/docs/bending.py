"""Draw docs/images/modifier.jpg, the Curvature modifier on a bending mesh: scripts/python scripts/docs/bending.py"""

import tempfile
from math import radians

import bpy
import numpy as np
import shapes
from gallery import FOLDER, captioned, load_shape, sheet
from PIL import Image

import snow_curvature
from snow_curvature.scene.nodes.node_math import NodeMath, emptied_node_tree

SIZE = (400, 330)


def ribbed_tube() -> tuple[np.ndarray, np.ndarray]:
    """Closed, and lying along X."""
    vertices, triangles = shapes.cylinder(1.0, 96, 301)[:2]
    along = 2 * vertices[:, 2] / vertices[:, 2].max() - 1
    along = 0.5 * (along + np.sin(along * np.pi / 2))  # denser at the round ends
    radius = 0.42 * np.sqrt(1 - np.clip((np.abs(along) - 0.79) / 0.21, 0, 1) ** 2)
    radius *= 1 + 0.03 * np.cos(along * 5 * np.pi)
    return np.column_stack([2 * along, vertices[:, 0] * radius, vertices[:, 1] * radius]), triangles


def paint(material: bpy.types.Material, name: str, middle: float, reach: float) -> None:
    """Blue below the middle, red above."""
    m = NodeMath(emptied_node_tree(material))
    value = m.tanh((m.output("Attribute", 2, attribute_name=name) - middle) / reach)
    color = m.maximum(value, 0.0) * (0.05, -0.7, -0.72) + m.maximum(-value, 0.0) * (-0.72, -0.58, 0.05) + 0.75
    m.node("OutputMaterial", {"Surface": m.output("BsdfDiffuse", 0, {"Color": color})})


def bending() -> Image.Image:
    load_shape(ribbed_tube())
    tube, scene, images = bpy.context.object, bpy.context.scene, []
    tube.data.shade_smooth()
    tube.data.materials.append(material := bpy.data.materials.new("Curvature"))
    bend = tube.modifiers.new("Bend", "SIMPLE_DEFORM")
    bend.deform_method, bend.deform_axis = "BEND", "Z"
    bpy.ops.snow_curvature.add_modifier(radius=0.05)
    bpy.ops.object.light_add(type="SUN", rotation=(0.4, -0.4, 0))
    bpy.context.object.data.energy = 2.2
    bpy.ops.object.camera_add(location=(0, 0.55, 6.6), rotation=(0, 0, 0))
    scene.camera, scene.world, scene.render.engine = bpy.context.object, bpy.data.worlds.new("Grey"), "CYCLES"
    scene.render.film_transparent, scene.view_settings.view_transform = True, "Standard"
    (scene.render.resolution_x, scene.render.resolution_y), scene.cycles.samples = SIZE, 8
    scene.world.use_nodes = True
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.4, 0.4, 0.4, 1)
    with tempfile.TemporaryDirectory() as folder:
        scene.render.filepath = f"{folder}/out.png"
        for name, middle, reach in (("curvature_mean", 1.2, 1.0), ("curvature_gaussian", 0.0, 3.0)):
            paint(material, name, middle, reach)
            for degrees in (0, 120, 240):
                bend.angle = radians(degrees)
                bpy.ops.render.render(write_still=True)
                image = Image.alpha_composite(Image.new("RGBA", SIZE, (52, 54, 60)), Image.open(scene.render.filepath))
                images.append(captioned(image.convert("RGB"), f"{name}, bent by {degrees}°"))
    return sheet(images, 3)


if __name__ == "__main__":
    snow_curvature.register()
    bending().save(FOLDER / "modifier.jpg", quality=90, subsampling=0)
