"""What of a hard surface's curvature lies on lines: creases, narrow bevels, corners and the tips of cones."""

import numpy as np

from ..arrays import Array, length, mask_of, ratio, sums_by
from ..steps import Progress, Steps
from .hard_surface import ON_LINES, Flanks, HardSurface
from .lines import Lines, Segments

_FADING = np.linspace(0.3, 1, 8)


def find_lines(hard: HardSurface, radius: float) -> Steps[Lines | None]:
    folds, whole, sigma = hard.folds, hard.whole, radius / 2
    is_line, flanks = hard.is_line(radius), hard.flanks(radius)
    # Seams and the rest of a bevel carry no H here, but the corners on them carry K.
    in_bevel = hard.is_lined(radius)[hard.regions[folds.faces[0]]] & folds.is_bent
    is_chosen = is_line | hard.cuts.is_seam | in_bevel
    if not (is_chosen.any() or len(flanks.edges)):
        return None
    smooth = (yield from hard.smooth_curvature("MEYER", radius))[1] * hard.sheets.measures.area
    defect = 2 * np.pi - whole.measures.angle_sum - np.bincount(hard.origin, smooth)
    defect[whole.connectivity.is_open | (np.abs(defect) < 1e-5)] = 0
    # Beside a wide bevel, what its own K leaves over is only the error of that K.
    defect[(np.bincount(hard.origin, np.abs(smooth)) > 1e-5) & ~mask_of(folds.ends[:, is_line], len(defect))] = 0
    along_rims, is_passed = _along_rims(hard, is_chosen, defect, sigma)

    edges = _edges(hard, np.flatnonzero(is_chosen), np.array([folds.angle / 2 * is_line, along_rims])[:, is_chosen])
    near_tips = _near_tips(hard, flanks)
    both = Segments.joined([edges, edges, near_tips])
    vertices, first = np.unique(np.concatenate([*folds.ends[:, is_chosen], hard.origin[flanks.tip]]), return_index=True)
    is_corner = ~is_passed[vertices] & (defect[vertices] != 0)
    vertices, first = vertices[is_corner], first[is_corner]
    # There is less than a full turn of surface around a corner to spread its defect over.
    spread = defect[vertices] * 2 * np.pi / whole.measures.angle_sum[vertices].clip(np.pi / 2, 4 * np.pi)
    corners = both.chosen(first)._replace(
        centre=whole.points[:, vertices],
        direction=np.zeros((3, len(vertices))),
        length=np.full(len(vertices), sigma / 10),
        masses=np.array([0 * spread, spread]),
    )
    parts = np.zeros(hard.regions.max() + 1, np.intp)
    parts[hard.regions] = folds.parts
    yield Progress("Spreading the creases")
    return Lines.of(Segments.joined([edges, near_tips, corners]), sigma, parts)


def _edges(hard: HardSurface, chosen: Array, densities: Array) -> Segments:
    folds = hard.folds
    faces, span = folds.faces[:, chosen], folds.lengths[chosen]
    centre, normals = folds.points[:, folds.ends[:, chosen]].mean(axis=1), folds.normals[:, faces].swapaxes(0, 1)
    return Segments(centre, folds.direction[:, chosen], span, densities * span, normals, hard.regions[faces])


def _near_tips(hard: HardSurface, flanks: Flanks) -> Segments:
    """Return segments from the tips of cones down their flanks: several of growing length on each edge, to fade out."""
    angle, tips = hard.folds.angle[flanks.edges], hard.sheets.points[:, flanks.tip]
    whole = _edges(hard, flanks.edges, np.array([ON_LINES * angle / 2, 0 * angle]) / len(_FADING))
    return Segments.joined(
        [
            whole._replace(
                centre=tips + share * (whole.centre - tips), length=share * whole.length, masses=share * whole.masses
            )
            for share in flanks.share * _FADING[:, None]
        ]
    )


def _along_rims(hard: HardSurface, is_chosen: Array, defect: Array, sigma: float) -> tuple[Array, Array]:
    """Return K per length for each edge, and a mask of the vertices whose angle defect went into it.

    Along a round rim, the defect belongs to whole edges and not to their ends.
    """
    folds, count = hard.folds, len(defect)
    span = folds.on_border(folds.lengths)
    is_long = is_chosen & (span > sigma)
    ends, direction = folds.ends[:, is_long].ravel(), folds.direction[:, is_long]
    pull = length(sums_by(ends, np.hstack([direction, -direction]), count))
    is_passed = (np.bincount(ends, minlength=count) == 2) & (pull < 0.6)
    is_passed &= np.bincount(folds.ends[:, hard.cuts.is_crease].ravel(), minlength=count) < 3
    per_length = ratio(defect * is_passed, np.bincount(ends, np.tile(span[is_long], 2), count))
    return folds.on_border(per_length[folds.ends].sum(axis=0) * is_long), is_passed
