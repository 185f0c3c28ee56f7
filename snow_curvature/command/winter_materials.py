"""The materials of the demo's winter scene, wired as the glTF importer would."""

from collections.abc import Callable

import bpy
import numpy as np

from ..geometry.arrays import Array
from ..lighting.color import to_srgb
from ..scene.nodes.node_math import node_tree_of
from . import winter_textures

_COLORS = {"White Paint": (0.6, 0.57, 0.5), "Glass": (0.9, 0.42, 0.07)}
_IMAGES: dict[str, Callable[[], Array]] = {
    "Logs": winter_textures.logs,
    "Poles": winter_textures.poles,
    "Bark": winter_textures.bark,
    "Planks": winter_textures.planks,
    "Red Paint": winter_textures.red_paint,
    "Shingles": winter_textures.shingles,
    "Masonry": winter_textures.masonry,
    "Granite": winter_textures.granite,
    "Soil": winter_textures.soil,
    "Needles": winter_textures.bough,
}
_ROUGHNESS, _SPECULAR = 0.85, 0.2  # a stronger reflection would grey these dark colors


def material_named(name: str) -> bpy.types.Material:
    if name not in bpy.data.materials:
        material = bpy.data.materials.new(name)
        tree = node_tree_of(material)
        surface = tree.nodes["Principled BSDF"].inputs
        surface["Roughness"].default_value, surface["Specular IOR Level"].default_value = _ROUGHNESS, _SPECULAR
        material.roughness, material.specular_intensity = _ROUGHNESS, _SPECULAR  # for Solid shading
        if name in _COLORS:
            material.diffuse_color = surface["Base Color"].default_value = (*_COLORS[name], 1)
        else:
            colors, texture = _IMAGES[name](), tree.nodes.new("ShaderNodeTexImage")
            material.diffuse_color = (*colors[..., :3].mean(axis=(0, 1)), 1)
            texture.image, texture.location = _packed_image(name, colors), (-400, 300)
            tree.links.new(texture.outputs["Color"], surface["Base Color"])
            if colors.shape[2] == 4:
                tree.links.new(texture.outputs["Alpha"], surface["Alpha"])
    return bpy.data.materials[name]


def _packed_image(name: str, colors: Array) -> bpy.types.Image:
    pixels = np.ones((*colors.shape[:2], 4), np.float32)
    pixels[..., : colors.shape[2]] = colors
    pixels[..., :3] = to_srgb(pixels[..., :3])
    image = bpy.data.images.new(name, *colors.shape[1::-1], alpha=colors.shape[2] == 4)
    image.pixels.foreach_set(pixels.ravel())
    image.pack()
    return image
