"""Imported grids are measured without their diagonals, and any mesh has profile, tangential and plan curvature."""

import bpy
import numpy as np
import pytest
import shapes
from helpers import ROOT, add_mesh, attribute, pixels, top_view

from snow_curvature import compute_curvature, terrain_curvature
from snow_curvature.geometry.terrain import TERRAIN_NAMES
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.cache.placements import overviews_of
from snow_curvature.scene.data.meshes import read_triangles, read_vertices
from snow_curvature.scene.looks import scene_look

operators = bpy.ops.snow_curvature
HEIGHTS = np.random.default_rng(0).normal(size=(12, 15)).round(2)


def imported(tmp_path, heights=HEIGHTS):
    np.savetxt(path := tmp_path / "land.csv", heights, delimiter=",")
    operators.import_surface(filepath=str(path), cell_size=2, table_layout="MATRIX")
    return bpy.context.object


def on_grid(item, name):
    x, y, _ = read_vertices(item.data).T
    return attribute(item, f"curvature_{name}")[np.lexsort((x, -y))].reshape(*HEIGHTS.shape, -1).squeeze()


@pytest.mark.parametrize("radius", [0, 5])
def test_an_imported_grid_gets_the_stencils_values_in_the_world(snow, tmp_path, radius):
    land = imported(tmp_path)
    land.scale, land.rotation_euler.z = (1.5, 1, 3), 0.7
    operators.compute(with_terrain_curvatures=True, radius=radius)
    expected = terrain_curvature(3 * HEIGHTS, (3, 2), radius)
    for name in TERRAIN_NAMES:
        assert on_grid(land, name) == pytest.approx(expected[name], rel=2e-3, abs=1e-5), name


def test_its_directions_are_mirrored_with_it(snow, tmp_path):
    found = []
    for heights in (HEIGHTS, HEIGHTS[:, ::-1]):
        land = imported(tmp_path, heights)
        operators.compute(with_directions=True)
        found.append(on_grid(land, "direction_1"))
    assert abs((found[0] * found[1][:, ::-1] * (-1, 1, 1)).sum(axis=2)) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("is_named", [True, False])
def test_meyer_stays_when_it_is_named_or_the_grid_is_gone(snow, tmp_path, capfd, is_named):
    land = imported(tmp_path)
    land.data.vertices[40].co.x += 0.0 if is_named else 0.5
    operators.export(filepath=str(tmp_path / "out.npz"), **{"method": "MEYER"} if is_named else {})
    saved = np.load(tmp_path / "out.npz")
    assert saved["mean"] == pytest.approx(
        compute_curvature(read_vertices(land.data), read_triangles(land.data)).mean, abs=1e-5
    )
    assert "meyer" in str({name: saved[name] for name in saved})
    operators.compute(**{"method": "MEYER"} if is_named else {})
    assert ("so the method is meyer" in capfd.readouterr().out) != is_named


def test_land_too_narrow_for_the_stencil_is_reported(snow, tmp_path, capfd):
    land = imported(tmp_path, HEIGHTS[:2])
    operators.compute(with_terrain_curvatures=True)
    assert "(30 cells)" in capfd.readouterr().out
    assert not attribute(land, "curvature_k1").any()


def test_a_released_scene_keeps_its_method(snow):
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "tests" / "fixtures" / "winter-2.blend"))
    assert {scene.snow_curvature.method for scene in bpy.data.scenes} == {"MEYER"}


def test_on_a_lying_torus_profile_is_the_tube_and_plan_the_ring(snow):
    bpy.ops.mesh.primitive_torus_add(
        major_radius=2, minor_radius=0.5, major_segments=96, minor_segments=48, rotation=(np.pi / 2, 0, 0)
    )
    bpy.ops.object.transform_apply()
    torus = bpy.context.object
    torus.rotation_euler.x = -np.pi / 2  # so that up is not its own Z
    operators.compute(with_terrain_curvatures=True)
    x, _, y = read_vertices(torus.data).T
    ring = np.hypot(x, y)
    is_sloping = abs(ring - 2) > 0.15
    assert attribute(torus, "curvature_profile")[is_sloping] == pytest.approx(2, rel=0.01)
    assert attribute(torus, "curvature_plan")[is_sloping] == pytest.approx(
        (np.sign(ring - 2) / ring)[is_sloping], rel=0.03
    )


def test_the_views_follow_a_tilt_and_show_the_grids_values(snow, tmp_path):
    settings = bpy.context.scene.snow_curvature
    sheet = add_mesh(shapes.hills(21))
    sheet.snow_curvature.show = True
    for vertex in sheet.data.vertices:
        vertex.co.z = -0.2 * vertex.co.x**2
    for tilt, view, expected in ((0, "PROFILE", 0.4), (0, "TANGENTIAL", 0), (1.0, "TANGENTIAL", 0.4)):
        sheet.rotation_euler.x, settings.view = tilt, view
        picture = pixels(top_view(0.1, centre=(0.15, 0)))
        assert np.median(picture[..., 0]) == pytest.approx(expected, abs=0.02), view

    bpy.data.objects.remove(sheet)
    settings.view, pictures = "GAUSSIAN", []
    settings.data_mode = "VERTEX"
    for heights in (HEIGHTS, HEIGHTS[:, ::-1]):
        land = imported(tmp_path, heights)
        land.snow_curvature.show = True
        pictures.append(pixels(top_view(20)))
        bpy.data.objects.remove(land)
    differences = abs(pictures[0] - pictures[1][:, ::-1])[pictures[0][..., 3] > 0.5, 0]
    assert np.median(differences) < 1e-5 < pictures[0][..., 0].std()


def test_a_grid_can_be_compared_with_a_mesh_method(snow, tmp_path):
    imported(tmp_path).snow_curvature.show = True
    depsgraph = bpy.context.evaluated_depsgraph_get()
    look = scene_look(depsgraph).replace(view="DIFFERENCE")
    assert "Meyer's" not in overviews_of(measured_placements(depsgraph, look))[0].comparison.notice
