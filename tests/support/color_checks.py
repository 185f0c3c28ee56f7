"""Checks for `test_color_management.py`, which need a process of their own: `color_checks.py CHECK FOLDER`."""

import os
import sys
from pathlib import Path

import bpy
import numpy as np
import shapes
from final_pictures import final_picture, viewport_picture
from helpers import add_mesh, attribute, configure, pixels, top_view
from numpy.testing import assert_allclose

import snow_curvature
from snow_curvature.formats.writers.png import write_png
from snow_curvature.scene.cache.submeshes import SubmeshReader
from snow_curvature.scene.data.images import file_pixels, read_normal_map, read_pixels, write_exr
from snow_curvature.scene.nodes.node_math import node_tree_of
from snow_curvature.scene.ownership.baseline import is_edited
from snow_curvature.scene.sync.view_transform import read_view

# From linear Rec.709 to ACEScg, with Bradford adaptation, for rows of colors.
TO_ACESCG = np.array([[0.6131, 0.3395, 0.0474], [0.0702, 0.9164, 0.0134], [0.0206, 0.1096, 0.8698]]).T
SQUARE = np.array([[-4, -4, 0], [4, -4, 0], [4, 4, 0], [-4, 4, 0.0]]), [[0, 1, 2, 3]]
operators = bpy.ops.snow_curvature


def to_acescg():
    """Under the ACES configuration the file is in that space already."""
    if "OCIO" not in os.environ:
        bpy.ops.wm.set_working_color_space(working_space="ACEScg", convert_colors=True)
        bpy.context.view_layer.update()


def selected(item):
    item.select_set(True)
    bpy.context.view_layer.objects.active = item
    return item


def linear_render(folder):
    scene = bpy.context.scene
    configure(scene.render, engine="CYCLES", filepath=str(folder / "frame.exr"))
    configure(scene.cycles, samples=8, use_denoising=False)
    scene.render.image_settings.file_format = "OPEN_EXR"
    bpy.ops.render.render(write_still=True)
    return file_pixels(folder / "frame.exr")[..., :3] @ np.linalg.inv(TO_ACESCG)


def renders(folder):
    """The set-up comes first, so that it must survive the change of the working space."""
    scene, snow = bpy.context.scene, bpy.context.scene.snow_curvature
    selected(add_mesh(SQUARE, show=True))
    bpy.ops.object.camera_add(location=(0, -3, 1), rotation=(np.pi / 2, 0, 0))
    scene.camera, scene.camera.data.lens = bpy.context.object, 18
    configure(scene.render, resolution_x=32, resolution_y=32)
    configure(snow, glitter=False, relief=False, sheen=0, specular=0, wrap=0, adapt_exposure=False, sky_form=0)
    before = read_view(scene.view_settings)
    operators.set_up_render()
    to_acescg()
    configure(snow, sky_color=(0.2, 0.5, 1), sun_color=(1, 0.5, 0.2), albedo=(0.8, 0.8, 0.8))
    bpy.context.view_layer.update()
    assert scene.view_settings.view_transform in ("Standard", "Un-tone-mapped")
    ground = 0.8 * (0.72 * np.array(snow.sky_color) + 3.6 * np.sin(snow.sun_elevation) * np.array(snow.sun_color))
    assert_allclose(linear_render(folder)[:8].mean(axis=(0, 1)), ground, rtol=0.02)
    scene.render.image_settings.file_format = "PNG"
    ours, final = viewport_picture(folder / "ours.png"), final_picture(folder / "final.png", samples=4)
    assert_allclose(final[:8].mean(axis=(0, 1)), ours[:8].mean(axis=(0, 1)), atol=0.03)  # the sky

    selected(bpy.data.objects["Mesh"])
    configure(snow, albedo=(0.8, 0.4, 0.1), model="LAMBERT")
    operators.add_material(form="EXACT")
    assert_allclose(linear_render(folder)[:8].mean(axis=(0, 1)), ground / 0.8 * snow.albedo, rtol=0.005)
    assert not any(map(is_edited, (scene.world, *bpy.data.lights)))
    operators.take_back_render()
    after = read_view(scene.view_settings)
    assert {name: after[name] for name in before} == before


def images(folder):
    to_acescg()
    stored = np.full((4, 4, 3), (0.5, 0.5, 1.0))
    write_png(folder / "flat8.png", stored), write_png(folder / "flat16.png", stored, bits=16)
    write_exr(folder / "flat.exr", stored)
    for name in ("flat8.png", "flat16.png", "flat.exr"):
        for space, is_packed in ((None, False), ("ACES2065-1", False), ("Linear Rec.2020", True)):
            image = bpy.data.images.load(str(folder / name))
            if is_packed:
                image.pack()
            image.colorspace_settings.name = space = space or image.colorspace_settings.name
            count = len(bpy.data.images)
            assert_allclose(read_normal_map(image), 0, atol=0.005, err_msg=f"{name} in {space}")
            assert (len(bpy.data.images), image.colorspace_settings.name) == (count, space)
        assert_allclose(file_pixels(folder / name)[..., :3], stored, atol=0.003)  # as height images are read


def colors_in(folder):
    to_acescg()
    item, red = add_mesh(SQUARE), np.array([0.6, 0.2, 0.1])
    add_mesh((SQUARE[0] + (20, 0, 0), SQUARE[1]), show=True)
    configure(bpy.context.scene.snow_curvature, sun_strength=0, sky_color=(1, 1, 1), sky_strength=1, object_light=False)
    item.data.materials.append(material := bpy.data.materials.new("Paint"))
    tree = node_tree_of(material)
    base = tree.nodes["Principled BSDF"].inputs["Base Color"]
    base.default_value = (*red @ TO_ACESCG, 1)
    assert_allclose(pixels(top_view(1, 4))[0, 0, :3], red + 0.012 * (1 - red), atol=0.003)

    def mean_color():
        return SubmeshReader().submeshes(item.evaluated_get(bpy.context.evaluated_depsgraph_get()))[0].mean_color

    item.data.color_attributes.new("Paint", "FLOAT_COLOR", "POINT").data.foreach_set("color", base.default_value[:] * 4)
    tree.links.new((node := tree.nodes.new("ShaderNodeVertexColor")).outputs[0], base)
    node.layer_name = "Paint"
    assert_allclose(mean_color(), red, atol=0.003)
    tree.links.new((node := tree.nodes.new("ShaderNodeTexImage")).outputs[0], base)
    encoded = 1.055 * red ** (1 / 2.4) - 0.055
    for stored, bits, space in ((encoded, 8, None), (encoded, 16, None), (red @ TO_ACESCG, 8, "ACEScg")):
        write_png(path := folder / f"{bits}{space}.png", np.full((4, 4, 3), stored), bits=bits)
        node.image = bpy.data.images.load(str(path))
        node.image.colorspace_settings.name = space or node.image.colorspace_settings.name
        assert_allclose(mean_color(), red, atol=0.005, err_msg=path.name)


def bakes(folder):
    to_acescg()
    snow, sky = bpy.context.scene.snow_curvature, np.array([0.2, 0.5, 1])
    configure(snow, model="LAMBERT", sun_strength=0, sky_color=sky, sky_strength=1, albedo=(1, 1, 1))
    item = selected(add_mesh(shapes.hills(9), show=True))
    uvs = [0.5 + 0.5 * value for loop in item.data.loops for value in item.data.vertices[loop.vertex_index].co[:2]]
    item.data.uv_layers.new().uv.foreach_set("vector", uvs)
    operators.bake_lighting()
    assert_allclose(attribute(item, "snow_lighting")[0, :3], sky @ TO_ACESCG, atol=0.002)
    operators.bake_texture(filepath=str(folder / "light.exr"), kind="LIGHTING", size=8)
    assert_allclose(file_pixels(folder / "light.exr")[4, 4, :3], sky, atol=0.002)
    assert_allclose(read_pixels(bpy.data.images["light.exr"])[4, 4, :3], sky @ TO_ACESCG, atol=0.002)
    for kind in ("CENTERED", "LIGHTING", "CONVEX"):
        operators.bake_texture(filepath=str(folder / "map.png"), kind=kind, size=8)
        assert bpy.data.images["map.png"].colorspace_settings.is_data == (kind != "LIGHTING")
    for snow.color_map, convex in (("MASKS", (1, 0, 0)), ("BLUE_GREY_RED", TO_ACESCG[0])):
        operators.compute()
        top = attribute(item, "curvature_mean").argmax()
        assert_allclose(attribute(item, "curvature_mean_color")[top, :3], convex, atol=0.002)


def no_plain_view(_folder):
    scene = bpy.context.scene
    add_mesh(SQUARE, show=True)
    before = read_view(scene.view_settings)
    operators.set_up_render()
    assert scene.world
    assert read_view(scene.view_settings) == before
    operators.take_back_render()


if __name__ == "__main__":
    snow_curvature.register()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    if "OCIO" in os.environ and bpy.context.scene.view_settings.view_transform == "AgX":
        print("NOT LOADED")
    else:
        globals()[sys.argv[1]](Path(sys.argv[2]))
        print("PASSED")
