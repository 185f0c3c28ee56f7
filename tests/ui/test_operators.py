import bpy
import numpy as np
import pytest
import shapes
from helpers import add_mesh

from snow_curvature.scene.data.meshes import read_vertices

pytestmark = pytest.mark.usefixtures("snow")


def test_show_snow_toggles_unless_told_which():
    item, shown = add_mesh(shapes.sphere(1, 1)), []
    for action in ("TOGGLE", "SHOW", "TOGGLE", "HIDE"):
        bpy.ops.snow_curvature.show_snow(action=action)
        shown.append(item.snow_curvature.show)
    assert shown == [True, True, False, False]


def test_terrain_is_added_at_the_cursor_in_its_size():
    bpy.context.scene.cursor.location = (1, 2, 3)
    bpy.ops.snow_curvature.add_terrain(resolution=9, size=5)
    assert bpy.context.object.location[:] == (1, 2, 3)
    assert np.ptp(read_vertices(bpy.context.object.data), axis=0)[:2] == pytest.approx(5)


@pytest.mark.parametrize("style", ["DRIFTS", "NOISE", "MOUNTAINS"])
def test_the_seed_picks_the_terrain(style):
    terrains = []
    for seed in (1, 1, 2):
        bpy.ops.snow_curvature.add_terrain(style=style, seed=seed, resolution=17)
        terrains.append(read_vertices(bpy.context.object.data))
    assert np.array_equal(terrains[0], terrains[1])
    assert not np.allclose(terrains[0], terrains[2], atol=0.01)
