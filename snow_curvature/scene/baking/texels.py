"""Which point of a mesh each texel of its UV layout shows."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...formats.parts import Polygons
from ...geometry.arrays import NEXT, PREVIOUS, Array
from ..data.images import read_pixels
from ..data.meshes import build_mesh
from ..data.scratch import scratch_scene
from ..material.nodes import emptied_node_tree


@dataclass
class Texels:
    size: int
    index: Array  # of the covered texels, row by row from the bottom
    corners: Array  # for each, the three vertices of its triangle
    weights: Array  # and its barycentric coordinates

    def interpolate(self, per_vertex: Array, chosen: slice = slice(None)) -> Array:
        corners, weights = self.corners[chosen], self.weights[chosen]
        return np.einsum("tc,tc...->t...", weights, per_vertex[corners])

    def image(self, values: Array, margin: int, background: float) -> Array:
        """[row, column, channel] from a row of channels per texel. Islands grow by the margin, against seams."""
        side = self.size + 2
        pixels = np.full((side * side, values.shape[1]), background, np.float32)
        is_filled, is_inside = np.zeros(side * side, bool), np.pad(np.ones((self.size, self.size), bool), 1).ravel()
        front = (self.index // self.size + 1) * side + self.index % self.size + 1
        pixels[front], is_filled[front] = values, True
        around = np.array([-side - 1, -side, -side + 1, -1, 1, side - 1, side, side + 1])
        is_empty = is_inside & ~is_filled
        for _ in range(margin):
            front = np.unique(np.concatenate([(front + step)[is_empty[front + step]] for step in around]))
            neighbours = front[:, None] + around
            known = is_filled[neighbours][..., None]
            pixels[front] = (pixels[neighbours] * known).sum(axis=1) / known.sum(axis=1)
            is_filled[front], is_empty[front] = True, False
        return pixels.reshape(side, side, -1)[1:-1, 1:-1]


def map_texels(triangles: Array, uvs: Array, size: int) -> Texels:
    """Cycles bakes each triangle's number once; any values can then be looked up exactly."""
    if not bpy.app.build_options.cycles or "cycles" not in bpy.context.preferences.addons:
        raise ValueError("baking needs Cycles; enable it in the preferences")
    count, flat = len(triangles), np.nan_to_num(uvs.reshape(-1, 2)).astype(np.float32)
    with scratch_scene() as scratch:
        layout = Polygons.regular(np.pad(flat, ((0, 0), (0, 1))), np.arange(3 * count).reshape(-1, 3))
        item = scratch.add("Layout", mesh := build_mesh("Layout", layout))
        mesh.uv_layers.new().uv.foreach_set("vector", flat.ravel())
        mesh.attributes.new("number", "FLOAT", "FACE").data.foreach_set("value", np.arange(1, count + 1, dtype="f4"))
        image = scratch.own(bpy.data.images.new("Layout", size, size, float_buffer=True, is_data=True))
        mesh.materials.append(_numbering_material(scratch.own(bpy.data.materials.new("Layout")), image))
        scratch.scene.render.engine = "CYCLES"
        scratch.scene.cycles.samples, scratch.scene.cycles.use_denoising = 1, False
        with scratch.as_context(item):
            item.select_set(True)
            bpy.ops.object.bake(type="EMIT", margin=0, use_clear=True)
        baked = read_pixels(image).reshape(size * size, -1)
    index = np.flatnonzero(baked[:, 0] > 0.5)
    if not len(index):
        raise ValueError("its UVs cover no texel between 0 and 1; unwrap it first")
    triangle = np.rint(baked[index, 0]).astype(np.intp) - 1
    return Texels(size, index, triangles[triangle], _weights(uvs[triangle], index, size))


def _weights(uvs: Array, index: Array, size: int) -> Array:
    """The barycentric coordinates of the texels' centres."""
    row, column = np.divmod(index, size)
    u, v = uvs[..., 0] - ((column + 0.5) / size)[:, None], uvs[..., 1] - ((row + 0.5) / size)[:, None]
    areas = u[:, NEXT] * v[:, PREVIOUS] - u[:, PREVIOUS] * v[:, NEXT]
    areas = np.maximum(areas * np.sign(areas.sum(axis=1, keepdims=True)), 0) + 1e-30
    return (areas / areas.sum(axis=1, keepdims=True)).astype(np.float32)


def _numbering_material(material: bpy.types.Material, image: bpy.types.Image) -> bpy.types.Material:
    tree = emptied_node_tree(material)
    number, output, target = map(
        tree.nodes.new, ("ShaderNodeAttribute", "ShaderNodeOutputMaterial", "ShaderNodeTexImage")
    )
    number.attribute_name, target.image, tree.nodes.active = "number", image, target
    tree.links.new(number.outputs["Color"], output.inputs["Surface"])
    material.cycles.emission_sampling = "NONE"
    return material
