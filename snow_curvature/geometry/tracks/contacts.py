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


def undersides(clip: Clip, sheets: list[Sheet], frames_per_second: float) -> Steps[Undersides | None]:
    """Return what presses into the sheets, or None if nothing does."""
    depth = max(sheet.depth for sheet in sheets)
    clip = _with_short_edges(clip, depth)
    height = float(np.ptp(clip.poses[0, 2]))
    reach = max(_REACH[0] * depth, height * (1.0 if clip.start == ALWAYS else _REACH[1]))
    is_low = clip.poses[:, 2] < _highest_snow(clip.poses, sheets, reach, depth)[:, None]
    yield Progress("Finding the contacts")

    pose, vertex = np.nonzero(is_low)
    points = clip.poses[pose, :, vertex].T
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
    is_off_snow = is_low & np.isinf(clearance)
    swept = [_swept(clip, contacts, bears, clearance, is_off_snow, lift, depth, step) for step in (1, -1)]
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
    pose, index = np.nonzero(is_in[:, candidates[0]] | is_in[:, candidates[1]] | is_in[:, candidates[2]])
    corners = candidates[:, index]
    nodes = np.cumsum(is_in, dtype=np.intp).reshape(is_in.shape) - 1
    node, is_node = nodes[pose, corners], is_in[pose, corners]
    is_link = is_node & is_node[NEXT]
    node_pose, node_vertex = np.nonzero(is_in)
    if not len(node_pose):
        return _Contacts(node_pose, node_vertex, np.zeros(0), index, corners)
    contact, count = renumber(components(len(node_pose), node[is_link], node[NEXT][is_link]))
    deepest = np.zeros(count, np.intp)
    order = np.argsort(penetration[is_in])
    deepest[contact[order]] = order  # the deepest is written last
    at = (node_pose[deepest], node_vertex[deepest])
    drop = np.maximum(least_print[at] - penetration[at], 0) * (penetration[at] > -touch)
    return _Contacts(*at, drop, contact[np.where(is_node, node, -1).max(axis=0)], corners)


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
        """The higher of the least values before and after. A side that the clip's end cuts short does not count."""
        sides = np.array([values[:, : window + 1].min(axis=1), values[:, window:].min(axis=1)])
        return np.where([wanted[:, 0] < 0, wanted[:, -1] > last], sides.min(axis=0), sides).max(axis=0)

    height = clearance[pose, vertex]
    is_lifted = height[:, window] > around(height) + lift
    return is_lifted & (speed[:, window] > _STEP_SPEED * around(speed))


def _corners(clip: Clip, pose: Array, vertices: Array, drop: Array) -> Array:
    """Return these vertices, [corner, item], as the rows of `Undersides.corners`."""
    x, y, z = (clip.poses[pose, axis, vertices].astype(float) for axis in range(3))
    frame = np.broadcast_to(clip.start + pose, x.shape)
    return np.array([x, y, z - drop, frame, frame])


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


def _swept(
    clip: Clip, contacts: _Contacts, bears: Array, clearance: Array, is_off_snow: Array, lift: float, depth: float,
    step: int,
) -> Array:  # fmt: skip
    """Return the triangles that the contacts' silhouettes sweep on their way to the next pose, or with −1 the last.

    Backwards, only a contact that comes from beside the snow needs that.
    """
    poses, pose, lowest = clip.poses, contacts.pose, contacts.lowest
    other, previous, beyond = ((pose + count * step).clip(0, len(poses) - 1) for count in (1, -1, 2))
    is_bearing, kept = np.zeros(clearance.shape, bool), bears[contacts.of_triangle]
    is_bearing[pose[contacts.of_triangle[kept]], contacts.triangles[:, kept]] = True

    rolls, shift, lowest_then = _rolling(clip, pose, other, lowest)
    rolls &= poses[other, 2, lowest] > poses[other, 2, lowest_then] + lift
    then = np.where(rolls, lowest_then, lowest)
    arrives = is_off_snow[other, then] | (is_bearing[other, then] & (step > 0))
    before, move, after = (
        length((poses[end, :, lowest] - poses[start, :, lowest]).T)
        for start, end in pairwise((previous, pose, other, beyond))
    )
    is_jump = (len(poses) > 2) & ~rolls & (move > _JUMP[0] * np.maximum(before, after) + _JUMP[1] * depth)
    sweeps = bears & arrives & ~is_jump & (move > _LEAST_SWEEP * depth)

    kept = sweeps[contacts.of_triangle]
    contact, triangles = contacts.of_triangle[kept], contacts.triangles[:, kept]
    start = _corners(clip, pose[contact], triangles, contacts.drop[contact])
    end = _corners(clip, other[contact], triangles, contacts.drop[contact])
    end[:3] = np.where(rolls[contact], start[:3] + shift[:, None, contact], end[:3])
    side, triangle = _silhouette(start[:3], end[:3], triangles, contact, poses.shape[2])
    (a, b), (d, c) = ((rows[:, side, triangle], rows[:, NEXT[side], triangle]) for rows in (start, end))
    return np.concatenate([np.stack(one, axis=1) for one in ((a, b, c), (a, c, d))], axis=2)


def _rolling(clip: Clip, pose: Array, other: Array, vertex: Array) -> tuple[Array, Array, Array]:
    """Return whether each vertex is on a rigid shell, that shell's shift to the other pose, and its lowest vertex then.

    The vertices of a fast wheel would cut across it between two frames, so its contact is shifted as it is.
    """
    count = clip.poses.shape[2]
    shell, _ = renumber(components(count, clip.triangles[:2].ravel(), clip.triangles[1:].ravel()))
    is_rigid, shift, lowest = np.zeros(len(pose), bool), np.zeros((3, len(pose))), vertex.copy()
    order = np.argsort(shell, kind="stable")
    members = np.split(order, np.cumsum(np.bincount(shell))[:-1])
    for number in np.unique(shell[vertex]):
        poses, own = clip.poses[:, :, members[number]], np.flatnonzero(shell[vertex] == number)
        middles, bottoms = poses.mean(axis=2, dtype=float), poses[:, 2].min(axis=1)
        now, then = (length((clip.poses[at[own], :, vertex[own]] - middles[at[own]]).T) for at in (pose, other))
        is_rigid[own] = np.abs(now - then) < _RIGID * now
        shift[:, own] = (middles[other[own]] - middles[pose[own]]).T
        shift[2, own] = bottoms[other[own]] - bottoms[pose[own]]
        lowest[own] = members[number][poses[:, 2].argmin(axis=1)[other[own]]]
    return is_rigid, shift, lowest


def _silhouette(start: Array, end: Array, triangles: Array, contact: Array, vertex_count: int) -> tuple[Array, Array]:
    """Return the side and the triangle of each edge that is on the outline as seen along its own motion.

    The two faces at any other edge lie on opposite sides of the surface that it sweeps, whatever their winding.
    """
    along, motion = start[:, NEXT] - start, end - start
    sides = np.sign(dot(cross(along, motion + motion[:, NEXT]), start[:, PREVIOUS] - start))
    sides *= np.where(triangles < triangles[NEXT], 1, -1)
    edge, first = group(edge_keys(triangles, triangles[NEXT], vertex_count).ravel())
    number, first = group(edge + len(first) * np.tile(contact, 3).astype(np.int64))
    return np.divmod(first[np.bincount(number, sides.ravel(), len(first)) != 0], max(triangles.shape[1], 1))
