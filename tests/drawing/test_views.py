"""Data views, the ways of drawing them, and what lies on top."""

import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh, attribute, configure, pixels, top_view, view_from
from PIL import Image

from snow_curvature import render_image
from snow_curvature.drawing.charts.overlay import cards
from snow_curvature.lighting.inspection.color_maps import map_colors
from snow_curvature.lighting.inspection.responses import response_curves
from snow_curvature.lighting.inspection.shown_values import ShownValues
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.cache.placements import overviews_of

CORNERS = np.array([[-0.93, -0.81, 0], [0.95, -0.57, 0], [0.11, 0.92, 0]])
SIDE = 96


@pytest.fixture
def triangle(snow):
    """One triangle with the values 1, 10 and 100; each pixel's barycentric coordinates; the pixels to check."""
    item = add_mesh((CORNERS, [[0, 1, 2]]), show=True)
    item.data.attributes.new("value", "FLOAT", "POINT").data.foreach_set("value", [1, 10, 100])
    x, y = np.meshgrid(*[(np.arange(SIDE) + 0.5) / SIDE * 2 - 1] * 2)
    weights = np.dstack([x, y, np.ones_like(x)]) @ np.linalg.inv(np.column_stack([CORNERS[:, :2], np.ones(3)]))
    is_clear = (weights.min(axis=2) > 1e-3) & (np.diff(np.sort(weights), axis=2).min(axis=2) > 1e-3)
    assert is_clear.sum() > 3000
    return weights[is_clear], is_clear


@pytest.mark.parametrize("mode", ["INTERPOLATED", "VERTEX", "EDGE"])
def test_region_borders_by_pixel(snow, triangle, mode):
    weights, is_clear = triangle
    configure(snow, view="ATTRIBUTE", view_attribute="value", data_mode=mode)
    expected = {
        "INTERPOLATED": weights @ [1, 10, 100],
        "VERTEX": np.array([1, 10, 100])[weights.argmax(axis=1)],
        "EDGE": np.array([55, 50.5, 5.5])[weights.argmin(axis=1)],
    }[mode]
    assert pixels(top_view(1, SIDE))[is_clear, 0] == pytest.approx(expected, abs=0.01)


def test_flat_gouraud_and_vertex_flat_lighting(snow, triangle):
    weights, is_clear = triangle
    configure(snow, model="SEIPEL_HAST", source="ATTRIBUTE", source_attribute="value", auto_scale=False, scale=0.01)
    configure(snow, literal=True, limit_curvature=False, view="AMBIENT")
    at_corners = 1 - (0.6 * np.array([0.01, 0.1, 1])) ** 2
    expected = {
        "PIXEL": 1 - (0.6 * weights @ [0.01, 0.1, 1]) ** 2,
        "GOURAUD": weights @ at_corners,
        "VERTEX_FLAT": at_corners[weights.argmax(axis=1)],
        "FLAT": 1 - (0.6 * 0.37) ** 2,
    }
    for snow.shading, values in expected.items():
        assert pixels(top_view(1, SIDE))[is_clear, 0] == pytest.approx(values, abs=1e-3), snow.shading


@pytest.mark.parametrize(
    ("view", "expected"),
    [("MEAN", 1.607), ("GAUSSIAN", 1.786), ("K1", 2.5), ("K2", 0.714), ("SHAPE_INDEX", 0.677), ("CURVEDNESS", 1.838)],
)
def test_values_on_the_outside_of_a_torus(snow, view, expected):
    add_mesh(shapes.torus(192, 64), show=True)
    snow.view = view
    assert pixels(view_from((0, -5, 0), size=(65, 65)))[32, 32, 0] == pytest.approx(expected, rel=0.01)


def test_edge_values_belong_to_their_edges(snow):
    vertices = [[-1, 0, 0], [1, 0, 0], [0, 1, -0.2], [0, -1, -0.2]]
    item = add_mesh((vertices, [[0, 1, 2], [1, 0, 3]]), show=True)
    configure(snow, view="EDGE_MEAN", data_mode="EDGE")
    for item.scale.x, snow.join_tiles in ((1, False), (-1, True)):
        column = pixels(top_view(1, 64))[:, 32, 0]
        assert column[24:40] == pytest.approx(2 * np.arctan(0.2) / (2 * 1.04**0.5 / 3), rel=1e-4)
        assert not column[46:60].any()


@pytest.mark.parametrize("view", [top_view(2.5, 96), view_from((1, -7, 2), (1.5, 0, 0))], ids=["ortho", "perspective"])
def test_screen_curvature_of_a_slanted_cylinder(snow, view):
    configure(add_mesh(shapes.cylinder(1, 512, 60), show=True), rotation_euler=(1.2, 0, 1), scale=(1, 1, 20))
    snow.view = "SCREEN_CURVATURE"
    image = pixels(view)
    assert np.percentile(np.abs(image[image[..., 3] > 0, 0]), [10, 90]) == pytest.approx(0.5, rel=0.03)


def test_smoothed_and_sharpened_normals(snow):
    vertices, triangles = shapes.saddle(81, bend=0)[:2]
    vertices[:, 2] = 0.005 * np.sin(30 * vertices[:, 0])
    add_mesh((vertices, triangles), show=True)
    tilt = {}
    for snow.view in ("NORMAL", "NORMAL_SMOOTHED", "NORMAL_SHARPENED"):
        tilt[snow.view] = pixels(top_view(0.7))[..., 0]
    plain, smooth = tilt["NORMAL"], tilt["NORMAL_SMOOTHED"]
    # Three passes beyond the first, each with a variance of 4/9 of a grid step squared.
    assert smooth.std() / plain.std() == pytest.approx(np.exp(-((30 / 40) ** 2) * (3 * 4 / 9) / 2), rel=0.03)
    assert shapes.rms(tilt["NORMAL_SHARPENED"] - (plain + snow.sharpen * (plain - smooth))) < 0.05 * plain.std()


def test_strokes_follow_the_principal_directions(snow):
    add_mesh(shapes.cylinder(1, 24, 8), show=True)
    view = view_from((0, -6, 1), (0, 0, 1), (200, 200))
    plain = pixels(view)
    for snow.directions, along, across in (("LEAST", 0, 1), ("GREATEST", 1, 0)):
        is_stroke = (pixels(view) != plain).any(axis=2)[70:130, 80:120]
        assert np.diff(is_stroke, axis=across).sum() > 3 * np.diff(is_stroke, axis=along).sum() > 0


@pytest.mark.parametrize("color_map", ["BLUE_ORANGE", "RED_GREEN_BLUE", "GREYSCALE"])
def test_the_color_attribute_matches_the_view(snow, color_map):
    shape = shapes.torus(48, 24)
    item = add_mesh(shape, show=True)
    configure(snow, view="GAUSSIAN", data_mode="VERTEX", data_shading=0, color_map=color_map)
    bpy.ops.snow_curvature.compute()
    for vertex in (48 * 3, 48 * 6, 48 * 9):
        shown = pixels(top_view(0.01, 4, shape.vertices[vertex, :2]), linear=False)[2, 2]
        assert shown == pytest.approx(attribute(item, "curvature_gaussian_color")[vertex], abs=5e-3)


def test_color_maps_keep_zero_at_the_centre():
    def colors(name):
        return map_colors(np.array([-9, -2, 0, 4, 8.0]), (2, 8), name)[:, :3].tolist()

    assert colors("RED_GREEN_BLUE") == [[1, 0, 0], [1, 0, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1]]
    assert colors("MASKS") == [[0, 1, 0], [0, 1, 0], [0, 0, 0], [0.5, 0, 0], [1, 0, 0]]
    assert [color[0] for color in colors("GREYSCALE")] == [0, 0, 0.5, 0.75, 1]


def measured(look):
    return overviews_of(measured_placements(bpy.context.evaluated_depsgraph_get(), look))


def test_statistics_and_the_legend(snow):
    add_mesh(shapes.sphere(1, 3), show=True)
    add_mesh(shapes.sphere(0.5, 3), show=True)
    look = Look(view="MEAN", range_percent=50)
    overviews = measured(look)
    shown_values = ShownValues.of(overviews, look)
    # The small sphere has a fifth of the area.
    assert list(shown_values.distribution.figures.values()) == pytest.approx([1, 1, 1, 2, 2, 1.2], rel=1e-3)
    by_hand = look.replace(range_mode="MANUAL", range_negative=3, range_positive=7)
    (legend,) = cards(overviews, by_hand, ShownValues.of(overviews, by_hand))
    assert [text.text for text in legend.texts] == ["Mean Curvature (1/m)", "−3", "7", "0", "concave", "convex"]


def test_response_curves(snow):
    add_mesh(shapes.torus(), show=True)
    look = Look(model="SEIPEL_HAST", subsurface_tint=(0, 0, 0))
    curves = response_curves(measured(look), look, np.array([-1.0, 0, 1]))
    assert curves["gain"][2] == pytest.approx(1.43)
    assert curves["ambient"] == pytest.approx([1, 1, 0.64])
    assert curves["subsurface"] == pytest.approx([1, 0, 0], abs=1e-3)


def test_saved_images_carry_the_legend_and_the_plots(snow, tmp_path):
    def picture():
        render_image(tmp_path / "out.png", size=(640, 400), samples=1)
        return np.asarray(Image.open(tmp_path / "out.png"), int)

    add_mesh(shapes.sphere(1, 2), show=True)
    configure(snow, view="MEAN", show_legend=False)
    bare = picture()
    snow.show_legend = True
    rows, columns = np.nonzero((picture() != bare).any(axis=2))
    assert rows.min() > 300 and columns.max() < 240
    assert (picture()[338:350, 10:120].min(axis=2) > 150).sum() > 50  # the title's letters
    bpy.ops.snow_curvature.save_plots(filepath=str(tmp_path / "plots.png"))
    plots = np.asarray(Image.open(tmp_path / "plots.png"), int)
    assert plots.shape == (996, 604, 3)
    assert (np.ptp(plots, axis=2) > 100).sum() > 5000


def test_split_view(snow):
    bpy.ops.snow_curvature.add_terrain(resolution=65)
    bpy.ops.snow_curvature.show_snow()
    model = pixels(top_view(3))
    configure(snow, split_view=True, split_position=0.25)
    split = pixels(top_view(3))
    configure(snow, split_view=False, model="BLINN_PHONG", shadows=False)
    assert np.array_equal(split[:, 16:], model[:, 16:])
    assert split[:, :16] == pytest.approx(pixels(top_view(3))[:, :16], abs=1e-5)


@pytest.mark.parametrize("model", ["LAMBERT", "BLINN_PHONG", "TOON", "GOOCH"])
def test_enhancement_brings_out_detail(snow, model):
    add_mesh(shapes.blob(0, 5), show=True)
    configure(snow, model=model, shadows=False, sun_azimuth=3.6, sun_elevation=0.6)
    detail = []
    for snow.enhance in (False, True):
        image = pixels(view_from((0, -5, 1), size=(128, 128)), linear=False)[44:84, 44:84, 0]
        detail.append(np.abs(np.diff(image, 2)).mean())
    assert detail[1] > 1.5 * detail[0]
