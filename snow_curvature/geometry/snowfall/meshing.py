"""From a sheet of nodes to the snow's surface: rounded at its rims, and tucked in under them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array, components, edge_keys, length, mask_of, ratio, run_starts, sums_by, unit
from ..steps import Progress, Steps
from .noise import noise, smoothstep
from .sheets import STEPS, Sheet

_ROUNDING = 0.42  # of the depth; with it, a rail's ridge is about as high as it is wide
_LIP = 0.3  # of the thickness
_SKIRT = ((0.7, 0.1), (-0.25, 0.0))  # each ring's share of the lip and of the thickness


class Blanket(NamedTuple):
    vertices: Array  # rows
    quads: Array  # [corner, face]; a triangle repeats its last corner
    owner: Array  # for each vertex, the object that gets its piece
    carrier: Array  # and the one that lies under it

    @staticmethod
    def joined(parts: list["Blanket"]) -> "Blanket":
        starts = np.cumsum([0, *(len(part.owner) for part in parts[:-1])])
        quads = np.hstack([part.quads + start for part, start in zip(parts, starts, strict=True)])
        vertices, _, owner, carrier = map(np.hstack, zip(*parts, strict=True))
        return Blanket(vertices, quads, owner, carrier)

    def by_owner(self) -> Iterator[tuple[int, "Blanket"]]:
        order, face_order = np.argsort(self.owner, kind="stable"), np.argsort(self.owner[self.quads[0]], kind="stable")
        owner, quads = self.owner[order], np.argsort(order)[self.quads[:, face_order]]
        numbers, face_owner = np.unique(owner), owner[quads[0]]
        ends = (np.searchsorted(owners, numbers, side) for owners in (owner, face_owner) for side in ("left", "right"))
        for number, start, stop, first, last in zip(numbers.tolist(), *ends, strict=True):
            some = order[start:stop]
            yield (
                number,
                Blanket(self.vertices[:, some], quads[:, first:last] - start, self.owner[some], self.carrier[some]),
            )


def blanket(sheet: Sheet, walls: Array, is_rim: Array, seed: int) -> Steps[Blanket]:
    """`walls` holds the place of the wall in each node's cell."""
    depth, quads = sheet.grid.depth, _quads(sheet, is_rim)
    base = sheet.moved_to(_laid_out(sheet, walls, is_rim, _border(quads, len(sheet))))
    yield Progress("Rounding", 0.8)
    fullness = _fullness(sheet, base, is_rim)
    width = sheet.diffused(fullness, max(0.8 * depth, 0.7))
    lumps = noise(base, 4.5 * max(depth, 1.5), seed, 20)
    thickness = _filled(sheet, base, depth * np.maximum(sheet.amount, 0), smoothstep(0.25, 0.9, width)) * fullness**0.42
    thickness *= 1 + 0.25 * lumps * smoothstep(1.0, 0.45, width)
    yield Progress("Rounding", 0.9)

    is_bare = sheet.amount <= 0
    quads = quads[:, ~(is_bare | is_rim)[quads].all(axis=0)]
    base = _at_the_snows_end(base, sheet.amount, quads)
    beside = ratio(thickness[sheet.links].sum(axis=0), (sheet.is_linked & ~is_rim[sheet.links]).sum(axis=0))
    border = _border(quads, len(sheet))
    is_steep = smoothstep(0.2, 0.8, length(sheet.slope))  # there the snow's end is only known to a cell
    base = _along(border, base, (0.6, 0.6, -1.05) * 6, np.maximum(is_steep, 0.3) * (is_rim | is_bare))
    least = 0.3 * depth * smoothstep(0, 0.25, sheet.amount)
    edge_height = _along(border, np.where(is_rim, np.maximum(beside, least), thickness)[None], (0.5,) * 8)[0] * ~is_bare
    outward = _outward(base, border)
    outward[2] = 0.6 * (outward[:2] * sheet.slope).sum(axis=0)
    lip = outward * (_LIP * edge_height * is_rim * (1 + 0.8 * noise(base, 2.2 * max(depth, 1.5), seed, 21)))
    vertices = base + lip + 0.6 * ~is_rim * ratio(lip[:, sheet.links].sum(axis=1), is_rim[sheet.links].sum(axis=0))
    vertices[2] += np.where(is_rim, 0.42 * edge_height, thickness) + sheet.lift * (depth < 2)

    rings, skirted = [vertices], border[:, edge_height[border].max(axis=0) > 0.03 * depth]
    on_border = np.flatnonzero(mask_of(skirted, len(sheet)))
    upper, parts = skirted, [quads]
    for out, up in _SKIRT:
        lower = sum(ring.shape[1] for ring in rings) + np.searchsorted(on_border, skirted)
        rings.append((base + out * lip + np.outer([0, 0, up], edge_height))[:, on_border])
        parts.append(np.vstack([upper[::-1], lower]))
        upper = lower
    vertices, quads = np.hstack(rings), np.hstack(parts)
    softness = np.hstack(
        [(1 - fullness) * ~is_bare * ~sheet.is_at_wall, np.ones(len(on_border)), np.zeros(len(on_border))]
    )
    weights = np.hstack([sheet.share * ~is_rim, np.zeros(2 * len(on_border))])
    owner = np.hstack([sheet.owner, *[sheet.owner[on_border]] * 2])
    return _by_piece(_softened(vertices, quads, np.minimum(3 * softness, 1)), quads, owner, weights)


def _quads(sheet: Sheet, is_rim: Array) -> Array:
    """Where three corners of a cell are linked, they make a triangle."""
    links, has, own = sheet.links, sheet.is_linked, np.arange(len(sheet))
    found = []
    for turn in range(4):
        ahead, left, back = turn, (turn + 1) % 4, (turn + 2) % 4
        a, b = links[ahead], links[left]
        c, has_both = links[left, a], has[ahead] & has[left]
        is_closed = has[left, a] & has[ahead, b] & (links[ahead, b] == c)
        is_open_on_one_side = has[left, a] & ~has[ahead, b] & ~has[back, c]
        found.append(np.array([own, a, c, b])[:, has_both & ((is_closed & (turn == 0)) | is_open_on_one_side)])
        found.append(np.array([own, a, b, b])[:, has_both & ~has[left, a] & ~has[ahead, b]])
    quads = np.hstack(found)
    return quads[:, ~is_rim[quads].all(axis=0)]


def _edges(quads: Array) -> Array:
    edges = np.array([quads.ravel(), np.roll(quads, -1, axis=0).ravel()])
    return edges[:, edges[0] != edges[1]]


def _border(quads: Array, count: int) -> Array:
    """The edges of only one face, which lies on their left."""
    is_inner = np.bincount(quads[:, quads[2] != quads[3]].ravel(), minlength=count) == 4
    edges = _edges(quads[:, ~is_inner[quads].all(axis=0)])
    edges = edges[:, ~is_inner[edges].any(axis=0)]
    keys = edge_keys(edges[0], edges[1], count)
    order = np.argsort(keys)
    starts = run_starts(keys[order])
    return edges[:, order[starts & np.roll(starts, -1)]]


def _along(edges: Array, rows: Array, rates: tuple[float, ...], freedom: Array | None = None) -> Array:
    """Move each value towards the mean of its neighbours on these edges. A negative rate undoes the shrinking."""
    used = np.flatnonzero(mask_of(edges, rows.shape[1]))
    one, other = np.searchsorted(used, np.hstack([edges, edges[::-1]]))
    part, degree, rows = rows[:, used], np.bincount(one), rows.copy()
    for rate in rates if len(used) else ():
        part = part + rate * (1 if freedom is None else freedom[used]) * (sums_by(one, part[:, other]) / degree - part)
    rows[:, used] = part
    return rows


def _outward(places: Array, border: Array) -> Array:
    x, y = places[:2, border[1]] - places[:2, border[0]]
    sums = sums_by(border.ravel(), np.tile([y, -x, 0 * x], 2), places.shape[1])
    return unit(_along(border, sums, (0.5,)))


def _laid_out(sheet: Sheet, walls: Array, is_rim: Array, border: Array) -> Array:
    """The rim lies on the edge of what carries the snow, and the nodes near it are spaced evenly."""
    is_support = sheet.is_linked & ~is_rim[sheet.links]
    edge = sheet.place[:2, sheet.links] - STEPS.T[:, :, None] * (0.5 * sheet.share[sheet.links])
    xy = np.where(
        is_rim & is_support.any(axis=0),
        ratio((edge * is_support).sum(axis=1), is_support.sum(axis=0)),
        sheet.centre[:2],
    )
    is_beside_rim = ~is_rim & is_rim[sheet.links].any(axis=0)
    xy = np.where(is_beside_rim, sheet.place[:2], xy)
    xy = _along(border, xy, (0.5, 0.5, -0.9) * 3, is_rim.astype(float))
    ends_at_wall = sheet.is_at_wall & mask_of(border, len(sheet))
    xy = np.where(ends_at_wall, walls + 0.3 * _outward(sheet.centre, border)[:2], xy)
    free = np.flatnonzero(~is_rim & sheet.is_linked.all(axis=0) & ~ends_at_wall)
    for _ in range(4):
        xy[:, free] = 0.3 * xy[:, free] + 0.7 * xy[:, sheet.links[:, free]].mean(axis=1)
    return xy


def _fullness(sheet: Sheet, base: Array, is_rim: Array) -> Array:
    """0 on the rim and 1 far from it, by a screened Poisson equation. Its root is an ellipse on anything narrow."""
    gaps = np.where(sheet.is_linked, length(base[:2, sheet.links] - base[:2, None]).clip(0.2, 1.5), 1)
    reach = _ROUNDING * sheet.grid.depth * sheet.amount.clip(0.3, 1.3)
    pull = 2 * reach**2 * sheet.is_linked / (gaps * (gaps + np.roll(gaps, 2, axis=0)))
    keep = (~is_rim / (1 + pull.sum(axis=0))).astype(np.float32)
    pull, fullness = (pull * keep).astype(np.float32), (~is_rim).astype(np.float32)
    for _ in range(6 + int(10 * (_ROUNDING * sheet.grid.depth) ** 2)):
        fullness = keep + np.einsum("dn,dn->n", pull, fullness.take(sheet.links))
    return fullness.clip(0, 1)


def _filled(sheet: Sheet, base: Array, thickness: Array, is_wide: Array) -> Array:
    """The thickness after the surface has flowed by its mean curvature: hollows fill, and bumps wear down."""
    centre = sheet.centre
    # A sheet that ends on a slope goes on in its plane, or its edges would pile up and run out.
    bend = (centre[2, sheet.links] - centre[2] - (STEPS @ sheet.slope) * sheet.is_linked).sum(axis=0)
    fill = sheet.diffused(np.zeros(len(sheet)), 0.95 * sheet.grid.depth, bend)
    change = ratio(fill * is_wide * sheet.amount.clip(0, 1), thickness)
    return thickness * np.where(change > 0, 1 + change, 0.2 + 0.8 * np.exp(np.minimum(change, 0) / 0.8))


def _at_the_snows_end(base: Array, amount: Array, quads: Array) -> Array:
    """Move the bare corners of the last faces to where the amount crosses zero."""
    edges = _edges(quads[:, (amount[quads] <= 0).any(axis=0)])
    bare, snowy = np.hstack([edges, edges[::-1]])
    is_crossing = (amount[bare] <= 0) & (amount[snowy] > 0)
    bare, snowy = bare[is_crossing], snowy[is_crossing]
    share = np.minimum(amount[bare] / (amount[bare] - amount[snowy]), 0.8)
    moves = sums_by(bare, share * (base[:, snowy] - base[:, bare]), len(amount))
    return base + ratio(moves, np.bincount(bare, minlength=len(amount)))


def _softened(vertices: Array, quads: Array, freedom: Array) -> Array:
    freedom = freedom * (freedom > 0.02)
    return _along(_edges(quads[:, freedom[quads].any(axis=0)]), vertices, (0.6, -0.585) * 8, freedom)


def _by_piece(vertices: Array, quads: Array, owner: Array, weights: Array) -> Blanket:
    """Each connected piece goes to the object that carries most of it. Specks are left out."""
    piece = components(len(owner), *_edges(quads))
    quads = quads[:, np.bincount(piece, weights)[piece[quads[0]]] > 0.7]
    pairs, number = np.unique(piece.astype(np.int64) * (owner.max() + 1) + owner, return_inverse=True)
    pieces, owners = np.divmod(pairs[np.argsort(np.bincount(number, weights), kind="stable")], owner.max() + 1)
    chosen = np.zeros(len(owner), np.intp)
    chosen[pieces] = owners  # the heaviest is written last
    is_used = mask_of(quads, len(owner))
    return Blanket(vertices[:, is_used], (np.cumsum(is_used) - 1)[quads], chosen[piece[is_used]], owner[is_used])
