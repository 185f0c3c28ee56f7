"""Blender's own exporters give plain, white snow."""

import re

import bpy
import pytest
import shapes
from exports import exported_materials
from helpers import add_mesh
from yard import plain_material

operators = bpy.ops.snow_curvature
ALBEDO = (0.875, 0.75, 0.625)


@pytest.fixture(params=["fallen", *(pytest.param(form, marks=pytest.mark.slow) for form in ("LIT", "EXACT"))])
def snowy(request, snow):
    item = add_mesh(shapes.hills(5))
    if request.param == "fallen":
        operators.snowfall(max_vertices=1000, dusting=0)
        item = bpy.data.objects["Mesh Snow"]
    else:
        operators.add_material(form=request.param)
    snow.albedo = ALBEDO
    bpy.context.view_layer.update()
    return item


def test_every_exporter_takes_the_albedo_and_no_glow(snowy, tmp_path):
    (material,) = exported_materials([snowy], tmp_path / "out.glb")
    assert "emissiveFactor" not in material
    assert material["pbrMetallicRoughness"]["baseColorFactor"][:3] == pytest.approx(ALBEDO)
    assert material["pbrMetallicRoughness"]["metallicFactor"] == 0

    bpy.ops.wm.obj_export(filepath=str(tmp_path / "out.obj"), export_selected_objects=True)
    colors = dict(re.findall(r"(K[de]) (.*)", (tmp_path / "out.mtl").read_text()))
    assert [list(map(float, colors[name].split())) for name in ("Kd", "Ke")] == [list(ALBEDO), [0, 0, 0]]

    bpy.ops.export_scene.fbx(filepath=str(tmp_path / "out.fbx"), use_selection=True)
    from io_scene_fbx.parse_fbx import parse

    def colors_in(element):
        own = [element.props[4:]] if element.id == b"P" and element.props[0] == b"DiffuseColor" else []
        return own + [color for inner in element.elems for color in colors_in(inner)]

    (objects,) = (element for element in parse(str(tmp_path / "out.fbx"))[0].elems if element.id == b"Objects")
    assert colors_in(objects) == [list(ALBEDO)]


@pytest.mark.slow
@pytest.mark.parametrize("target", ["ALL", "CYCLES"])
def test_snow_over_a_material_exports_that_material_and_renders_the_snow(snow, tmp_path, target):
    item = add_mesh(shapes.hills(5))
    item.data.materials.append(plain_material("Brick", (0.5, 0.125, 0.0625)))
    item.active_material.node_tree.nodes["Material Output"].target = target
    operators.add_material(coverage=True)
    (material,) = exported_materials([item], tmp_path / "out.glb")
    assert "emissiveFactor" not in material
    assert material["pbrMetallicRoughness"]["baseColorFactor"] == [0.5, 0.125, 0.0625, 1]
    mix = item.active_material.node_tree.get_output_node("CYCLES").inputs["Surface"].links[0].from_node
    assert mix.inputs[2].links[0].from_node.name == "Snow Curvature"


def test_blenders_own_exporters_leave_the_dusting_invisible(snow, tmp_path):
    add_mesh(shapes.hills(5))
    operators.snowfall(max_vertices=1000)
    thick, dusting = exported_materials([bpy.data.objects["Mesh Snow"]], tmp_path / "out.glb")
    assert [one["pbrMetallicRoughness"]["baseColorFactor"][3] for one in (thick, dusting)] == [1, 0]
    assert dusting["alphaMode"] != "OPAQUE"
