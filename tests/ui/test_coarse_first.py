"""What a click leaves for later ends as the snow, tracks and icicles that a script gets at once."""

import bpy
import pytest
from fallen_snow import box, fall, ground

from snow_curvature.command.demo import add_trail
from snow_curvature.geometry.icicles.options import IcicleOptions
from snow_curvature.geometry.snowfall.options import Weather
from snow_curvature.geometry.steps import finish
from snow_curvature.scene.data.meshes import read_vertices
from snow_curvature.scene.icicles.updating import put_off_icicles
from snow_curvature.scene.snowfall import falling, placing
from snow_curvature.scene.snowfall.awaiting import UNREFINED, awaiting
from snow_curvature.scene.snowfall.pieces import Pieces
from snow_curvature.scene.snowfall.snow_scene import SnowScene
from snow_curvature.scene.tracks.adding import put_off_tracks
from snow_curvature.scene.upkeep import kept_up, outdated
from snow_curvature.ui import live_snow
from snow_curvature.ui.slices import Work

ops = bpy.ops.snow_curvature
WEATHER = {"depth": 0.25, "max_vertices": 41_000, "dusting": 0.5, "wind": 0.0}


@pytest.fixture
def yard(snow):
    """Its curve has no faces, and so never gets snow."""
    roof = box("Roof", (0, 0, 2), (1, 1, 0.1))
    return [ground(), roof, add_trail("Trail", [(-2, -2, 0.25), (2, -2, 0.25)])]


def shapes():
    depsgraph = bpy.context.evaluated_depsgraph_get()
    meshes = (item for item in bpy.context.scene.objects if item.type == "MESH")
    return {item.name: read_vertices(item.evaluated_get(depsgraph).data).tobytes() for item in meshes}


def reasons():
    return {reason for _, reason in outdated(SnowScene(bpy.context))}


def click(sources):
    scene, snowfall = finish(falling.fall(bpy.context, sources, Weather(**WEATHER), True, coarse_first=True))
    placing.place(scene, [snowfall])


def timers_work(record=lambda _change: None):
    return kept_up(SnowScene(bpy.context), is_everything=False, coarse_first=True, record=record)


def next_round():
    """Whether it has placed coarse snow."""
    return finish(timers_work())


def later():
    while next_round():
        pass
    assert (awaiting(bpy.context.scene), reasons()) == ([], set())


def select(*objects):
    for item in bpy.context.scene.objects:
        item.select_set(item in objects)


@pytest.mark.parametrize("way", ["timer", "update", "save"])
def test_coarse_snow_is_out_of_date_until_it_is_that_of_a_script(yard, way, tmp_path):
    click(yard)
    coarse = shapes()
    assert reasons() == {UNREFINED}
    assert not ops.export_snow.poll()
    if way == "save":
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "yard.blend"))
    else:
        later() if way == "timer" else ops.update_snowfall(use_all=True)
    refined = shapes()
    assert (awaiting(bpy.context.scene), reasons()) == ([], set())
    fall(*yard, **WEATHER)
    assert shapes() == refined != coarse


def test_a_redo_brings_coarse_snow_and_then_that_of_a_script(yard):
    assert placing.put_off(*falling.forecast(bpy.context, yard, Weather(**WEATHER), True))
    assert (Pieces(bpy.context.scene).all, reasons()) == ([], {UNREFINED})
    assert next_round()
    later()
    refined = shapes()
    fall(*yard, **WEATHER)
    assert shapes() == refined


def test_refining_follows_edits_and_leaves_other_snow_alone(yard):
    fall(far := box("Far", (50, 0, 0)), depth=0.2, max_vertices=2000)
    far.snow_curvature.snowfall.depth, before = 0.4, shapes()["Far Snow"]
    click(yard)
    for item in yard:
        item.snow_curvature.snowfall.depth = 0.125
    while next_round():
        pass
    assert read_vertices(bpy.data.objects["Roof Snow"].data)[:, 2].max() == pytest.approx(0.1 + 0.125, abs=0.04)
    assert (shapes()["Far Snow"], reasons()) == (before, {"settings have changed"})


@pytest.mark.parametrize(
    "remove", [lambda: ops.remove_snowfall(), lambda: bpy.data.batch_remove(Pieces(bpy.context.scene).all)]
)
def test_coarse_snow_that_is_removed_stays_away(yard, remove):
    click(yard)
    select()
    remove()
    assert (next_round(), awaiting(bpy.context.scene), Pieces(bpy.context.scene).all) == (False, [], [])


def test_tracks_and_icicles_that_were_put_off_are_those_of_a_script(yard):
    fall(*yard[:2], depth=0.25, max_vertices=6000)
    bare = shapes()
    assert put_off_tracks(bpy.context, yard[2:], {"size": 1.5})
    assert put_off_icicles(bpy.context.scene, yard[:2], IcicleOptions(length=0.5))
    assert (shapes(), len(reasons())) == (bare, 2)
    later()
    made = shapes()
    assert made["Ground Snow"] != bare["Ground Snow"] and made.keys() - bare.keys() == {"Roof Icicles"}
    select()
    ops.remove_tracks(), ops.remove_icicles(), ops.add_icicles(length=0.5)
    select(yard[2])
    ops.add_tracks(size=1.5)
    assert shapes() == made


def test_icicles_still_follow_if_an_edit_comes_right_after_the_refined_snow(yard):
    fall(*yard[:2], depth=0.125, max_vertices=3000)
    ops.add_icicles()
    click(yard)
    changes = []
    work = Work(timers_work(changes.append))
    while not changes:
        work.advance(0)
    work.abandon()
    assert reasons() == {"the snow near the icicles has changed"}
    later()


def test_abandoned_work_leaves_no_node_groups(yard):
    placing.put_off(*falling.forecast(bpy.context, yard, Weather(depth=0.25, max_vertices=2000), True))
    work = Work(timers_work())
    while not any(group.type == "SHADER" for group in bpy.data.node_groups):
        work.advance(0)
    work.abandon()
    assert (*bpy.data.node_groups, *bpy.data.materials, *Pieces(bpy.context.scene).all) == ()


def test_an_object_whose_coarse_snow_is_deleted_awaits_none_once_the_rest_is_refined(yard):
    click(yard)
    bpy.data.objects.remove(bpy.data.objects["Roof Snow"])
    later()
    assert [piece.name for piece in Pieces(bpy.context.scene).all] == ["Ground Snow"]


def test_the_cause_of_a_failure_of_the_later_work_shows_until_the_next_edit(yard):
    def problem_after_check():
        live_snow._advance(bpy.context, float("inf"))
        return live_snow.status()[2]

    fall(yard[0], depth=0.25, max_vertices=2000)
    yard[2].scale.x = 1e6
    assert put_off_tracks(bpy.context, yard[2:], {})
    live_snow.snow_changed()
    assert "too long" in problem_after_check()
    assert "too long" in problem_after_check()
    yard[2].scale.x = 1
    live_snow.snow_changed()
    assert (problem_after_check(), awaiting(bpy.context.scene)) == ("", [])
