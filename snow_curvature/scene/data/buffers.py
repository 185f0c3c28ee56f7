"""Arrays in the exact C type that Blender copies in one piece. With any other, it converts them item by item.

On Windows `np.int32` is a C long, which Blender takes for another type than its int.
"""

from typing import Any

import numpy as np

from ...geometry.arrays import Array


def c_type(collection: Any, name: str) -> type:
    """Return the NumPy type in which Blender stores this property of the items. The collection must not be empty."""
    declared = collection[0].bl_rna.properties[name]
    if declared.type == "INT":
        return np.uintc if declared.subtype == "UNSIGNED" else np.intc
    return {"FLOAT": np.single, "BOOLEAN": np.bool_}[declared.type]


def read_array(collection: Any, name: str, dtype: type, width: int = 1) -> Array:
    values: Array = np.empty(len(collection) * width, dtype)
    if len(values):
        exact = c_type(collection, name)
        if _has_same_bits(values, exact):
            collection.foreach_get(name, values.view(exact))
        else:
            values = read_array(collection, name, exact, width).astype(dtype)
    return values if width == 1 else values.reshape(-1, width)


def write_array(collection: Any, name: str, values: Array) -> None:
    if len(collection):
        collection.foreach_set(name, _as_c_array(values, c_type(collection, name)).ravel())


def gpu_indices(indices: Array) -> Array:
    """Return the indices as the contiguous array of C unsigned ints that a GPUIndexBuf takes."""
    return _as_c_array(indices, np.uintc)


def _as_c_array(values: Array, exact: type) -> Array:
    return np.ascontiguousarray(values, None if _has_same_bits(values, exact) else exact).view(exact)


def _has_same_bits(values: Array, exact: type) -> bool:
    """Return whether the values can be viewed as the type `exact` without conversion.

    Blender's unsigned properties stay below 2³¹, where signed integers look the same.
    """
    return values.dtype in ((np.intc, np.uintc) if exact in (np.intc, np.uintc) else (exact,))
