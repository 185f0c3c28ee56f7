"""Which parts of a moving mesh bear on the snow, and the surfaces that they sweep between frames."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import NEXT, PREVIOUS, Array, components, cross, dot, edge_keys, group, length, renumber
from ..snowfall.refining import Triangles, refined
from ..steps import Progress, Steps
from .ground import Sheet, layer_at

ALWAYS = -1e6  # in place of a frame, for what never moves

_PROBES = 4  # along each side of a pose, at which the snow under it is sought
_SAMPLE_SPACING = 0.4  # depths between the samples of the snow under the vertices
_LONGEST_EDGE = (2.0, 1 / 16)  # in depths, and of the mesh's size; a longer one could bridge snow with both ends free
_REACH = (2.0, 0.2)  # in depths, and of the mesh's height: how far a moving thing may sink under the ground
_TOUCH = 0.1  # depths above snow that takes prints from what rests on top
_STEP_LIFT = (0.1, 0.012)  # in depths, and of the mesh's height: from this lift on, a foot is stepping over
_STEP_SECONDS, _STEP_SPEED = 1.0, 1.5  # within which that foot was lower and is again, and how much faster it is now
_LEAST_SWEEP = 1 / 16  # depths; a shorter move leaves no gap
_JUMP = (4.0, 1.0)  # times the moves before and after, and depths: beyond their sum, a move is a cut and no sweep
_RIGID = 0.01  # of its distance from the middle, by which a vertex of a rolling thing may move in or out


class Clip(NamedTuple):
    """A mesh at successive frames, in the world."""

    poses: Array  # [frame, axis, vertex]
    triangles: Array  # [corner, triangle]
    start: float  # the first frame, or ALWAYS


class Undersides(NamedTuple):
    """Triangles that press into the snow."""

    corners: Array  # [row, corner, triangle]: x, y, z, the frame of arrival, and the last frame there
    reach: float  # as `layer_at` takes it
    width: float  # of a typical contact


class _Contacts(NamedTuple):
    """The connected parts of the mesh that are in the snow, in all poses."""

    pose: Array
    lowest: Array  # the vertex that is deepest in it
    drop: Array  # by how much it is lowered, to leave a print from resting on top
    of_triangle: Array  # for each of `triangles`, its contact
    triangles: Array


class _Sweeps(NamedTuple):
    """How each contact gets to a neighbouring pose."""

    is_swept: Array
    pose: Array
    rolls: Array  # so that it is shifted as it is, since the vertices of a fast wheel would cut across the wheel
    shift: Array  # [axis, contact]


def undersides(clip: Clip, sheets: list[Sheet], frames_per_second: float) -> Steps[Undersides | None]:
    """Return what presses into the sheets, or None if nothing does."""
    depth = max(sheet.depth for sheet in sheets)
    clip = _with_short_edges(clip, depth)
    height = float(np.ptp(clip.poses[0, 2]))
    reach = max(_REACH[0] * depth, height * (1.0 if clip.start == ALWAYS else _REACH[1]))
    is_low = clip.poses[:, 2] < _highest_snow(clip.poses, sheets, reach, depth)[:, None]
    yield Progress("Finding the contacts")

    points = np.array([clip.poses[:, axis][is_low] for axis in range(3)])
    layer = layer_at(sheets, points, reach, _SAMPLE_SPACING * depth)
    penetration, clearance = np.full((2, *is_low.shape), [[[-np.inf]], [[np.inf]]], np.float32)
    penetration[is_low], clearance[is_low] = layer.top - points[2], points[2] - layer.top + layer.thickness
    least_print = np.zeros(is_low.shape, np.float32)
    least_print[is_low] = np.array([sheet.least_print for sheet in sheets])[layer.sheet]
    yield Progress("Finding the contacts")

    contacts = _contacts(clip.triangles, penetration, least_print, _TOUCH * depth)
    lift = max(_STEP_LIFT[0] * depth, _STEP_LIFT[1] * height)
    bears = ~_is_stepping(clip.poses, clearance, contacts, lift, round(_STEP_SECONDS * frames_per_second))
    if not bears.any():
        return None
    yield Progress("Finding the contacts")

    standing, width = _standing(clip, contacts, bears)
    is_bearing, kept = np.zeros(is_low.shape, bool), bears[contacts.of_triangle]
    is_bearing[contacts.pose[contacts.of_triangle[kept]], contacts.triangles[:, kept]] = True
    is_off_snow, shells = is_low & np.isinf(clearance), _shells(clip)
    # Backwards, only a contact that comes from beside the snow needs a sweep.
    swept = [
        _swept(clip, contacts, _sweeps(clip, shells, contacts, bears, is_goal, step, lift, depth))
        for step, is_goal in ((1, is_bearing | is_off_snow), (-1, is_off_snow))
    ]
    return Undersides(np.concatenate([standing, *swept], axis=2), reach, width)


def _with_short_edges(clip: Clip, depth: float) -> Clip:
    longest = max(_LONGEST_EDGE[0] * depth, _LONGEST_EDGE[1] * float(np.ptp(clip.poses[0], axis=1).max()))
    corners = clip.poses[0][:, clip.triangles]
    if length(corners - corners[:, NEXT]).max() <= longest:
        return clip
    rows = clip.poses.reshape(-1, clip.poses.shape[2])
    (triangles, rows), _ = refined(Triangles(clip.triangles, rows), lambda at: np.full(at.shape[1], longest))
    return clip._replace(poses=rows.reshape(len(clip.poses), 3, -1), triangles=triangles)


def _highest_snow(poses: Array, sheets: list[Sheet], reach: float, depth: float) -> Array:
    """Return for each pose a z above which no vertex can be in the snow that it stands in."""
    low, high = poses.min(axis=2).T[..., None], poses.max(axis=2).T[..., None]
    shares = np.array([*np.indices((_PROBES, _PROBES)).reshape(2, -1) / (_PROBES - 1), np.zeros(_PROBES**2)])
    probes = (low + (high - low) * shares[:, None]).reshape(3, -1)
    tops = layer_at(sheets, probes, reach, _SAMPLE_SPACING * depth).top.reshape(len(poses), -1).max(axis=1)
    return np.where(np.isfinite(tops), tops, low[2, :, 0] + depth) + depth / 2


def _contacts(triangles: Array, penetration: Array, least_print: Array, touch: float) -> _Contacts:
    """The arrays are [pose, vertex]."""
    is_in = penetration > -(least_print + touch) * (least_print > 0)
    candidates = triangles[:, is_in.any(axis=0)[triangles].any(axis=0)]
    by_vertex = np.ascontiguousarray(is_in.T)
    index, pose = np.nonzero(by_vertex[candidates[0]] | by_vertex[candidates[1]] | by_vertex[candidates[2]])
    corners, (node_pose, node_vertex) = candidates[:, index], np.nonzero(is_in)
    nodes = np.full(is_in.shape, -1, np.int32)
    nodes[is_in] = np.arange(len(node_pose))
    node = nodes[pose, corners]
    is_link = (node >= 0) & (node[NEXT] >= 0)
    if not len(node_pose):
        return _Contacts(node_pose, node_vertex, np.zeros(0), index, corners)
    contact, count = renumber(components(len(node_pose), node[is_link], node[NEXT][is_link]))
    deepest = np.zeros(count, np.intp)
    order = np.argsort(penetration[is_in])
    deepest[contact[order]] = order  # the deepest is written last
    at = (node_pose[deepest], node_vertex[deepest])
    drop = np.maximum(least_print[at] - penetration[at], 0) * (penetration[at] > -touch)
    return _Contacts(*at, drop, contact[node.max(axis=0)], corners)


def _is_stepping(poses: Array, clearance: Array, contacts: _Contacts, lift: float, window: int) -> Array:
    """Return a mask of the contacts that are a foot between two steps, which would otherwise plough a trench.

    Such a foot is higher and faster than it was and than it will be. A sledge keeps its speed, and a wheel its height.
    """
    last = len(poses) - 1
    wanted = contacts.pose[:, None] + np.arange(-window, window + 1)
    pose, vertex = wanted.clip(0, last), contacts.lowest[:, None]
    before, here, after = (poses[(pose + step).clip(0, last), :2, vertex] for step in (-1, 0, 1))
    moves = np.array([np.linalg.norm(other - here, axis=-1) for other in (before, after)])
    speed = np.where([pose == 0, pose == last], np.inf, moves).min(axis=0) if last else moves[0]

    def around(values: Array) -> Array:
        """Return the higher of the least values before and after.

        A side that the clip's end cuts short does not count.
        """
        sides = np.array([values[:, : window + 1].min(axis=1), values[:, window:].min(axis=1)])
        return np.where([wanted[:, 0] < 0, wanted[:, -1] > last], sides.min(axis=0), sides).max(axis=0)

    height = clearance[pose, vertex]
    is_lifted = height[:, window] > around(height) + lift
    return is_lifted & (speed[:, window] > _STEP_SPEED * around(speed))


def _corners(clip: Clip, pose: Array, vertices: Array, drop: Array) -> Array:
    """Return these vertices, [corner, item], as the rows of `Undersides.corners`."""
    rows, count = np.empty((5, *vertices.shape)), clip.poses.shape[2]
    index = vertices + pose.astype(np.int64) * (3 * count)
    for axis in range(3):
        rows[axis] = clip.poses.ravel()[axis * count :].take(index)
    rows[2] -= drop
    rows[3:] = clip.start + pose
    return rows


def _standing(clip: Clip, contacts: _Contacts, bears: Array) -> tuple[Array, float]:
    """Return the triangles that bear, once for each rest of the whole mesh, and the width of a typical contact."""
    is_new = np.append(True, (clip.poses[1:] != clip.poses[:-1]).any(axis=(1, 2)))
    ends = np.append(np.flatnonzero(is_new)[1:], len(is_new))[np.cumsum(is_new) - 1] - 1
    kept = (bears & is_new[contacts.pose])[contacts.of_triangle]
    contact = contacts.of_triangle[kept]
    corners = _corners(clip, contacts.pose[contact], contacts.triangles[:, kept], contacts.drop[contact])
    corners[4] = clip.start + ends[contacts.pose[contact]]
    areas = np.bincount(contact, plan_areas(corners), 1)
    # The mean is weighted by area, so that studs and laces do not count.
    return corners, float(np.sqrt((areas**2).sum() / max(areas.sum(), np.finfo(float).tiny)))


def plan_areas(corners: Array) -> Array:
    """Return the areas, as seen from above, of triangles given as [axis, corner, triangle]."""
    one, other = corners[:2, 1] - corners[:2, 0], corners[:2, 2] - corners[:2, 0]
    return np.abs(one[0] * other[1] - one[1] * other[0]) / 2


def _shells(clip: Clip) -> Array:
    """Return the number of the connected part that each vertex belongs to."""
    return renumber(components(clip.poses.shape[2], clip.triangles[:2].ravel(), clip.triangles[1:].ravel()))[0]


def _sweeps(
    clip: Clip, shells: Array, contacts: _Contacts, bears: Array, is_goal: Array, step: int, lift: float, depth: float
) -> _Sweeps:
    """Return how the contacts get to the pose a `step` away. They must arrive where `is_goal`, [pose, vertex]."""
    poses, pose, lowest = clip.poses, contacts.pose, contacts.lowest
    previous, other, beyond = ((pose + count * step).clip(0, len(poses) - 1) for count in (-1, 1, 2))
    rolls, shift, lowest_then = np.zeros(len(pose), bool), np.zeros((3, len(pose))), lowest.copy()
    may_roll = bears & is_goal.any(axis=1)[other] & (poses[other, 2, lowest] > poses[pose, 2, lowest] + lift)
    for shell in np.unique(shells[lowest[may_roll]]):
        members, own = np.flatnonzero(shells == shell), np.flatnonzero(may_roll & (shells[lowest] == shell))
        now, then = (poses[np.ix_(at[own], np.arange(3), members)].transpose(1, 0, 2) for at in (pose, other))
        middles = now.mean(axis=2, dtype=float), then.mean(axis=2, dtype=float)
        radii = [length(poses[at[own], :, lowest[own]].T - one) for at, one in zip((pose, other), middles, strict=True)]
        has_turned = poses[other[own], 2, lowest[own]] > then[2].min(axis=1) + lift
        rolls[own] = has_turned & (np.abs(radii[0] - radii[1]) < _RIGID * radii[0])
        shift[:, own] = [*(middles[1] - middles[0])[:2], then[2].min(axis=1) - now[2].min(axis=1)]
        lowest_then[own] = members[then[2].argmin(axis=1)]

    before, move, after = (
        length((poses[end, :, lowest] - poses[start, :, lowest]).T)
        for start, end in pairwise((previous, pose, other, beyond))
    )
    is_jump = (len(poses) > 2) & ~rolls & (move > _JUMP[0] * np.maximum(before, after) + _JUMP[1] * depth)
    arrives = is_goal[other, np.where(rolls, lowest_then, lowest)]
    return _Sweeps(bears & arrives & ~is_jump & (move > _LEAST_SWEEP * depth), other, rolls, shift)


def _swept(clip: Clip, contacts: _Contacts, sweeps: _Sweeps) -> Array:
    """Return the triangles that the contacts' silhouettes sweep."""
    kept = sweeps.is_swept[contacts.of_triangle]
    contact, triangles = contacts.of_triangle[kept], contacts.triangles[:, kept]
    start, end = (_corners(clip, at[contact], triangles, contacts.drop[contact]) for at in (contacts.pose, sweeps.pose))
    rolling = np.flatnonzero(sweeps.rolls[contact])
    end[:3, :, rolling] = start[:3, :, rolling] + sweeps.shift[:, None, contact[rolling]]
    side, triangle = _silhouette(start[:3], end[:3], triangles, contact, clip.poses.shape[2])
    (a, b), (d, c) = ((rows[:, side, triangle], rows[:, NEXT[side], triangle]) for rows in (start, end))
    return np.concatenate([np.stack(one, axis=1) for one in ((a, b, c), (a, c, d))], axis=2)


def _silhouette(start: Array, end: Array, triangles: Array, contact: Array, vertex_count: int) -> tuple[Array, Array]:
    """Return the side and the triangle of each edge that is on the outline as seen along its own motion.

    The two faces at any other edge lie on opposite sides of the surface that it sweeps, whatever their winding.
    """
    along, motion = start[:, NEXT] - start, end - start
    sides = np.sign(dot(cross(along, motion + motion[:, NEXT]), start[:, PREVIOUS] - start))
    sides *= np.where(triangles < triangles[NEXT], 1, -1)
    keys = edge_keys(triangles, triangles[NEXT], vertex_count) * (contact.max(initial=0) + 1) + contact
    number, first = group(keys.ravel())
    return np.divmod(first[np.bincount(number, sides.ravel(), len(first)) != 0], max(triangles.shape[1], 1))
