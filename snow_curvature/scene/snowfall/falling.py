"""A whole snowfall on some objects."""

from collections import defaultdict
from dataclasses import replace

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.snowfall.blankets import Blanket
from ...geometry.snowfall.default_depth import is_for_centimetres
from ...geometry.snowfall.faces import SHELTER, Faces
from ...geometry.snowfall.options import Weather
from ...geometry.snowfall.planning import let_it_snow
from ...geometry.snowfall.shelter import heights
from ...geometry.steps import Progress, Steps
from ..data.map_places import meters_per_unit
from .awaiting import Awaited, awaits
from .default_depth import default_depth
from .gathering import Surface, box_of, faces_of, forget_weights, world_vertices
from .names import PAINT, PLACES
from .painting import Painting, painting_on, with_painting
from .pieces import Objects, anchor_of, is_adopted, is_sculpted
from .riding import bind, is_ridden, rendered_solids
from .settings import in_scene, weather_key
from .shared_instances import Member, find_instance_groups, kind_of
from .snow_scene import Plan, Snowfall, SnowMesh, SnowScene
from .surroundings import ROOF_CLEARANCE

_MOST_INSTANCED_VERTICES = 5_000_000  # that all instances of one snow may add up to, or drawing them gets slow
_FEWEST_SHARED_VERTICES = 4000  # of such a snow all the same
_SHARED_BUDGET = 0.25  # of the vertices, for all the snow that instances share
_COARSE_VERTICES = 15_000  # fewer save little time, since reading the shapes takes the rest
# A snowfall with no more vertices and no more triangles under it is hardly slower than a coarse one.
_QUICK_VERTICES, _QUICK_TRIANGLES = 40_000, 20_000
_MOST_VERTICES_PER_SQUARE_DEPTH = 130  # of ground, which tells how many vertices a snowfall could get


def fall(
    context: bpy.types.Context, sources: Objects, weather: Weather, has_depth: bool, coarse_first: bool = False
) -> Steps[tuple[SnowScene, Snowfall]]:
    """Let It Snow. Without `has_depth`, the depth suits the objects' size."""
    scene, (sources, weather, _, replaced, *_) = forecast(context, sources, weather, has_depth)
    snowfall = yield from fresh_snow(scene, sources, weather, replaced, coarse_first=coarse_first)
    if not snowfall.meshes:
        raise ValueError(
            "The snow has no surface to land on: all of the selection is sheltered, too steep or too small"
        )
    is_guess = not has_depth and is_for_centimetres(weather.depth, meters_per_unit(scene.scene))
    return scene, snowfall._replace(assumes_centimetres=is_guess)


def forecast(
    context: bpy.types.Context, sources: Objects, weather: Weather, has_depth: bool
) -> tuple[SnowScene, Snowfall]:
    """Check the arguments of Let It Snow, and return its snowfall without any meshes."""
    if has_depth and weather.depth <= 0:
        raise ValueError(f"The depth must be more than zero, not {weather.depth:g}")
    forget_weights()
    scene = SnowScene(context)
    sources = scene.pieces.with_companions(sources, scene.pieces.replaceable)
    if weather.keep_clear and not any(weather.keep_clear in item.vertex_groups for item in sources):
        raise ValueError(f"No selected mesh has a vertex group named {weather.keep_clear!r}")
    surfaces = scene.surfaces_for(sources, weather)
    boxes = np.array([box_of(one) for one in surfaces if one.owner != SHELTER])
    if not len(boxes):
        raise ValueError("The snow has no surface to land on: the selected objects are hidden or have no faces")
    if not has_depth:  # as the objects will store it, so that an update makes the same snow
        weather = weather.replace(depth=float(np.float32(default_depth(surfaces, scene.scene))))
    weather = in_scene(weather, scene.scene)
    if not 0 < weather.depth <= 2 * (width := np.ptp(boxes, axis=(0, 1)).max()):
        raise ValueError(f"A depth of {weather.depth:.3g} is too much for objects {width:.3g} across")
    replaced = [*scene.pieces.on(sources, scene.pieces.replaceable), *scene.pieces.abandoned]
    return scene, Snowfall(sources, weather, [], replaced)


def fresh_snow(
    scene: SnowScene,
    sources: Objects,
    weather: Weather,
    replaced: Objects,
    is_update: bool = False,
    coarse_first: bool = False,
) -> Steps[Snowfall]:
    """Return new snow on the sources, on new grids. In an update, instances take the snow that their like already has.

    With `coarse_first`, a snowfall that would take long is coarse, unless snow of its weather lies there already.
    """
    if coarse_first and _wants_coarse(scene, sources, weather, replaced):
        quick = weather.replace(max_vertices=_COARSE_VERTICES, dusting=0)
        if (coarse := (yield from _fresh(scene, sources, quick, replaced, {}))).meshes:
            for mesh in coarse.meshes:
                mesh.plan.weather, mesh.plan.layouts = weather_key(weather), []
            return coarse._replace(weather=weather, is_coarse=True)
    may_share = is_update and not any(awaits(item, Awaited.SNOW) for item in sources)
    return (yield from _fresh(scene, sources, weather, replaced, _shared_pieces(scene, weather) if may_share else {}))


def _wants_coarse(scene: SnowScene, sources: Objects, weather: Weather, replaced: Objects) -> bool:
    """A painting would lose its detail on the way through coarse snow."""
    if not scene.can_await_snow(sources) or any(PAINT in piece.data.attributes for piece in replaced):
        return False
    if any(is_adopted(piece) and Plan.of(piece).weather == weather_key(weather) for piece in replaced):
        return False
    return _takes_long([one for item in sources for one in scene.surfaces_of(item)], weather)


def _takes_long(surfaces: list[Surface], weather: Weather) -> bool:
    area = sum(np.ptp(box_of(surface), axis=0)[:2].prod() for surface in surfaces)
    is_wide = _MOST_VERTICES_PER_SQUARE_DEPTH * area > _QUICK_VERTICES * weather.depth**2
    is_detailed = sum(len(surface.solid.triangle_corners) for surface in surfaces) > _QUICK_TRIANGLES
    return weather.max_vertices > _QUICK_VERTICES and (is_wide or is_detailed)


def _fresh(
    scene: SnowScene, sources: Objects, weather: Weather, replaced: Objects, known: dict[str, bpy.types.Object]
) -> Steps[Snowfall]:
    surfaces, budget = scene.surfaces_for(sources, weather), weather.max_vertices
    boxes = [box_of(surface) for surface in surfaces if surface.owner != SHELTER]
    if not boxes:
        return Snowfall(sources, weather, [], replaced)
    origin = np.min(boxes, axis=(0, 1))
    whole = {number for number, item in enumerate(sources) if item.instance_type == "COLLECTION"}
    groups = find_instance_groups(surfaces, whole, known.keys())
    grouped = {id(surface) for group in groups for member in group for surface in member}
    faces = yield from faces_of(
        [one._replace(owner=SHELTER) if id(one) in grouped else one for one in surfaces], origin
    )

    meshes, groups = [], _under_open_sky(groups, faces, origin, weather.depth)
    for group in groups:
        allowed = min(
            int(_SHARED_BUDGET * weather.max_vertices) // len(groups),
            max(_MOST_INSTANCED_VERTICES // len(group), _FEWEST_SHARED_VERTICES),
        )
        if mesh := (yield from _shared_snow(group, weather, allowed, known)):
            meshes.append(mesh)
            budget -= len(mesh.blanket.owner) if mesh.blanket else 0

    roots = [scene.motion_of(item) for item in sources]
    numbers = {root: number for number, root in enumerate(dict.fromkeys([None, *roots]))}
    motions, painting = np.array([numbers[root] for root in roots]), painting_on(scene, replaced)
    makes_tracks = np.array([item in scene.makers for item in sources])
    snow = yield from let_it_snow(faces, weather, budget, motions, painting and painting.needs(origin), makes_tracks)
    plan = Plan(weather_key(weather), snow.cell, origin=origin.tolist(), layouts=snow.layouts)
    if snow.blankets:
        meshes += pieces_of(scene, sources, Blanket.joined(snow.blankets), plan)
    unreadable = sorted({name for one in surfaces if one.owner != SHELTER for name in one.solid.unreadable})
    return (yield from finished(scene, Snowfall(sources, weather, meshes, replaced, unreadable=unreadable), painting))


def pieces_of(scene: SnowScene, sources: Objects, blanket: Blanket, plan: Plan) -> list[SnowMesh]:
    """Return a mesh for each owner of the snow, which is in the plan's coordinates, around that owner's origin."""
    meshes = []
    for owner, part in blanket.by_owner():
        source = sources[owner]
        origin = np.array(source.matrix_world, float)[:3, 3]
        offset, grids = origin - plan.origin, set(np.unique(part.grid).tolist())
        layouts = [layout for layout in plan.layouts if layout.number in grids]
        own = replace(plan, offset=offset.tolist(), cell=max(layout.cell for layout in layouts))
        own.layouts = [] if scene.motion_of(source) else layouts
        meshes.append(SnowMesh(part.shifted(-offset), {owner: [_shift(origin)]}, own, scene.surfaces_of(source)))
    return meshes


def finished(scene: SnowScene, snowfall: Snowfall, painting: Painting | None) -> Steps[Snowfall]:
    """Return the snowfall with the painting of the snow that it replaces, and bound to what deforms."""
    if painting:
        snowfall = yield from with_painting(scene, snowfall, painting)
    rendered = rendered_solids(scene.context, [surface for mesh in snowfall.meshes for surface in mesh.surfaces])
    meshes = []
    for mesh in snowfall.meshes:
        yield Progress("Binding", 0.97)
        is_bound = mesh.blanket and any(map(is_ridden, mesh.surfaces))
        binding = (
            bind(mesh.blanket.foot.T, mesh.first_place, mesh.surfaces, rendered)
            if mesh.blanket and is_bound
            else mesh.binding
        )
        meshes.append(mesh._replace(binding=binding))
    return snowfall._replace(meshes=meshes)


def _shared_pieces(scene: SnowScene, weather: Weather) -> dict[str, bpy.types.Object]:
    """Return the snow that instances have in this weather, by their kind."""
    fine = (piece for piece in scene.pieces.live if is_adopted(piece) and not awaits(anchor_of(piece), Awaited.SNOW))
    plans = {piece: Plan.of(piece) for piece in fine}
    return {plan.kind: piece for piece, plan in plans.items() if plan.kind and plan.weather == weather_key(weather)}


def _shared_snow(
    group: list[Member], weather: Weather, budget: int, known: dict[str, bpy.types.Object]
) -> Steps[SnowMesh | None]:
    """Return one snow for all the members, made on the first alone.

    They face every way, so it knows no wind and no sun.
    """
    first, kind = group[0], kind_of(group[0])
    model = known.get(kind)
    is_scattered = len({member[0].owner for member in group}) < len(group)
    if model and not (
        is_scattered or any(map(is_ridden, first)) or PLACES in model.data.attributes or is_sculpted(model)
    ):
        blanket, plan, reused = None, Plan.of(model), model.data
    else:
        calm, origin = weather.replace(wind=0), first[0].matrix[:3, 3]
        calm.noon_direction = None
        alone = yield from faces_of([surface._replace(owner=0) for surface in first], origin)
        snow = yield from let_it_snow(alone, calm, budget)
        if not snow.blankets:
            return None
        to_member = np.linalg.inv(first[0].matrix) @ _shift(origin)
        plan = Plan(weather_key(weather), snow.cell, kind=kind, to_member=to_member.tolist())
        blanket, reused = Blanket.joined(snow.blankets), None
    places = defaultdict(list)
    for member in group:
        places[member[0].owner].append(member[0].matrix @ plan.to_member)
    return SnowMesh(blanket, places, plan, first, reused=reused)


def _under_open_sky(groups: list[list[Member]], faces: Faces, origin: Array, depth: float) -> list[list[Member]]:
    """Return the groups without those members whose highest point has something above it."""
    if not groups:
        return []
    peaks, slack = [], []
    for group in groups:
        vertices = np.vstack([world_vertices(surface) for surface in group[0]])
        peak = np.linalg.solve(group[0][0].matrix, [*vertices[vertices[:, 2].argmax()], 1])
        peaks += [member[0].matrix[:3] @ peak - origin for member in group]
        slack += [ROOF_CLEARANCE * np.ptp(vertices[:, 2]) + depth] * len(group)
    points = np.array(peaks).T
    tops = heights(faces.corners[:, :, ~faces.is_foliage], points[:2].min(axis=1), points[:2].max(axis=1), depth)
    is_open = iter(tops.at(points[:2]) < points[2] + slack)
    return list(filter(None, ([member for member in group if next(is_open)] for group in groups)))


def _shift(offset: Array) -> Array:
    matrix = np.eye(4)
    matrix[:3, 3] = offset
    return matrix
