"""What the Curvature modifier stores for the snow material."""

from math import pi, radians

import bpy
import numpy as np
import pytest
import shapes
import solids
from evaluated import evaluated, live, numpy_curvature, relative_error
from helpers import add_mesh, configure
from radiance import radiance

from snow_curvature.geometry.steps import finish
from snow_curvature.geometry.transforms import polar
from snow_curvature.lighting.fields.surroundings import neighbourhoods, surroundings
from snow_curvature.lighting.look import Look
from snow_curvature.lighting.models.model import Point
from snow_curvature.lighting.models.numpy_form import NumpyMath
from snow_curvature.scene.data.buffers import read_array
from snow_curvature.scene.data.meshes import read_corner_vertices
from snow_curvature.scene.modifier import add_modifier, bind_snow, set_feature_size

pytestmark = pytest.mark.usefixtures("with_groups")
CREASE = radians(30)


def face_normals(item):
    faces = evaluated(item).data.polygons
    return read_array(faces, "normal", np.float32, 3).repeat(read_array(faces, "loop_total", np.int32), axis=0)


@pytest.mark.parametrize("scale", [(1, 1, 1), (-2, 3, 4)])
def test_a_smooth_surface_gets_the_viewports_fields(scale):
    item = add_mesh(shapes.hills())
    configure(item, scale=scale, rotation_euler=(0.1, 0.2, 0.3))
    bind_snow(item, 0.05, pi, False, True)
    corners, pointwise = read_corner_vertices(item.data), numpy_curvature(item)
    surface, linear = pointwise.surface, np.array(item.matrix_world)[:3, :3]
    turn = polar(linear)[0]
    assert live(item, "snow_size") == pytest.approx(surface.size, rel=1e-5)
    averaged = numpy_curvature(item, 0.05 * surface.size).mean
    assert relative_error(live(item, "snow_corner_curvature"), averaged[corners]) < 0.03
    assert "curvature_mean" not in evaluated(item).data.attributes

    normals = live(item, "snow_corner_normal")
    assert np.linalg.norm(normals, axis=1) == pytest.approx(1, abs=1e-5)
    normals = NumpyMath.normalize(normals @ linear.T)
    assert np.abs(normals - surface.measures.normals.T[corners] @ turn.T).max() < 1e-4

    rows = surroundings(surface.measures.normals, finish(neighbourhoods(surface, pointwise.mean))).T[corners]
    occlusion, seen = live(item, "snow_corner_cover")[:, None], live(item, "snow_corner_seen_normal") @ linear.T
    assert relative_error(occlusion, rows[:, 3:]) < 0.03
    assert relative_error(seen, rows[:, :3] @ turn.T) < 0.01
    ours, expected = (
        radiance(Look(), Point(normals, np.array([[0, 0, 1.0]]), 0 * occlusion, occlusion=share, seen_normal=facing))
        for share, facing in ((occlusion, seen), (rows[:, 3:], rows[:, :3] @ turn.T))
    )
    assert shapes.rms(ours / expected - 1) < 0.005


def test_the_feature_size_and_the_users_radius_are_apart():
    item = add_mesh(shapes.hills(49))
    add_modifier(item, 0.1)
    bind_snow(item, 0.0, pi, True, False)
    corners = read_corner_vertices(item.data)
    for size in (0.2, 0.0, 0.15, None):
        set_feature_size(item, size)
        assert (
            relative_error(live(item, "snow_corner_curvature"), numpy_curvature(item, size or 0).mean[corners]) < 0.01
        )
        assert relative_error(live(item, "curvature_mean"), numpy_curvature(item, 0.1).mean) < 0.01
    for name in ("normal", "cover", "seen_normal"):
        assert not live(item, f"snow_corner_{name}").any()


@pytest.mark.parametrize("is_soup", [False, True])
def test_a_cylinders_caps_are_flat_and_its_side_round(is_soup):
    bpy.ops.mesh.primitive_cylinder_add(vertices=32, radius=0.5)
    item = bpy.context.object
    if is_soup:
        solids.apply_modifier(item, "EDGE_SPLIT", split_angle=0)
    bind_snow(item, 0.02, CREASE, False, True)
    flat = face_normals(item)
    is_side = np.abs(flat[:, 2:]) < 0.5
    outwards = 2 * live(item, "position")[read_corner_vertices(item.data)] * (1, 1, 0)
    assert live(item, "snow_corner_normal") == pytest.approx(np.where(is_side, outwards, flat), abs=1e-4)
    assert live(item, "snow_corner_curvature") == pytest.approx(1.0 * is_side[:, 0], abs=0.01)


def test_corners_keep_their_side_when_welding_drops_a_face():
    cube = [(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    item = solids.from_faces([cube[0], cube[0], *cube], [(0, 1, 2), *(np.array(faces) + 2).tolist()])
    bind_snow(item, 0.02, CREASE, False, False)
    assert live(item, "snow_corner_normal")[3:] == pytest.approx(face_normals(item)[3:], abs=1e-5)
    assert live(item, "snow_corner_curvature") == pytest.approx(0, abs=1e-5)


def test_creases_are_angles_in_the_world_or_marks():
    item = solids.fold(20)

    def is_split():
        expected = NumpyMath.normalize(face_normals(item) / np.square(item.scale))
        return np.allclose(live(item, "snow_corner_normal"), expected, atol=1e-5)

    bind_snow(item, 0.02, CREASE, False, False)
    assert not is_split()
    item.scale.z = 2
    assert is_split()
    item.scale.z = 1
    for edge in item.data.edges:
        edge.use_edge_sharp = True
    assert is_split()
    bind_snow(item, 0.02, pi, False, False)
    assert not is_split()


@pytest.mark.parametrize("cuts", [None, 1])
def test_faces_beside_a_bevel_stay_flat(cuts):
    bpy.ops.mesh.primitive_cube_add()
    item = bpy.context.object
    solids.apply_modifier(item, "BEVEL", width=0.1, segments=4)
    if cuts:
        solids.retriangulate(item, 0, cuts)
    bind_snow(item, 0.02, CREASE, False, False)
    flat = face_normals(item)
    error = np.linalg.norm(live(item, "snow_corner_normal") - flat, axis=1)
    is_large = np.abs(flat).max(axis=1) > 0.9999
    assert error[is_large].max() < radians(0.2)
    assert np.median(error[~is_large]) > radians(5)
