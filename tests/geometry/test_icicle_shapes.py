"""The flow that feeds icicles, and their shape."""

import numpy as np
import pytest

from snow_curvature.geometry.icicles.drainage import outlets_of
from snow_curvature.geometry.icicles.hanging import Icicles
from snow_curvature.geometry.icicles.meshing import mesh_of
from snow_curvature.geometry.snowfall.blankets import Blanket
from snow_curvature.geometry.steps import finish

DEPTH, CELL = 0.2, 0.05


def drained(height, floor=-5.0, half_width=2.0):
    """The outlets of even snow on a square, whose heights are a function of x and y."""
    count = round(2 * half_width / CELL) + 1
    x, y = np.indices((count, count)).reshape(2, -1) * CELL - half_width
    foot, first = np.array([x, y, height(x, y)]), np.arange(count**2).reshape(count, count)[:-1, :-1].ravel()
    quads, ones = first + np.array([0, count, count + 1, 1])[:, None], np.ones(len(x))
    top = Blanket.of(quads, np.add(foot, [[0], [0], [DEPTH]]), foot, np.zeros(len(x), int), curvature=ones, thaw=ones)
    return finish(outlets_of(top, DEPTH, (floor, 1.0)))


def test_a_gabled_roof_drains_each_half_to_its_eave():
    outlets = drained(lambda x, _: -0.6 * np.abs(x))
    assert np.abs(outlets.start[0]) == pytest.approx(2)
    assert np.median(outlets.supply) == pytest.approx(2 * DEPTH, rel=0.01)


def test_a_level_top_loses_all_its_water_and_little_at_the_corners():
    outlets = drained(lambda x, _: 0 * x)
    assert outlets.supply.sum() * CELL == pytest.approx(16 * DEPTH, rel=0.01)
    from_middle = np.abs(outlets.start[:2]).min(axis=0)
    assert outlets.supply[from_middle < 0.3].min() > 3 * outlets.supply[from_middle > 1.7].max()


def test_a_valley_gathers_the_water():
    outlets = drained(lambda x, y: -0.6 * x + 0.3 * np.abs(y))
    assert abs(outlets.start[1, outlets.supply.argmax()]) < 2 * CELL
    assert outlets.supply.max() > 5 * np.median(outlets.supply)


def test_the_ground_has_no_outlets():
    assert not len(drained(lambda x, _: 0.05 * x, floor=-0.1).supply)


def icicle(budget):
    down, outward, one = np.array([[0.0], [0], [-1]]), np.array([[1.0], [0], [0]]), np.ones(1)
    return mesh_of(Icicles(0 * down, down, outward, 0.6 * one, 0.02 * one, one, np.full((4, 1), 0.3)), 0.01, budget)


def profile(mesh):
    """Each ring's distance from the tip, and its mean radius."""
    rings = mesh.vertices[:, :-2].reshape(3, -1, 6)
    return 0.6 + rings[2, :, 0], np.linalg.norm(rings - rings.mean(axis=2, keepdims=True), axis=0).mean(axis=1)


def test_the_radius_grows_with_the_measured_power_of_the_distance_from_the_tip():
    way, radius = profile(icicle(10_000))
    assert np.polyfit(np.log(way[way < 0.55]), np.log(radius[way < 0.55]), 1)[0] == pytest.approx(0.75, abs=0.03)


def test_ripples_are_a_centimetre_apart_in_the_mesh_or_else_in_its_phase():
    way, radius = profile(icicle(10_000))
    spectrum = np.abs(np.fft.rfft(np.diff(radius, 2)))
    assert np.fft.rfftfreq(len(way) - 2, way[0] - way[1])[spectrum.argmax()] == pytest.approx(100, rel=0.03)
    assert not icicle(10_000).phase.any()
    assert len((coarse := icicle(100)).phase) < 100
    assert coarse.phase.max() == pytest.approx(60)


def test_an_icicle_is_closed_and_faces_outwards():
    mesh = icicle(10_000)
    edges = {(a, b) for face in mesh.quads.T.tolist() for a, b in zip(face, face[1:] + face[:1], strict=True) if a != b}
    assert edges == {(b, a) for a, b in edges}
    corners = mesh.vertices.T[np.hstack([mesh.quads[:3], mesh.quads[[0, 2, 3]]]).T]
    hexagon = 1.5 * 3**0.5 * 0.02**2
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(hexagon * 0.6 / 2.5, rel=0.15)
