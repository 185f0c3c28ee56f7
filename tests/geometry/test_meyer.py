import numpy as np
import pymeshlab
import pytest
import shapes
from hypothesis import given
from hypothesis import strategies as st

from snow_curvature import compute_curvature
from snow_curvature.formats.readers.off import read_off
from snow_curvature.geometry import arrays
from snow_curvature.geometry.measures import measure
from snow_curvature.geometry.steps import finish

# Volpini 2018: the least and greatest K, then H.
PUBLISHED = {
    "armadillo": (-33034.2, 90017.9, -289.74, 392.54),
    "eight": (-116.89, 58.3357, 1.34736, 10.9581),
    "icosahedron_1": (1.06991, 1.07979, 0.999998, 1.000002),
    "icosahedron_2": (1.01461, 1.02012, 0.999989, 1.000094),
    "icosahedron_3": (1.00291, 1.00519, 0.99993, 1.00007),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_ranges(samples, name):
    mesh = read_off(samples / f"{name}.off")
    c = compute_curvature(mesh.vertices, mesh.corners.reshape(-1, 3))
    found = (c.gaussian.min(), c.gaussian.max(), c.mean.min(), c.mean.max())
    assert found == pytest.approx(PUBLISHED[name], rel=1e-4)


@pytest.mark.parametrize(
    "shape", [shapes.sphere(2.0), shapes.cylinder(), shapes.torus(288, 96)], ids=["sphere", "cylinder", "torus"]
)
def test_analytic_surfaces(shape):
    c = compute_curvature(shape.vertices, shape.triangles)
    assert c.mean == pytest.approx(shape.mean, rel=2e-3)
    assert c.gaussian == pytest.approx(shape.gaussian, abs=2e-3 * np.abs(shape.mean).max() ** 2)


def test_saddle():
    shape = shapes.saddle()
    c = compute_curvature(shape.vertices, shape.triangles)
    inside = np.abs(shape.vertices[:, :2]).max(axis=1) < 0.99
    assert c.mean[inside] == pytest.approx(shape.mean[inside], abs=2e-3)
    assert c.gaussian[inside] == pytest.approx(shape.gaussian[inside], abs=2e-3)
    centre = len(shape.vertices) // 2
    assert (c.k1[centre], c.k2[centre]) == pytest.approx((1, -1), abs=2e-3)


def test_principal_curvatures_of_a_cylinder():
    c = compute_curvature(*shapes.cylinder(0.5)[:2])
    assert c.k1 == pytest.approx(2, rel=1e-6)
    assert c.k2 == pytest.approx(0, abs=1e-6)


@given(st.integers(0, 10**6), st.booleans())
def test_gauss_bonnet_and_total_area(seed, is_torus):
    shape = shapes.torus(24, 12, 0.3, seed) if is_torus else shapes.sphere(1, 2)
    vertices = shape.vertices + np.random.default_rng(seed).normal(0, 0.02, shape.vertices.shape)
    c = compute_curvature(vertices, shape.triangles, repair=False)
    a, b, d = vertices[shape.triangles.T]
    assert c.gaussian @ c.area == pytest.approx(0 if is_torus else 4 * np.pi, abs=1e-9)
    assert c.area.sum() == pytest.approx(np.linalg.norm(np.cross(b - a, d - a), axis=1).sum() / 2)
    assert (c.k1 >= c.k2).all()


def test_agrees_with_meshlab_on_obtuse_triangles():
    shape = shapes.torus(jitter=0.3)
    c = compute_curvature(shape.vertices, shape.triangles)
    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(shape.vertices, shape.triangles))
    for kind, ours in enumerate((c.mean, c.gaussian)):
        meshes.compute_scalar_by_discrete_curvature_per_vertex(curvaturetype=kind)
        assert ours == pytest.approx(meshes.current_mesh().vertex_scalar_array(), rel=1e-3, abs=2e-3)


def test_boundary_can_be_zero():
    c = compute_curvature(*shapes.cylinder(0.5, 64)[:2], boundary="zero")
    assert not c.mean[:64].any()
    assert c.mean[64:-64] == pytest.approx(1, rel=1e-6)


def test_the_sums_for_old_numpy_give_the_same(monkeypatch):
    shape = shapes.torus(jitter=0.3)
    expected = compute_curvature(*shape[:2])
    monkeypatch.setattr(arrays, "_FAST_ADD_AT", False)
    assert compute_curvature(*shape[:2]).gaussian == pytest.approx(expected.gaussian, abs=1e-9)


TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]


@pytest.mark.parametrize(
    ("vertices", "triangles", "cause"),
    [
        ([[0, 0, 0], [1, np.nan, 0], [0, 1, 0]], [[0, 1, 2]], "vertex 1 .* NaN"),
        ([[0, 0, 0], [1, 0, 0], [0, 1e200, 0]], [[0, 1, 2]], "vertex 2 .* too large"),
        (TRIANGLE, [[0, 1, 3]], "index 3, out of range"),
        (TRIANGLE, [[0, 1, -1]], "index -1, out of range"),
        (TRIANGLE, [[0, 1, 1.5]], "whole"),
        (TRIANGLE, [], "no faces"),
        ([], [], "no faces"),
        (TRIANGLE, [[0, 1, 2, 0]], r"shape \(n, 3\)"),
        (TRIANGLE, [[0, 1, 2], [0, 1]], "rows of 3"),
        ([["a", "b", "c"]], [[0, 0, 0]], "numbers"),
    ],
)
def test_unusable_input(vertices, triangles, cause):
    with pytest.raises(ValueError, match=cause):
        compute_curvature(vertices, triangles)


def test_the_projected_form_is_the_part_along_the_normal():
    """Both by the definition: the area's gradient at a vertex is 2·A·h, and the volume's lies along n."""
    vertices, triangles = shapes.torus(24, 12, jitter=0.3)[:2]
    gradient, normal = np.zeros((2, *vertices.shape))
    for turn in range(3):
        a, b, c = np.roll(triangles, turn, axis=1).T
        face = np.cross(vertices[b] - vertices[a], vertices[c] - vertices[a])
        np.add.at(normal, a, face)
        np.add.at(gradient, a, np.cross(face / np.linalg.norm(face, axis=1)[:, None], vertices[c] - vertices[b]) / 2)
    along = (gradient * normal).sum(axis=1) / np.linalg.norm(normal, axis=1)
    for method, expected in (("meyer_projected", along), ("meyer", np.sign(along) * np.linalg.norm(gradient, axis=1))):
        result = compute_curvature(vertices, triangles, method)
        assert 2 * result.area * result.mean == pytest.approx(expected, rel=1e-5), method


@given(st.integers(0, 10**6), st.sampled_from([1e-20, 1.0, 1e20]))
def test_single_triangles_of_every_shape(seed, scale):
    """Against the paper's rule for the mixed area, with needles, caps and triangles without an area."""
    random, count = np.random.default_rng(seed), 200
    x, height = random.uniform(-1, 2, count), 10.0 ** random.uniform(-4, 1, count) * (np.arange(count) % 20 > 0)
    corners = np.zeros((count, 3, 3))
    corners[:, 1, 0], corners[:, 2, 0], corners[:, 2, 1] = 1, x, height
    at_0, at_1 = np.arctan2(height, x), np.arctan2(height, 1 - x)
    angles = np.column_stack([at_0, at_1, np.pi - at_0 - at_1])
    squares = np.column_stack([(1 - x) ** 2 + height**2, x**2 + height**2, np.ones(count)])
    parts = squares / np.tan(angles.clip(1e-9)) / 8
    is_obtuse = angles > np.pi / 2
    mixed = np.where(
        is_obtuse.any(axis=1, keepdims=True), height[:, None] / 8 * (1 + is_obtuse), parts.sum(axis=1)[:, None] - parts
    )
    turns = (random.integers(3, size=(count, 1)) + np.arange(3)) % 3
    found = finish(measure(corners.reshape(-1, 3).T * scale, turns + 3 * np.arange(count)[:, None]))
    assert found.area / scale**2 == pytest.approx(mixed.ravel(), rel=1e-6)
    assert found.angle_sum == pytest.approx(angles.ravel(), abs=1e-9)
    slenderness = height / squares.max(axis=1)
    assert found.thin.tolist() == np.flatnonzero(slenderness <= 0.1).tolist()
    assert found.slivers.tolist() == np.flatnonzero(slenderness <= 0.02).tolist()
