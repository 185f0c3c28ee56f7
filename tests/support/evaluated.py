"""Reading what modifiers made."""

import bpy
import numpy as np
from helpers import attribute

from snow_curvature import compute_curvature
from snow_curvature.geometry.transforms import polar
from snow_curvature.scene.data.meshes import read_triangles, read_vertices


def evaluated(item):
    return item.evaluated_get(bpy.context.evaluated_depsgraph_get())


def live(item, name):
    return attribute(evaluated(item), name).astype(float)


def numpy_curvature(item, radius=0.0):
    """Of the evaluated mesh under the object's stretch, as Compute Curvature and the viewport measure it."""
    mesh = evaluated(item).data
    vertices = read_vertices(mesh) @ polar(item.matrix_world)[1]
    return compute_curvature(vertices, read_triangles(mesh), "meyer_projected", radius)


def relative_error(values, expected):
    return float(np.linalg.norm(values - expected) / np.linalg.norm(expected))
