"""A dusting over Blender's own drawing of its carrier, which shares the depth buffer with it."""

import pytest


@pytest.mark.both_backends
def test_a_dusting_veils_its_carrier_evenly_from_near_and_far(window):
    window.run("""
        O.mesh.primitive_grid_add(size=300)
        C.object.data.materials.append(D.materials.new("Dark"))
        D.materials["Dark"].diffuse_color = (0.01, 0.01, 0.01, 1)
        O.snow_curvature.snowfall("EXEC_DEFAULT", True, depth=0.2, wind=0, max_vertices=8000)
        O.object.select_all(action="DESELECT")
    """)
    window.set(glitter=False, haze=False)

    def seen(amount, distance):
        window.run(f"""
            C.scene["snow_amount"], space.region_3d.view_distance = {amount}, {distance}
            C.scene.update_tag()
        """)
        return window.middle(f"dusting-{amount}-{distance}")[..., 1]

    bare, near, far, white = seen(0.0, 2), seen(0.04, 2), seen(0.04, 200), seen(1.0, 2)
    assert bare.mean() + 20 < near.mean() < white.mean() - 20
    assert near.std() > 10  # grains
    assert far.std() < near.std() / 2 and far.min() > bare.mean() + 20  # z-fighting would leave bare pixels
