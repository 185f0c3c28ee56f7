"""Feed chosen normals and curvatures through the real shaders, one small flat tile per pixel."""

import numpy as np
from helpers import top_view
from radiance import sharpened

from snow_curvature.drawing.pictures import draw_pixels
from snow_curvature.drawing.renderer import Output
from snow_curvature.lighting.fields.fields import Fields
from snow_curvature.lighting.models import MODELS
from snow_curvature.lighting.models.light import model_curvature
from snow_curvature.lighting.models.model import Point
from snow_curvature.lighting.models.numpy_form import NumpyMath, array_settings
from snow_curvature.scene.cache.field_cache import FieldCache
from snow_curvature.scene.cache.placements import FieldSlot, MeshKey, Placement
from snow_curvature.scene.cache.shapes import Shape
from snow_curvature.scene.cache.spaces import shared_space

SIDE = 32


def probe(look, to_eye, seed=0, linear=True):
    """The shaders' colors, and the same points for the NumPy form."""
    look = look.replace(auto_scale=False, shadows=False, glitter=False, relief=False)
    random, count = np.random.default_rng(seed), SIDE * SIDE
    back = np.array(to_eye) / np.linalg.norm(to_eye)
    right = np.cross([0.1, 0.2, 1], back)
    right /= np.linalg.norm(right)
    matrix = np.eye(4)
    matrix[:3, :3] = np.column_stack([right, np.cross(back, right), back])
    normals = NumpyMath.normalize(random.normal(size=(count, 3)))
    normals *= np.sign(normals @ back)[:, None]
    convex = random.uniform(-2, 3, (count, 1))
    columns = {"normal_curvature": np.hstack([normals, convex])}
    seen, occlusion = random.normal(0, 0.5, (count, 3)), random.uniform(0, 0.6, (count, 1))
    smooth = NumpyMath.normalize(normals + 0.1 * random.normal(size=(count, 3)))
    smooth[normals @ back < 0.5] = normals[normals @ back < 0.5]  # so that none is sharpened out of view
    if look.enhance:
        columns["smooth_normal"] = np.hstack([smooth, convex])
        normals = sharpened(normals, smooth, look.sharpen)
    if MODELS[look.model].needs_surroundings:
        columns["surroundings"] = np.hstack([seen, occlusion])

    y, x = np.divmod(np.arange(count), SIDE)
    corners = np.array([[0.1, 0.1, 0], [1, 0.1, 0], [0.5, 1, 0]])
    vertices = (np.column_stack([x - SIDE / 2, y - SIDE / 2, 0 * x])[:, None] + corners).reshape(-1, 3)
    shape = Shape(vertices.astype(np.float32), np.arange(3 * count, dtype=np.int32).reshape(-1, 3))
    field_cache = FieldCache()
    field_cache.fields = [Fields({name: column.repeat(3, axis=0) for name, column in columns.items()})]
    placement = Placement(
        MeshKey(1),
        "Probe",
        shape,
        matrix,
        True,
        False,
        (1, 1, 1),
        False,
        False,
        (),
        None,
        shared_space(matrix, 0),
        FieldSlot(field_cache, 0),
    )
    view = top_view(SIDE / 2, SIDE)
    view.camera[:] = matrix @ view.camera
    colors = draw_pixels([placement], look, view, Output(linear=linear)).reshape(-1, 4)
    assert (colors[:, 3] == 1).all()
    k = model_curvature(NumpyMath, array_settings(look), convex, 1.0)
    return colors[:, :3], Point(normals, back[None], k, occlusion=occlusion, seen_normal=seen)
