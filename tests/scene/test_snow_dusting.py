"""The dusting in a scene: as the snow builds up, melts, is painted and is updated."""

import bpy
import numpy as np
import pytest
from fallen_snow import DEPTH, box, fall, ground, heights, lattice, paint, reasons, set_season, shown, tree_of, update
from mathutils.interpolate import poly_3d_calc

from snow_curvature.scene.data.buffers import read_array
from snow_curvature.scene.data.meshes import read_triangles, read_vertices
from snow_curvature.scene.selection import select_only
from snow_curvature.scene.snowfall.pieces import is_sculpted
from snow_curvature.scene.snowfall.storing import read_blanket

pytestmark = pytest.mark.usefixtures("snow")
operators = bpy.ops.snow_curvature


def seen_from_above(points, start=0.9):
    """For each (x, y): the covered share of the ground's highest snow there, and whether that is a dusting."""
    mesh = bpy.data.objects["Ground Snow"].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    found = np.zeros((2, len(points)))
    if not mesh.polygons:
        return found
    vertices, triangles = read_vertices(mesh), read_triangles(mesh)
    cover, _, is_dusting = read_array(mesh.attributes["snow_dusting"].data, "vector", np.float32, 3).T
    tree = tree_of(vertices, triangles)
    for index, (x, y) in enumerate(points):
        place, _, face, _ = tree.ray_cast((x, y, start), (0, 0, -1))
        if place and place.z > 0:
            corners = triangles[face]
            share = cover[corners] @ poly_3d_calc(vertices[corners].tolist(), place)
            found[:, index] = (share, 1) if is_dusting[corners[0]] else (1, 0)
    return found


def test_the_snow_starts_as_a_dusting_and_thick_snow_grows_out_of_it():
    fall(ground(), dusting=0.5)
    stages = []
    for amount in (0, 0.03, 0.06, 0.3):
        set_season(amount)
        stages.append(seen_from_above(lattice(3, 8)).mean(axis=1))
    assert np.array(stages) == pytest.approx(np.array([(0, 0), (0.25, 1), (0.5, 1), (1, 0)]), abs=0.05)


def test_melting_snow_ends_in_a_grainy_fringe_also_where_its_cells_are_wide():
    fall(ground(60), dusting=0.5)
    set_season(melt=0.6)
    cover, is_dusting = seen_from_above(lattice(25, 30))
    assert 0.1 < (is_dusting * (cover > 0.1) * (cover < 0.9)).mean() < 0.8
    assert (cover * (1 - is_dusting)).mean() > 0.1
    set_season(melt=1)
    assert not seen_from_above(lattice(25, 30)).any()


def test_an_update_moves_the_dusting_as_a_whole_snowfall_would_and_keeps_the_rest():
    floor, table, far = ground(24), box("Table", (-8, -8, 1), (1, 1, 0.05)), box("Far", (8, 8, 0.5))
    fall(floor, table, far, dusting=0.5, max_vertices=200_000)
    far_snow, table.location.x = bpy.data.objects["Far Snow"].data, -4
    assert not is_sculpted(bpy.data.objects["Ground Snow"])
    update()
    points = lattice(4, 40, (-6, -7))
    patched = seen_from_above(points)[0]
    assert (reasons(), bpy.data.objects["Far Snow"].data) == ([], far_snow)
    fall(floor, table, far, dusting=0.5, max_vertices=200_000)
    assert (patched < 0.5).sum() > 10
    assert np.percentile(np.abs(patched - seen_from_above(points)[0]), 99) < 0.05


def test_a_narrow_path_can_be_painted_on_open_ground_and_only_it_keeps_the_vertices():
    floor = ground(30, cuts=1)
    fall(floor, dusting=0.5, max_vertices=200_000)
    fallen = len(bpy.data.objects["Ground Snow"].data.vertices)
    select_only(bpy.context, [floor])
    bpy.context.view_layer.objects.active = floor
    operators.paint_snow()
    under_brush = len(bpy.data.objects["Ground Snow"].data.vertices)
    paint((3.1, 2.1), 0.3, grey=0, above=0.5 * DEPTH)
    operators.finish_painting()
    for _ in range(2):
        assert fallen < len(bpy.data.objects["Ground Snow"].data.vertices) < fallen + 0.05 * under_brush
        assert seen_from_above([(3.1, 2.1)])[0] < 0.2
        assert heights([(3.7, 2.1), (3.1, 1.5)]) == pytest.approx(DEPTH, rel=0.15)
        floor.snow_curvature.snowfall.seed += 1
        update()


def test_removing_the_snow_takes_the_dustings_material_too():
    fall(ground(), dusting=0.5)
    assert len(bpy.data.materials) == 2
    operators.remove_snowfall()
    assert not bpy.data.materials


@pytest.mark.parametrize("is_sculpted_between", [False, True])
def test_leaving_the_brush_by_the_mode_menu_loses_nothing_and_keeps_no_needless_vertices(is_sculpted_between):
    fall(floor := ground(20, cuts=1), dusting=0.5, max_vertices=40_000)
    piece = bpy.data.objects["Ground Snow"]
    fallen, bpy.context.view_layer.objects.active = len(piece.data.vertices), floor
    operators.paint_snow()
    bpy.ops.object.mode_set(mode="OBJECT")
    under_brush = len(piece.data.vertices)
    if is_sculpted_between:
        is_canvas = read_array(piece.data.attributes["snow_life"].data, "vector", np.float32, 3)[:, 2]
        piece.data.vertices[np.flatnonzero(is_canvas == 0)[-1]].co.z = 5
    operators.paint_snow()
    operators.finish_painting()
    assert fallen < under_brush
    assert read_vertices(piece.data)[:, 2].max() == 5 if is_sculpted_between else len(piece.data.vertices) == fallen


def test_the_dusting_clears_a_surface_that_renders_with_more_subdivision():
    bpy.ops.mesh.primitive_monkey_add()
    levels = (monkey := bpy.context.object).modifiers.new("Smooth", "SUBSURF")
    levels.levels, levels.render_levels = 1, 2
    fall(monkey, depth=0.07, dusting=0.5)
    snow = read_blanket(bpy.data.objects["Suzanne Snow"].data)
    dusting, levels.levels = snow.with_faces(snow.is_dusting[snow.quads[0]] & (snow.cover[snow.quads[0]] > 0.5)), 2
    rendered = tree_of(*shown(lambda name: name == "Suzanne"))
    middles = dusting.vertices.T[dusting.triangles].mean(axis=1)
    heights = [(middle - place) @ normal for middle in middles for place, normal, *_ in [rendered.find_nearest(middle)]]
    assert np.mean(np.less(heights, 0)) < 0.05
    assert np.median(heights) < 0.2 * 0.07
