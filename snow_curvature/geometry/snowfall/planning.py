"""How fine a snowfall gets within its budget of vertices."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..steps import Progress, Steps, within
from .blankets import Blanket
from .detail import Needs, Site
from .dusting import dusting_mesh, dusting_on
from .faces import SHELTER, Faces
from .layouts import Layout
from .options import Weather
from .quadtree import Quadtree
from .shell import FOLIAGE

CELLS_PER_DEPTH, _FINEST = 4, 10  # wanted, and at most; more round the rims better, for the square in vertices
_CHEAP = 100_000  # vertices, or a quarter of the budget: a scene that these cover evenly gets finer cells than it needs
_WITH_RIMS = 1.3  # vertices for each cell
_RETRY_AIM, _RETRY_POWER = 0.92, 1.5  # after an overrun; a bolder cut needs fewer tries, and leaves budget unused
_WORTHWHILE = 0.92  # of the cell; the search for a finer one ends at a smaller step
_GROUND_CUTS = (0.3, 0.1)  # of the usual vertices for wide parts; less lets their bumps show through the snow
_WORTH_A_CUT = 0.75  # of the finest cell
_MOST_CELLS = 2e6  # along the scene, as a vertex stores its cell's number as a 32-bit float
_OPEN_SHARE, _FEWEST_OPEN = 0.03, 2000  # of the budget, and at the least, for ground without any detail
_WINDY_OPEN = 3  # times as many, for its dunes
_FINEST_OPEN = 0.4  # depths; finer cells show nothing more there

_DUSTING_SHARES = (0.15, 0.35)  # of the budget: what the thick snow must leave, and the most that the dusting takes
_REACHED_SHARE = 0.45  # of a shell's vertices that any snow reaches, as a guess; it only saves a try
_REACHED_LEAVES = 0.8  # likewise, of those on leaves, as some flakes pass any crown
_FIRST_CLUSTER, _CLUSTER_GROWTH = 0.25, 1.4  # the first is in finest cells

_Grids = tuple[list[Layout], list[Quadtree]]


class Snow(NamedTuple):
    """The meshes of one snowfall, in the faces' own units."""

    blankets: list[Blanket]
    layouts: list[Layout]

    @property
    def cell(self) -> float:
        """The finest cell's width."""
        return max((layout.cell for layout in self.layouts), default=0.0)


def let_it_snow(
    faces: Faces,
    weather: Weather,
    budget: int,
    motions: Array | None = None,
    painted: Needs | None = None,
    makes_tracks: Array | None = None,
) -> Steps[Snow]:
    """Return the snow that settles on the faces, with no more than `budget` vertices.

    `motions` has a number for each owner. Owners that differ in it move apart, so they share no piece of snow.
    `makes_tracks` is a mask of the owners that shelter only what moves with them.
    """
    is_own, sites = faces.owner != SHELTER, []
    motion = np.zeros(len(faces.owner), np.intp) if motions is None else motions[faces.owner]
    for number in np.unique(motion[is_own]):
        yield Progress("Reading the shapes")
        seen = faces.receiving(is_own & (motion == number))
        if makes_tracks is not None and makes_tracks.any():
            seen = seen.only(~(is_own & makes_tracks[faces.owner]) | (motion == number))
        sites.append(Site(seen, weather, painted))
    if not sites:
        return Snow([], [])

    planned = allowed = budget * (1 - _DUSTING_SHARES[0] * (weather.dusting > 0))
    while True:
        layouts, trees = yield from planned_grids(sites, planned)
        blankets = []
        for layout, site, tree in zip(layouts, sites, trees, strict=True):
            blankets.append((yield from layout.thick_snow(site, tree)))
        if (count := _vertex_count(blankets)) <= allowed:
            break
        # Twigs are nearly all rim, whose vertices only halve as the cells double.
        planned *= (_RETRY_AIM * allowed / count) ** _RETRY_POWER

    if weather.dusting:
        left = min(budget - count, _DUSTING_SHARES[1] * budget)
        dustings, cluster = yield from within(_dustings(layouts, sites, trees, left), 0.85)
        blankets, layouts = blankets + dustings, [layout._replace(cluster=cluster) for layout in layouts]
    return Snow(list(filter(None, blankets)), layouts)


def _vertex_count(blankets: list[Blanket | None]) -> int:
    return sum(len(blanket.owner) for blanket in blankets if blanket)


def planned_grids(sites: list[Site], budget: float) -> Steps[_Grids]:
    """Return a layout and its tree for each site, with the finest cells that the budget should allow.

    Wide, uneven ground gives up some of its cells if the things on it gain much by that.
    """
    depth, area = sites[0].weather.depth, float(np.sum([site.areas for site in sites]))
    cheap = np.sqrt(_WITH_RIMS * area / min(budget / 4, _CHEAP))
    extent = max(float(np.abs(site.own.box).max()) for site in sites)
    wanted = max(float(np.clip(cheap, depth / _FINEST, depth / CELLS_PER_DEPTH)), extent / _MOST_CELLS)
    best = yield from _finest(sites, wanted, area, budget, budget)
    for share in _GROUND_CUTS:
        if _WORTH_A_CUT * (cell := best[0][0].cell) > wanted:
            other = yield from _finest(sites, wanted, area, budget, share * budget)
            best = other if other[0][0].cell < _WORTH_A_CUT * cell else best
    return best


def _finest(sites: list[Site], wanted: float, area: float, budget: float, ground_budget: float) -> Steps[_Grids]:
    """The search starts from cells that could cover everything evenly, as a far too fine tree may not fit in memory."""
    cell, crowns = max(float(np.sqrt(_WITH_RIMS * area / budget)), wanted), sum(site.areas[1] for site in sites)
    best = None
    while True:
        yield Progress("Planning")
        layouts = [_layout(number, site, cell, area, budget, ground_budget) for number, site in enumerate(sites)]
        trees = [layout.quadtree(site) for layout, site in zip(layouts, sites, strict=True)]
        used = _WITH_RIMS * (sum(tree.leaf_count for tree in trees) + crowns / cell**2) / budget
        if best and used > 1:
            return best
        best, finer = (layouts, trees), max(cell * used**0.5, wanted)
        if finer >= cell or (finer > _WORTHWHILE * cell and finer > wanted):
            return best
        cell = finer


def _layout(number: int, site: Site, cell: float, area: float, budget: float, ground_budget: float) -> Layout:
    count = max(_OPEN_SHARE * budget, min(_FEWEST_OPEN, budget)) * (_WINDY_OPEN if site.weather.wind else 1)
    open_cell = max(float(np.sqrt(area / count)), _FINEST_OPEN * site.weather.depth, cell)
    top_level = int(np.ceil(np.log2(open_cell / cell)))
    return Layout(number, cell, top_level, ground_budget, site.shelter_level(cell, top_level, budget))


def _dustings(
    layouts: list[Layout], sites: list[Site], trees: list[Quadtree], budget: float
) -> Steps[tuple[list[Blanket | None], float]]:
    """Return each site's dusting, and the size of the detail that they had to leave out."""
    cluster, cell, reached, before = 0.0, layouts[0].cell, _REACHED_SHARE, np.inf
    while True:
        yield Progress("Dusting")
        meshes = []
        for site, tree in zip(sites, trees, strict=True):
            meshes.append((yield from dusting_mesh(site, tree, cell, cluster)))
        most = sum(mesh.values.shape[1] for mesh in meshes)
        on_leaves = sum(float(mesh.values[FOLIAGE].sum()) for mesh in meshes)
        if (expected := max(reached * most, _REACHED_LEAVES * on_leaves)) <= budget:
            dustings = []
            for layout, mesh, site, tree in zip(layouts, meshes, sites, trees, strict=True):
                made = yield from dusting_on(mesh, site, tree, cell)
                dustings.append(made and layout.placed(made, site))
            if (count := _vertex_count(dustings)) <= budget:
                return dustings, cluster
            reached, expected = count / most, count
        cluster = max(cluster, _FIRST_CLUSTER * cell) * max(_CLUSTER_GROWTH, (reached * most / budget) ** 0.5)
        # Clusters within a cell save little. If two more savings like the last would not do, a try is left out.
        if cluster < cell and expected * (most / before) ** 2 > budget:
            cluster *= _CLUSTER_GROWTH
        before = most
