"""The file of `scripts/make_live_fixture.py`, as a release saved it on the oldest Blender."""

import bpy
import pytest
from fallen_snow import heights, update
from helpers import ROOT

from snow_curvature.scene.snowfall.snow_scene import SnowScene
from snow_curvature.scene.upkeep import outdated

OPEN, PRINT, PAINTED_OFF = (-1, -0.5), (1, -1), (-2, -2)


@pytest.fixture(params=[path.name for path in (ROOT / "tests" / "fixtures").glob("live-*.blend")])
def scene(request, snow):
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "tests" / "fixtures" / request.param))
    return bpy.context.scene


def shown_vertices(name):
    instances = bpy.context.evaluated_depsgraph_get().object_instances
    own = (one.object.data for one in instances if (one.parent or one.object).name == name and one.object.data)
    return sum(len(getattr(data, "vertices", None) or getattr(data, "points", ())) for data in own)


def assert_snow(scene, depth):
    for frame, expected in ((20, (depth, depth / 2, 0)), (1, (depth / 2, depth / 2, 0)), (6, (depth, depth, 0))):
        scene.frame_set(frame)
        assert heights([OPEN, PRINT, PAINTED_OFF], start=1) == pytest.approx(expected, rel=0.2), frame
    assert shown_vertices("Roof Icicles") > 0
    assert shown_vertices("Snow Flakes") > 0


def test_it_plays_as_it_was_saved_and_needs_no_update(scene):
    assert outdated(SnowScene(bpy.context)) == []
    assert_snow(scene, 0.3)


def test_it_has_its_settings(scene):
    snowfall, tracks = scene.objects["Ground"].snow_curvature.snowfall, scene.objects["Stamp"].snow_curvature.tracks
    icicles = scene.objects["Roof"].snow_curvature.icicles
    assert (snowfall.stickiness, snowfall.dusting, snowfall.seed, snowfall.max_vertices) == (0.75, 0.25, 7, 3000)
    assert (tracks.sinkage, tracks.refill, tracks.pattern, tracks.size) == (0.5, 1000, "SKIS", 2)
    assert (icicles.length, icicles.density, icicles.seed) == (0.5, 0.125, 3)


def test_an_update_keeps_the_painting_the_tracks_and_the_icicles(scene):
    scene.objects["Ground"].snow_curvature.snowfall.depth = 0.4
    update()
    assert_snow(scene, 0.4)
