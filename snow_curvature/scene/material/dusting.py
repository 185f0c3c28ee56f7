"""The material of fallen snow's dusting: snow in grains and patches, and transparent between them."""

import bpy
import numpy as np

from ...geometry.cutouts import AlphaMask
from ..nodes.node_math import NodeMath
from ..ownership.baseline import SHADING, note_baseline
from ..ownership.materials import is_dusting_material
from ..ownership.records import Role, record_of, recorded, update_record
from ..ownership.scenes import belongs_to
from ..rollback import created
from ..shader_nodes import EXPORT_NODE, NODE
from ..shader_nodes.dusting import CARRIER_ALPHA, DUSTING_UV
from ..shader_nodes.snow import Layer, is_current, snow_group
from ..sync.targets import SyncTargets
from ..sync.writing import take_over
from .making import new_snow_material

_WIDEST_MASK = 1024  # texels; more follows needles more closely, but swells the file


def dusting_material(snow: bpy.types.Material | None, key: int, mask: AlphaMask | None) -> bpy.types.Material:
    """Find or make the dusting that goes with this snow material, for carriers whose alpha mask has this key.

    The key 0 is for solid carriers. Raises LookupError if another key has neither a material yet, nor a `mask`.
    """
    scene, form = bpy.context.scene, recorded(snow, "form") or "LIT"
    same_mask = [one for one in bpy.data.materials if is_dusting_material(one) and record_of(one).mask_key == key]
    for material in same_mask:
        node = material.node_tree.nodes.get(NODE)
        if belongs_to(scene, material) and record_of(material).form == form and is_current(node):
            return material
    image = next(filter(None, (record_of(one).mask for one in same_mask if not one.library)), None)
    if key and image is None:
        if mask is None:
            raise LookupError(f"there is no alpha mask with the key {key}")
        image = _packed_image(mask)
    targets = SyncTargets(bpy.context.evaluated_depsgraph_get())
    material = new_snow_material(None, False, snow_group(form, targets.look.model, Layer.DUSTING))
    material.name = "Snow Dusting"
    _let_through(material, image)
    update_record(material, role=Role.SNOW_MATERIAL, form=form, is_dusting=True, mask_key=key, mask=image)
    take_over(scene, material, targets)
    note_baseline(material, *SHADING)
    return material


def _let_through(material: bpy.types.Material, mask: bpy.types.Image | None) -> None:
    """Let the dusting's material be transparent, also outside the mask."""
    m = NodeMath(material.node_tree)
    snow = m.tree.nodes[NODE]
    if mask:
        left, top = snow.location
        uv = m.output("Attribute", "Vector", attribute_name=DUSTING_UV, location=(left - 520, top))
        texture = {"image": mask, "interpolation": "Closest", "location": (left - 320, top)}
        m.connect(m.output("TexImage", "Alpha", {"Vector": uv}, **texture), snow.inputs[CARRIER_ALPHA])
    material.surface_render_method, material.use_transparent_shadow = "DITHERED", True
    # Solid shading and Blender's exporters know no pattern, and would make a closed sheet of the dusting.
    material.diffuse_color[3] = m.tree.nodes[EXPORT_NODE].inputs["Alpha"].default_value = 0.0


def _packed_image(mask: AlphaMask) -> bpy.types.Image:
    """Return a new, white image whose alpha is the mask."""
    size = np.minimum(mask.texels.shape, _WIDEST_MASK)
    v, u = np.meshgrid(*((np.arange(count) + 0.5) / count for count in size), indexing="ij")
    pixels = np.ones((*size, 4), np.float32)
    pixels[..., 3] = mask.at(u, v)
    image = created(bpy.data.images, bpy.data.images.new("Snow Dusting Mask", *size[::-1], alpha=True, is_data=True))
    image.pixels.foreach_set(pixels.ravel())
    image.pack()
    return image
