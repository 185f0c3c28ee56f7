import time

import numpy as np
import pytest
import shapes
from helpers import add_mesh

from snow_curvature.scene.data.buffers import gpu_indices, read_array, write_array

GRID = shapes.saddle(200)


def seconds(action):
    def once():
        start = time.perf_counter()
        action()
        return time.perf_counter() - start

    return min(once() for _ in range(5))


@pytest.mark.parametrize(
    ("path", "name", "width"),
    [("edges", "vertices", 2), ("loop_triangles", "loops", 3), ('attributes[".corner_vert"].data', "value", 1)],
)
def test_indices_are_copied_in_one_piece(snow, path, name, width):
    """Blender says nothing of a wrong type, but takes a hundred times as long, as it does for 64 bits."""
    collection = add_mesh(GRID).data.path_resolve(path)
    converted = np.empty(len(collection) * width, np.longlong)
    slow = seconds(lambda: collection.foreach_get(name, converted))
    assert seconds(lambda: read_array(collection, name, np.int32, width)) < slow / 5
    for dtype in (np.int32, np.int64):
        values = read_array(collection, name, dtype, width)
        assert (values.dtype, values.ravel().tolist()) == (dtype, converted.tolist())


@pytest.mark.parametrize(("kind", "values"), [("INT", [-5, 0, 7]), ("FLOAT", [-0.5, 0, 2]), ("BOOLEAN", [1, 0, 1])])
def test_values_of_any_type_and_stride_are_written(snow, kind, values):
    data = add_mesh((np.eye(3), [[0, 1, 2]])).data.attributes.new("a", kind, "POINT").data
    write_array(data, "value", np.repeat(values, 2)[::2])
    assert [item.value for item in data] == values == read_array(data, "value", float).tolist()


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_gpu_indices(dtype):
    buffer = memoryview(gpu_indices(np.array([[0, 1, 2], [2, 1, 3]], dtype)[:, ::-1]))
    assert (buffer.format, buffer.c_contiguous, buffer.tolist()) == ("I", True, [[2, 1, 0], [3, 1, 2]])
