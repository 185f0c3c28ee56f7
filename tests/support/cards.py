"""Alpha-mapped cards, and their materials."""

import bpy
import numpy as np


def image_of(alpha, color=(1, 1, 1), name="Leaf"):
    """A packed image. `alpha` is [row, column], and `color` broadcasts to [row, column, RGB]."""
    pixels = np.ones((*alpha.shape, 4), np.float32)
    pixels[..., :3], pixels[..., 3] = color, alpha
    image = bpy.data.images.new(name, *alpha.shape[::-1], alpha=True)
    image.pixels.foreach_set(pixels.ravel())
    image.pack()
    return image


class Wiring:
    """A new material, and short words for adding nodes to it."""

    def __init__(self, tree=None):
        if tree is None:
            self.material = bpy.data.materials.new("Leaf")
            if bpy.app.version < (5, 0):
                self.material.use_nodes = True
            tree = self.material.node_tree
            self.shader, self.output = tree.nodes["Principled BSDF"], tree.nodes["Material Output"]
        self.tree = tree

    def node(self, kind, *inputs, **properties):
        node = self.tree.nodes.new(kind if kind.startswith("Node") else f"ShaderNode{kind}")
        for name, value in properties.items():
            setattr(node, name, value)
        for socket, value in zip([one for one in node.inputs if one.enabled], inputs, strict=False):
            self.feed(socket, value)
        return node

    def feed(self, socket, value):
        if isinstance(value, bpy.types.Node):
            value = next(one for one in value.outputs if one.enabled)
        if isinstance(value, bpy.types.NodeSocket):
            self.tree.links.new(value, socket)
        elif value is not None:
            socket.default_value = value

    def alpha_of(self, image, vector=None, **properties):
        return self.node("TexImage", vector, image=image, interpolation="Closest", **properties).outputs["Alpha"]

    def set_alpha(self, value):
        self.feed(self.shader.inputs["Alpha"], value)

    def set_surface(self, value):
        self.feed(self.output.inputs["Surface"], value)


def leaf_material(alpha):
    wiring = Wiring()
    wiring.set_alpha(wiring.alpha_of(image_of(alpha)))
    return wiring.material


def add_card(material, size=2, height=0, cuts=1):
    """A level square whose UVs run from 0 to 1 along x and y."""
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=cuts, y_subdivisions=cuts, size=size, location=(0, 0, height))
    bpy.context.object.data.materials.append(material)
    return bpy.context.object
