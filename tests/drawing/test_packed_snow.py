"""Packed snow, as on a print's floor: smoother, with less glitter, and lit as a hollow."""

from math import radians

import bpy
import numpy as np
import pytest
from dusted import from_above_in_cycles, piece, sheet
from helpers import add_mesh, configure, pixels, top_view, view_from
from walkers import curve

from snow_curvature.command.demo import DEMO_WEATHER, build_winter_scene
from snow_curvature.geometry.grids import grid_quads
from snow_curvature.scene.data.attributes import Attribute, write_attributes
from snow_curvature.scene.data.images import read_pixels
from snow_curvature.scene.selection import select_only
from snow_curvature.scene.shader_nodes.snow import PACKED

MATTE = {
    **dict.fromkeys(("glitter", "haze", "adapt_exposure", "shadows", "object_light"), False),
    **dict.fromkeys(("sheen", "specular", "wrap", "translucency", "micro_shadow", "sky_strength", "sun_size"), 0),
    **dict.fromkeys(("grain", "ripples", "bloom", "bounce"), 0),
    "sun_elevation": radians(45),
}
SPARKLING = {"glitter": True, "glitter_amount": 1, "glitter_size": 2, "glitter_distance": 1e5}
# Whether the snow has fallen, the settings, and the share of the contrast that packing leaves.
DETAILS = {
    "glitter": (False, SPARKLING | {"relief": False}, 0.25),
    "grain": (False, {"grain": 0.5}, 0.4),
    "ripples": (False, {"ripples": 1, "ripple_size": 0.2}, 0.0),
    "bedforms": (True, {"ripples": 0.25}, 0.0),  # gentle, so that the light is linear in their slope
}


def pack(item, packing):
    write_attributes(item.data, {PACKED: Attribute(packing * np.ones(len(item.data.vertices)))})
    item.data.update()


def field(snow, detail):
    is_fallen, settings, left = DETAILS[detail]
    configure(snow, **MATTE | settings)
    return piece(sheet(5), wind=0.7) if is_fallen else add_mesh(sheet(5), show=True), left


def contrast(image):
    return image[..., 2].std() / np.median(image[..., 2])


def rendered_again():
    bpy.ops.render.render(write_still=True)
    return read_pixels(bpy.data.images.load(bpy.context.scene.render.filepath))


@pytest.mark.parametrize("detail", DETAILS)
def test_packing_fades_the_detail(snow, detail):
    (item, left), view = field(snow, detail), top_view(1, 96)
    untouched = pixels(view)
    assert contrast(untouched) > 0.005
    for packing in (0.5, 1):
        pack(item, packing)
        assert contrast(pixels(view)) / contrast(untouched) == pytest.approx(1 - packing * (1 - left), abs=0.03)
    pack(item, 0)
    assert np.array_equal(pixels(view), untouched)


@pytest.mark.slow
@pytest.mark.parametrize("detail", DETAILS)
def test_packing_fades_the_detail_as_much_in_cycles(snow, tmp_path, detail):
    item, left = field(snow, detail)
    from_above_in_cycles(tmp_path, 1, samples=4)
    configure(bpy.context.scene.render, resolution_x=128, resolution_y=128)  # few of the crystals flash
    untouched = contrast(rendered_again())
    assert untouched > 0.005
    pack(item, 1)
    assert contrast(rendered_again()) / untouched == pytest.approx(left, abs=0.03)


def field_with_a_rut():
    """Return 30 m of level snow with a rut along Y, 12 cm wide and 10 cm deep, and its packing."""
    half = np.concatenate([np.arange(0.005, 0.15, 0.01), np.geomspace(0.16, 15, 16)])
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.concatenate([-half[::-1], half])] * 2))
    press = np.clip((0.075 - np.abs(x)) / 0.02, 0, 1) * (np.abs(y) < 0.5)
    vertices, quads = np.column_stack([x, y, -0.1 * press]), grid_quads(2 * len(half), 2 * len(half))
    a, b, c = vertices[quads[0, :3]]
    item = add_mesh((vertices, quads if np.cross(b - a, c - a)[2] > 0 else quads[:, ::-1]), show=True)
    item.data.shade_smooth()
    return item, press


def test_a_print_on_a_wide_field_has_a_crisp_shadow(snow):
    """A sun at 60° throws the shadow of the rim, at x = 7.5 cm, 10 cm / tan 60° onto the floor."""
    configure(snow, view="SHADOWS", sun_elevation=radians(60), sun_azimuth=radians(90), sun_size=0)
    pack(*field_with_a_rut())
    view = view_from((0, -1e-3, 1.1), (0, 0, -0.1), size=(256, 256))
    x = (np.arange(256) - 127.5) / 128 * 1.2 / view.projection[0, 0]
    light = pixels(view)[120:136, :, 1].mean(axis=0)
    edge = 0.075 - 0.1 / np.tan(radians(60))
    assert light[(x > -0.05) & (x < edge - 0.01)].min() > 0.95
    assert light[(x > edge + 0.012) & (x < 0.05)].max() < 0.05


def test_the_shaded_wall_of_a_print_is_darker_and_bluer_than_a_loose_slope(snow):
    configure(snow, sun_elevation=radians(20), sun_azimuth=radians(90), glitter=False, adapt_exposure=False)
    snow.creases = "NONE"  # as on a print with a rounded rim
    (item, press), walls = field_with_a_rut(), []
    for packing in (0, press):
        pack(item, packing)
        walls.append(pixels(top_view(0.2, 80))[38:42, 52:54].mean(axis=(0, 1)))
    loose, packed = walls
    assert packed[0] < 0.8 * loose[0] and packed[2] / packed[0] > 1.1 * loose[2] / loose[0]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["NATURAL", "SEIPEL_HAST"])
def test_the_exact_material_lights_packed_snow_as_the_shader_does(snow, tmp_path, model):
    configure(snow, model=model, glitter=False, relief=False, shadows=False, haze=False, adapt_exposure=False)
    item, view = add_mesh(sheet(5), show=True), top_view(1, 48)
    item.select_set(True)
    bpy.ops.snow_curvature.add_material(form="EXACT")
    untouched = pixels(view)
    pack(item, 0.2)
    ours = pixels(view)
    assert np.abs(ours / untouched - 1).max() > 0.01
    assert from_above_in_cycles(tmp_path, 1, samples=1)[..., :3] == pytest.approx(ours[..., :3], rel=0.005)


@pytest.mark.slow
def test_no_wall_of_a_print_takes_its_light_from_under_the_snow(snow):
    objects = build_winter_scene(1)
    select_only(bpy.context, [item for item in objects if item.name.startswith(("Ground", "Cabin"))])
    bpy.ops.snow_curvature.snowfall(**DEMO_WEATHER)
    bpy.data.batch_remove([item for item in objects if item.name.startswith("Spruce")])
    along = np.linspace(-6, 6, 30)
    trails = [curve(np.column_stack([along, 0.5 * np.sin(along) + y, 0 * along])) for y in (-7.4, -6.7)]
    select_only(bpy.context, trails)
    bpy.ops.snow_curvature.add_tracks()
    bpy.context.scene.snow_curvature.glitter = False
    image = pixels(view_from((3.5, -8.5, 2.5), (4, -7, 0), size=(400, 200)))[..., 2]
    assert image.min() > 0.15 * np.median(image)
