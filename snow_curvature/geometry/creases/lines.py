"""Curvature that lives on line segments, spread by a Gaussian, and a spatial hash to find those near any point.

`shaders/common/creases.glsl` reads the same table. Lengths in it are in units of the Gaussian's σ.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Array, blocks, dot, expand_runs, group, length, matches, run_starts, scramble, sums_by, unit

REACH = 3.0  # beyond this a segment adds exactly nothing
_FADE = 0.4
_NEAR = 0.7  # shorter segments may be merged if they are this near, and longer ones at half that
_CROWD = 40  # regions in a cell
_MOST_CELLS = 30_000  # along all segments
_ROW = 2048  # texels
_NEIGHBOURS = np.array(list(product((-1, 0, 1), repeat=3))).T


class Segments(NamedTuple):
    centre: Array
    direction: Array
    length: Array
    masses: Array  # rows of ∫H and ∫K
    normals: Array  # [side, xyz, segment]
    regions: Array  # [side, segment]

    def chosen(self, index: Array) -> "Segments":
        return Segments(*(values[..., index] for values in self))

    @staticmethod
    def joined(parts: list["Segments"]) -> "Segments":
        return Segments(*(np.concatenate(values, axis=-1) for values in zip(*parts, strict=True)))


@dataclass(frozen=True, eq=False)
class Lines:
    origin: Array
    sigma: float
    cell: float
    starts: Array  # of each bucket's entries, and the end of the last
    entries: Array  # rows of a record, and the region that sees it
    records: Array  # rows of the centre, half length, direction, H per length, one side's normal, K per length
    regions: Array  # per segment, on the side of the first of its two records
    labels: Array  # what the table calls each of the surface's regions
    has_moved: bool = False  # the surface has, so its normals no longer fit the segments

    @classmethod
    def of(cls, segments: Segments, sigma: float, parts: Array) -> "Lines":
        """Return the table of these segments. `parts` holds the connected part that each region belongs to."""
        origin = segments.centre.mean(axis=1)
        scaled = segments._replace(
            centre=(segments.centre - origin[:, None]) / sigma,
            length=segments.length / sigma,
            masses=segments.masses / [[sigma], [1]],
        )
        labels = np.arange(len(parts), dtype=np.intp)
        if _is_crowded(scaled):
            labels, between = parts, unit(scaled.normals.sum(axis=0))
            scaled = scaled._replace(regions=parts[scaled.regions], normals=np.array([between, between]))
        scaled = _merged(scaled)
        cell = max(4.0, float(scaled.length.sum()) / _MOST_CELLS)
        centre, direction, span, (mean, gaussian), normals, _ = scaled
        records = [np.vstack([centre, span / 2, direction, mean / span, side, gaussian / span]) for side in normals]
        starts, entries = _buckets(scaled, cell)
        return cls(
            origin,
            sigma,
            cell,
            starts,
            entries,
            np.stack(records, axis=-1).reshape(12, -1).astype(np.float32),
            scaled.regions[0],
            labels,
        )

    def places(self, points: Array) -> Array:
        return ((points - self.origin[:, None]) / self.sigma).astype(np.float32)

    def at(self, points: Array, normals: Array, regions: Array) -> Array:
        """Return rows of H and K at points of the surface, given as [axis, point] with their normals and regions."""
        return self.at_places(self.places(points), normals, self.labels[regions])

    def at_places(self, places: Array, normals: Array, regions: Array) -> Array:
        rows = np.zeros((2, len(regions)), np.float32)
        for block in blocks(len(regions), 4096):
            place, region = places[:, block], regions[block]
            bucket = _bucket(np.floor(place / np.float32(self.cell)), region, len(self.starts) - 1)
            point, entry = expand_runs(self.starts[bucket], self.starts[bucket + 1] - self.starts[bucket])
            record, seen_by = self.entries.take(entry, axis=1)
            is_own = seen_by == region.take(point)
            rows[:, block] = self._sums(place, normals[:, block].astype(np.float32), point[is_own], record[is_own])
        return rows / np.array([[self.sigma], [self.sigma**2]])

    @cached_property
    def crests(self) -> tuple[Array, Array]:
        """A pair: rows of H and K at the middles of a sample of the segments, and their half lengths in σ."""
        step = len(self.regions) // 2000 + 1
        line = self.records[:, :: 2 * step]
        return self.at_places(line[:3], line[8:11], self.regions[::step]), line[3]

    def _sums(self, places: Array, normals: Array, point: Array, record: Array) -> Array:
        line = self.records[:7].take(record, axis=1)
        offset = places.take(point, axis=1) - line[:3]
        along = dot(offset, line[4:])
        offset -= along * line[4:]
        squared, beyond = dot(offset, offset), np.maximum(np.abs(along) - line[3], 0) ** 2
        near = np.flatnonzero(squared + beyond < REACH**2)
        point, line = point.take(near), self.records.take(record.take(near), axis=1)
        along, squared, beyond, normal = along.take(near), squared.take(near), beyond.take(near), normals.take(point, 1)
        # The way along the surface runs flat, and then folds by the angle between the two normals.
        height, cosine = np.abs(dot(offset.take(near, axis=1), normal)), dot(normal, line[8:11]).clip(-0.998, 1)
        squared = (np.sqrt(np.maximum(squared - height**2, 0)) + height * np.sqrt((1 - cosine) / (1 + cosine))) ** 2
        weight = np.exp(-0.5 * squared) * (_erf(along + line[3]) - _erf(along - line[3]))
        weight *= ((REACH - np.sqrt(squared + beyond)) / _FADE).clip(0, 1) / (8 * np.pi) ** 0.5
        return sums_by(point, line[[7, 11]] * weight, places.shape[1])

    @cached_property
    def texels(self) -> Array:
        """The table as a texture, [row, column, RGBA]: a header, the buckets, the entries and three texels a record."""
        buckets, entries = len(self.starts) - 1, self.entries.shape[1]
        first_entry, first_record = 1 + buckets, 1 + buckets + entries
        texels = np.zeros((-(-(first_record + self.records.size // 4) // _ROW) * _ROW, 4), np.float32)
        texels[0] = buckets, self.cell, self.sigma, self.has_moved
        texels[1:first_entry, :2] = np.column_stack([self.starts[:-1], self.starts[1:]]) + first_entry
        texels[first_entry:first_record, :2] = self.entries.T * [3, 1] + [first_record, 0]
        texels[first_record:][: self.records.size // 4] = self.records.T.reshape(-1, 4)
        return texels.reshape(-1, _ROW, 4)


def _erf(x: Array) -> Array:
    """Return erf(x/√2), within 4e-4, by the tanh approximation."""
    x = x.clip(-6, 6)
    return np.tanh(x * (0.797885 + 0.035677 * x * x))


def _bucket(cells: Array, regions: Array, count: int) -> Array:
    """Return the hash bucket, below `count`, of each grid cell and region.

    `count` is a power of two. The arithmetic wraps at 32 bits, as the shader's does.
    """
    x, y, z, region = (row.astype(np.int32).view(np.uint32) for row in (*cells, regions))
    factors = np.array([0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2F, 0x2C1B3C6D], np.uint32)
    mixed = x * factors[0] + y * factors[1] + z * factors[2] + region * factors[3]
    mixed = (mixed ^ (mixed >> np.uint32(15))) * factors[4]
    return ((mixed >> np.uint32(8)) & np.uint32(count - 1)).astype(np.intp)


def _hashed(*rows: Array) -> Array:
    key = np.zeros(len(rows[0]), np.int64)
    for row in rows:
        key = scramble(key + row.astype(np.int64) + 1)
    return key


def _is_crowded(segments: Segments) -> bool:
    """Return whether the detail is far finer than σ.

    Telling its regions apart would cost the square of their number.
    """
    cell = np.tile(_hashed(*np.floor(segments.centre / 4)), 2)
    first = group(_hashed(cell, segments.regions.ravel()))[1]
    return bool(np.mean(np.bincount(number := group(cell[first])[0])[number]) > _CROWD)


def _merged(segments: Segments) -> Segments:
    """Return the segments with those side by side or in a short row made one, so a fine mesh costs no more."""
    centre, direction, span, masses, normals, regions = segments
    direction = direction * np.where(np.array([0.8, 0.53, 0.28]) @ direction < 0, -1, 1)
    normals, regions = (np.where(regions[0] > regions[1], pair[::-1], pair) for pair in (normals, regions))
    half = direction * span / 2 * (span > _NEAR)
    ends = np.floor(np.vstack([centre - half, centre + half]) / np.where(span > _NEAR, _NEAR / 2, _NEAR))
    label, first = group(_hashed(*ends, *np.rint(1.5 * direction), *regions))
    weight = np.abs(masses).sum(axis=0) + 1e-12
    weight /= np.bincount(label, weight)[label]
    middle, direction = sums_by(label, centre * weight), unit(sums_by(label, direction * weight))
    spread = 12 * dot(centre - middle[:, label], direction[:, label]) ** 2 + span**2
    span = np.sqrt(np.bincount(label, spread * weight)).clip(min=0.1)
    normals = np.array([unit(sums_by(label, side * weight)) for side in normals])
    return Segments(middle, direction, span, sums_by(label, masses), normals, regions[:, first])


def _near_cells(segments: Segments, cell: float) -> tuple[Array, Array]:
    """Return grid cells, [axis, pair], and segments, [pair], for every segment that reaches into a cell."""
    counts = np.ceil(segments.length / (2 * (cell - REACH))).astype(np.intp)
    line, step = expand_runs(np.zeros_like(counts), counts)
    along = ((step + 0.5) / counts[line] - 0.5) * segments.length[line]
    cells = np.floor((segments.centre[:, line] + along * segments.direction[:, line]) / cell)
    is_new = run_starts(_hashed(*cells, line))
    cells, line = (cells[:, is_new, None] + _NEIGHBOURS[:, None]).reshape(3, -1), line[is_new].repeat(27)
    offset = (cells + 0.5) * cell - segments.centre[:, line]
    direction = segments.direction[:, line]
    half = segments.length[line] / 2
    is_near = length(offset - dot(offset, direction).clip(-half, half) * direction) < REACH + 0.87 * cell
    cells, line = cells[:, is_near], line[is_near]
    _, distinct = group(_hashed(*cells, line))
    return cells[:, distinct], line[distinct]


def _buckets(segments: Segments, cell: float) -> tuple[Array, Array]:
    """Return the spatial hash: where each bucket starts, and its entries as rows of records and regions.

    A region sees its own segments, and those of the regions that it meets nearby. So nothing crosses a gap.
    """
    cells, line = _near_cells(segments, cell)
    cells, record = np.tile(cells, 2), np.concatenate([2 * line, 2 * line + 1])
    own, other = segments.regions[:, line].ravel(), segments.regions[::-1, line].ravel()
    key = _hashed(*cells, own)
    meetings = group(_hashed(key, other))[1]
    meetings = meetings[own[meetings] != other[meetings]]
    meetings = meetings[np.argsort(key[meetings])]
    through, meeting = matches(key[meetings], key)
    entry = np.concatenate([np.arange(len(own), dtype=np.intp), through])
    region = np.concatenate([own, other[meetings[meeting]]])

    count = 1 << (2 * len(np.unique(key))).bit_length()
    bucket, record = _bucket(cells[:, entry], region, count), record[entry]
    # The first of equal keys is kept, and a region's own side of a segment comes first.
    kept = group(_hashed(bucket, region, record // 2))[1]
    kept = kept[np.argsort(bucket[kept], kind="stable")]
    return np.searchsorted(bucket[kept], np.arange(count + 1)), np.array([record[kept], region[kept]], np.int32)
