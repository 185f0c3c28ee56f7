"""Small scenes under fallen snow, and that snow as Blender evaluates it."""

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree
from prebuilt import add_snow_group

from snow_curvature.scene.data.meshes import read_triangles, read_vertices
from snow_curvature.scene.selection import select_only
from snow_curvature.scene.snowfall.snow_scene import SnowScene
from snow_curvature.scene.snowfall.staleness import outdated_snow

DEPTH = 0.2
operators = bpy.ops.snow_curvature


def ground(size=8, cuts=8):
    bpy.ops.mesh.primitive_grid_add(size=size, x_subdivisions=cuts, y_subdivisions=cuts)
    bpy.context.object.name = "Ground"
    return bpy.context.object


def box(name, location, scale=(0.5, 0.5, 0.5)):
    bpy.ops.mesh.primitive_cube_add(location=location)
    bpy.context.object.name, bpy.context.object.scale = name, scale
    return bpy.context.object


def fall(*objects, **weather):
    add_snow_group()
    select_only(bpy.context, list(objects))
    operators.snowfall(**{"depth": DEPTH, "wind": 0, "dusting": 0, "max_vertices": 20_000, **weather})


def update(**options):
    return operators.update_snowfall(use_all=True, **options)


def reasons():
    return [outdated.reason for outdated in outdated_snow(SnowScene(bpy.context))]


def set_season(amount=1.0, melt=0.0):
    scene = bpy.context.scene
    scene["snow_amount"], scene["snow_melt"] = float(amount), float(melt)
    scene.update_tag()


def paint(centre, radius, grey, above=-np.inf):
    """Color the vertices of the piece under the brush that are this near an (x, y), and higher than `above`."""
    piece = bpy.context.object
    points = read_vertices(piece.data) + piece.matrix_world.translation
    colors = piece.data.color_attributes.active_color.data
    for index in np.flatnonzero((np.linalg.norm(points[:, :2] - centre, axis=1) < radius) & (points[:, 2] > above)):
        colors[index].color = (grey, grey, grey, 1)
    piece.data.update()


def shown(is_wanted=lambda name: " Snow" in name, depsgraph=None):
    """The vertices in the world and the triangles of all that is drawn under such a name."""
    vertices, triangles = [np.zeros((0, 3))], [np.zeros((0, 3), int)]
    for one in (depsgraph or bpy.context.evaluated_depsgraph_get()).object_instances:
        if one.object.type == "MESH" and is_wanted(one.object.name) and one.object.data.polygons:
            matrix = np.array(one.matrix_world)
            triangles.append(read_triangles(one.object.data) + sum(map(len, vertices)))
            vertices.append(read_vertices(one.object.data) @ matrix[:3, :3].T + matrix[:3, 3])
    return np.vstack(vertices), np.vstack(triangles)


def tree_of(vertices, triangles):
    return BVHTree.FromPolygons(vertices.tolist(), triangles.tolist())


def heights(points, start=9.0):
    """Of the snow that is seen from `start` above each (x, y), and 0 where there is none above the ground."""
    tree = tree_of(*shown())
    hits = (tree.ray_cast((x, y, start), (0, 0, -1))[0] for x, y in points)
    return np.array([max(hit.z, 0) if hit else 0.0 for hit in hits])


def lattice(half_width, count=40, centre=(0, 0)):
    steps = np.linspace(-half_width, half_width, count)
    return np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) + centre


def distances(points, vertices, triangles):
    tree = tree_of(vertices, triangles)
    return np.array([tree.find_nearest(point)[3] for point in points.tolist()])
