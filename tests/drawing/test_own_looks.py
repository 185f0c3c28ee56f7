"""What is not snow keeps its colors in saved pictures. Each is held against a plain material of the same color."""

import bpy
import numpy as np
import pytest
import shapes
from final_pictures import viewport_picture
from helpers import add_mesh, configure
from yard import plain_material

LEFT, RIGHT = (0.6, 0.05, 0.02), (0.02, 0.1, 0.5)


@pytest.fixture(params=[True, False], ids=["deferred", "direct"])
def halves(snow, tmp_path, request):
    """A plane of two faces above snow, and a function for the colors in the middle of each."""
    configure(snow, shadows=request.param, glitter=False, relief=False)
    add_mesh(shapes.saddle(5, bend=0), show=True)
    bpy.ops.object.camera_add(location=(0, 0, 5))
    scene = bpy.context.scene
    scene.camera = bpy.context.object
    configure(scene.camera.data, type="ORTHO", ortho_scale=2)
    configure(scene.render, resolution_x=16, resolution_y=16)
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=2, y_subdivisions=1, location=(0, 0, 0.01))
    item = bpy.context.object
    item.visible_shadow = False

    def seen():
        return viewport_picture(tmp_path / "out.png")[8, [3, 12]]

    expected = []
    for color in (LEFT, RIGHT):
        item.active_material = bpy.data.materials.new("Plain")
        item.active_material.diffuse_color = (*color, 1)
        expected.append(seen()[0])
    assert expected[0][0] > expected[1][0] + 0.3
    return item, seen, pytest.approx(np.array(expected), abs=0.012)


def colored_by(item, kind):
    item.active_material = plain_material("Mine", (0, 1, 0))
    tree = item.active_material.node_tree
    node = tree.nodes.new(kind)
    tree.links.new(node.outputs[0], tree.nodes["Principled BSDF"].inputs["Base Color"])
    return node


def test_a_material_for_each_face(halves):
    item, seen, expected = halves
    item.data.materials.clear()
    for color in (LEFT, RIGHT):
        item.data.materials.append(plain_material("Mine", color))
        item.data.materials[-1].diffuse_color = (0, 1, 0, 1)
    item.data.polygons[1].material_index = 1
    assert seen() == expected


def test_an_image_with_a_hole(halves):
    item, seen, expected = halves
    node = colored_by(item, "ShaderNodeTexImage")
    node.image = bpy.data.images.new("Halves", 8, 1, alpha=True)
    encoded = 1.055 * np.array([LEFT] * 4 + [RIGHT] * 4) ** (1 / 2.4) - 0.055
    node.image.pixels = np.column_stack([encoded, [1] * 4 + [0] * 4]).ravel()
    assert seen() == expected
    node.id_data.links.new(node.outputs["Alpha"], node.id_data.nodes["Principled BSDF"].inputs["Alpha"])
    assert seen()[1].min() > 0.5  # the snow under it


@pytest.mark.parametrize("has_material", [True, False])
def test_a_color_attribute(halves, has_material):
    item, seen, expected = halves
    colors = item.data.color_attributes.new("Color", "FLOAT_COLOR", "CORNER")
    colors.data.foreach_set("color", np.repeat([(*LEFT, 1), (*RIGHT, 1)], 4, axis=0).ravel())
    item.data.color_attributes.default_color_name = "Color"
    colored_by(item, "ShaderNodeVertexColor") if has_material else item.data.materials.clear()
    assert seen() == expected


def test_a_loop_of_nodes_and_a_mix_without_weight(halves):
    item, seen, expected = halves
    mix = colored_by(item, "ShaderNodeMixRGB")
    mix.blend_type, mix.inputs[0].default_value, mix.inputs[1].default_value = "MULTIPLY", 0, (*LEFT, 1)
    mix.id_data.links.new((inverted := mix.id_data.nodes.new("ShaderNodeInvert")).outputs[0], mix.inputs[2])
    mix.id_data.links.new(mix.outputs[0], inverted.inputs["Color"])
    assert seen()[0] == pytest.approx(expected.expected[0], abs=0.012)
