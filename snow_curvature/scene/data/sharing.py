"""Meshes that several objects use."""

import bpy
import numpy as np

from ...geometry.transforms import polar


def one_per_mesh(objects: list[bpy.types.Object]) -> list[bpy.types.Object]:
    """The first of each mesh's users."""
    first: dict[bpy.types.Mesh, bpy.types.Object] = {}
    for item in objects:
        first.setdefault(item.data, item)
    return list(first.values())


def check_shared(objects: list[bpy.types.Object], remedy: str) -> list[str]:
    """A mesh holds one set of values, but its users' curvature differs if their scales do. Returns warnings."""
    measured = {item.data: (item, polar(item.matrix_world)[1]) for item in one_per_mesh(objects) if item.data.users > 1}
    chosen, warnings = set(objects), []
    for other in bpy.data.objects if measured else ():
        if other.data in measured:
            item, stretch = measured[other.data]
            if np.abs(stretch - polar(other.matrix_world)[1]).max() > 1e-5 * np.abs(stretch).max():
                shared = f"{item.name} and {other.name} share one mesh at different scales"
                if other in chosen:
                    raise ValueError(f"{shared}; {remedy}, or make them single-user")
                warnings.append(f"{shared}; the values are right for {item.name}")
    return warnings
