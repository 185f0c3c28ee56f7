"""Each live viewport has one set of render targets."""

import gc
from weakref import ref

import bpy
import pytest
import shapes
from helpers import add_mesh, view_from

from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.resources import Target
from snow_curvature.drawing.passes.deferred import Deferred
from snow_curvature.drawing.passes.shadows import ShadowMap
from snow_curvature.drawing.renderer import Output, Renderer
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements

LOOK = Look(shadow_resolution=256, relief=False)


def alive_after(*rounds, look=LOOK):
    """A round draws viewports, given as {identity: width}. Per round: the sets of targets, and the shadow maps."""
    add_mesh(shapes.saddle(5), show=True)
    scene = measured_placements(bpy.context.evaluated_depsgraph_get(), look)

    def work():
        renderer, seen, alive = Renderer(), [], []
        for widths in rounds:
            for viewport, width in widths.items():
                if viewport:
                    renderer.use_viewport(viewport, widths.keys())
                with Target(width, 16, depth=True).bound():
                    renderer.draw(scene, look, view_from((2, 2, 2), size=(width, 16)), Output())
            found = [one for one in gc.get_objects() if type(one) in (Deferred, ShadowMap)]
            seen += [ref(one) for one in found if ref(one) not in seen]
            alive.append(
                [{seen.index(ref(one)) for one in found if type(one) is kind} for kind in (Deferred, ShadowMap)]
            )
            del found
        return alive

    return with_gpu(work)


@pytest.mark.parametrize("viewport", [None, "main"])
def test_a_resize_frees_the_old_targets_and_keeps_the_shadow_map(snow, viewport):
    before, _, after = alive_after({viewport: 16}, {viewport: 17}, {viewport: 18})
    assert len(after[0]) == len(after[1]) == 1
    assert (after[0] == before[0], after[1] == before[1]) == (False, True)


def test_many_viewports_keep_their_targets_until_they_close(snow):
    eight = {f"view {index}": 16 + index // 2 for index in range(8)}
    first, again, closed = alive_after(eight, eight, {"view 0": 16})
    assert [len(kind) for kind in first] == [8, 8]
    assert again == first
    assert all(len(left) == 1 and left < before for left, before in zip(closed, first, strict=True))


def test_the_panes_of_a_split_view_do_not_take_turns_at_one_set(snow):
    first, again = alive_after({"main": 16}, {"main": 16}, look=LOOK.replace(split_view=True, thin_cover=True))
    assert len(first[0]) == 2
    assert again == first
