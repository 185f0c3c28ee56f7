import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh, attribute, configure, pixels, top_view

from snow_curvature import compare
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements

load = bpy.ops.snow_curvature.load_reference
TORUS = shapes.torus(48, 24)


def test_error_figures():
    result = compare([1, 2, 5, 0.5, 7], [1, 4, 4, 1e-9, np.nan])
    assert (result.count, result.near_zero, result.notice) == (4, 1, "")
    assert (result.mean_absolute, result.rms, result.largest) == pytest.approx((3.5 / 4, (5.25 / 4) ** 0.5, 2))
    assert result.mean_relative == pytest.approx(0.25)
    assert compare([1, 1], [0, 0]).mean_relative is None


@pytest.mark.parametrize(
    ("factor", "words"), [(-1, "opposite sign convention"), (2, "twice"), (0.5, "half"), (-2, "sign and to be twice")]
)
def test_other_conventions_are_noticed(factor, words):
    noisy = TORUS.mean * np.random.default_rng(0).normal(1, 0.05, len(TORUS.mean))
    assert words in compare(TORUS.mean, factor * noisy).notice
    assert compare(TORUS.mean, 1.2 * noisy).notice == ""


def test_the_difference_of_two_methods_is_signed(snow):
    add_mesh(shapes.sphere(1, 2), show=True)
    configure(snow, view="DIFFERENCE", method="MEYER", compare_method="QUADRIC")
    difference = pixels(top_view(0.5))[..., 0]
    configure(snow, method="QUADRIC", compare_method="MEYER")
    assert difference.max() < -0.01  # a parabola through a coarse sphere's points is too sharp
    assert pixels(top_view(0.5))[..., 0] == pytest.approx(-difference)


@pytest.mark.parametrize("match", ["INDEX", "POSITION"])
def test_a_reference_table(snow, tmp_path, match):
    item = add_mesh(TORUS)
    item.location = (5, 0, 0)
    rows = np.column_stack([np.arange(len(TORUS.mean)), TORUS.vertices + item.location, TORUS.mean + 0.5])
    bpy.context.view_layer.update()
    path = tmp_path / "reference.csv"
    np.savetxt(path, np.random.default_rng(0).permutation(rows), "%.4f", ";", header="Index;X;Y;Z;H", comments="")
    load(filepath=str(path), match=match)
    assert attribute(item, "curvature_reference") == pytest.approx(TORUS.mean + 0.5, abs=1e-4)
    assert pixels(top_view(0.1, 8, (6, 0)))[..., 0] == pytest.approx(-0.5, abs=0.02)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("1\n2\n3\n", {}, "3 rows, but Mesh has 1,152 vertices"),
        ("0 0 0 1\n1 1 1 2\n", {"match": "POSITION"}, "position of vertex 0"),
        ("a,b\n1,2\n", {}, "no column 'mean'; choose from a, b"),
        ("mean\n1\n2\nthree\n4\n", {}, "line 4: 'three' is not a number"),
    ],
)
def test_unusable_references(snow, tmp_path, text, options, cause):
    item = add_mesh(TORUS)
    (tmp_path / "reference.txt").write_text(text)
    with pytest.raises(RuntimeError, match=cause):
        load(filepath=str(tmp_path / "reference.txt"), **options)
    assert ("curvature_reference" in item.data.attributes, snow.view) == (False, "SHADED")


@pytest.mark.parametrize(
    ("field", "edges", "words"),
    [("GAUSSIAN", 7, "is 100% Meyer's"), ("K1", 7, "Meyer's"), ("MEAN", 7, ""), ("K1", 2, "")],
)
def test_comparing_meyer_with_itself_is_said(snow, field, edges, words):
    add_mesh(shapes.sphere(1, 4), show=True)
    edge = (4 * np.pi / 2562) ** 0.5
    look = Look(view="DIFFERENCE", compare_field=field, compare_method="QUADRIC", radius=edges * edge)
    notice = measured_placements(bpy.context.evaluated_depsgraph_get(), look)[0].overview.comparison.notice
    assert words in notice if words else not notice
