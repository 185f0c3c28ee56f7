"""When the viewport works and when it redraws, with made-up times."""

from snow_curvature.drawing.pacing import Pacing


def slices(redraw_seconds, views, changes=False):
    pacing, found = Pacing(), []
    for number, view in enumerate(views):
        if changes:
            pacing.note_change()
        found.append(pacing.next_slice(1, view, now=float(number)))
        pacing.note_redraw(redraw_seconds, now=number + 1.0)
    return found


def test_slow_redraws_get_longer_slices_only_while_nothing_changes():
    assert slices(0.1, "aaab") == [0.06, 0.06, 0.5, 0.06]
    assert slices(1.0, "aaa")[-1] == 2.0 and slices(60.0, "aaa")[-1] == 4.0
    assert slices(2.0, "aaa", changes=True) == slices(0.005, "aaa") == [0.06] * 3


def test_measured_meshes_wait_longer_for_a_slower_redraw():
    def is_due(redraw_seconds, waited):
        pacing = Pacing()
        pacing.note_redraw(redraw_seconds, now=100.0)
        return pacing.is_redraw_due(100.0 + waited)

    assert is_due(0.005, waited=0.05) and not is_due(0.5, waited=1) and is_due(60, waited=10)


def test_no_viewport_gets_a_long_slice_while_another_is_orbited():
    pacing, found, now = Pacing(), [], 0.0
    for turn in range(4):
        for viewport, view in enumerate((turn, "top", "front", "side")):
            found.append(pacing.next_slice(viewport, view, now))
            pacing.note_redraw(0.05, now := now + 0.05)
    assert set(found) == {0.06}


def test_measuring_between_redraws_is_not_taken_for_a_slow_redraw():
    pacing, now = Pacing(), 0.0
    for _ in range(4):
        pacing.note_measuring(1.0)
        pacing.note_measuring(0.6)
        seconds = pacing.next_slice(1, "a", now := now + 1.6)
        pacing.note_redraw(0.2, now := now + 0.2)
    assert seconds == 0.5
