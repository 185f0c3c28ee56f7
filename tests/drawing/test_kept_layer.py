"""A kept layer looks as if it had been drawn in place, and is drawn again only when it must be."""

import gpu
import numpy as np
from mathutils import Matrix

from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.device import Device
from snow_curvature.drawing.gpu.resources import Target, draw_state, vertex_buffer
from snow_curvature.drawing.passes.kept_layer import KeptLayer


def test_a_layer_is_hidden_by_the_depth_and_follows_its_changes():
    def work():
        device, layer, drawn, pictures = Device(), KeptLayer(), [], []

        def veil():
            drawn.append(len(pictures))
            shader = gpu.shader.from_builtin("UNIFORM_COLOR")
            shader.uniform_float("color", (0.5, 0, 0, 0.5))
            corners = np.array([[-1, -1, 0], [3, -1, 0], [-1, 3, 0]])
            with draw_state(depth=True, blend="ALPHA_PREMULT"), gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
                gpu.state.depth_mask_set(False)
                gpu.matrix.load_identity()
                gpu.matrix.load_projection_matrix(Matrix.Identity(4))
                gpu.types.GPUBatch(type="TRIS", buf=vertex_buffer({"pos": corners})).draw(shader)

        for columns, signature in ((2, "a"), (2, "a"), (5, "a"), (5, "b")):
            depth = np.tile(np.where(np.arange(8) < columns, 0.25, 0.75).astype(np.float32), (4, 1))
            target = Target(8, 4, depth=depth)
            target.colors[0].clear(format="FLOAT", value=(0, 1, 0, 1))
            with target.bound(clear=False):
                layer.note_depth()
                layer.blend(device, signature, veil)
            pictures.append(target.read())
        return drawn, pictures

    drawn, pictures = with_gpu(work)
    assert drawn == [0, 2, 3]
    for picture, columns in zip(pictures, (2, 2, 5, 5), strict=True):
        assert (picture[:, :columns] == (0, 1, 0, 1)).all() and (picture[:, columns:] == (0.5, 0.5, 0, 1)).all()
