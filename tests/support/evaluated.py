"""Reading what modifiers made."""

import bpy
import numpy as np
from helpers import attribute

from snow_curvature import compute_curvature
from snow_curvature.scene.data.meshes import read_triangles, read_vertices


def evaluated(item):
    return item.evaluated_get(bpy.context.evaluated_depsgraph_get())


def live(item, name):
    return attribute(evaluated(item), name).astype(float)


def numpy_curvature(item, radius=0.0):
    """Of the evaluated mesh in the world, with its outside kept outside under a mirror."""
    mesh, linear = evaluated(item).data, np.array(item.matrix_world)[:3, :3]
    vertices = read_vertices(mesh) @ linear.T * np.sign(np.linalg.det(linear))
    return compute_curvature(vertices, read_triangles(mesh), "meyer_projected", radius)


def relative_error(values, expected):
    return float(np.linalg.norm(values - expected) / np.linalg.norm(expected))
