"""Meshes that several objects use."""

import bpy
import numpy as np

from ...geometry.transforms import polar


def one_per_mesh(objects: list[bpy.types.Object]) -> list[bpy.types.Object]:
    """Return the objects without those whose mesh an earlier one in the list uses too."""
    first: dict[bpy.types.Mesh, bpy.types.Object] = {}
    for item in objects:
        first.setdefault(item.data, item)
    return list(first.values())


def check_shared(objects: list[bpy.types.Object], remedy: str) -> list[str]:
    """Return a warning for each other object that shares a mesh with one of these at a different scale.

    A mesh holds one set of values, but curvature depends on scale. If both are in `objects`, raise a ValueError that
    suggests `remedy`.
    """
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
