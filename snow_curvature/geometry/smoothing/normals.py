"""Smoothed vertex normals, for shape depiction."""

import numpy as np

from ..arrays import Array, corner_rows, unit
from ..measures import face_normals, opposite_edges
from ..steps import Progress, Steps
from ..surface import Surface


def smoothed_normals(surface: Surface, passes: int) -> Steps[Array]:
    """Return the normalised sum of the unit normals of the faces around each vertex, as [axis, vertex].

    Each further pass adds a ring. This is the smoothed normal of Al-Rousan, Sunar and Kolivand (2017).
    """
    corners = corner_rows(surface.connectivity.triangles)
    faces, normals = unit(face_normals(opposite_edges(surface.points, corners))), surface.measures.normals
    for done in range(passes):
        if done:
            faces = unit(normals.take(corners, axis=1).sum(axis=1))
        normals = unit(np.array([np.bincount(corners.ravel(), np.tile(row, 3), normals.shape[1]) for row in faces]))
        yield Progress("Smoothing normals", (done + 1) / passes)
    return normals
