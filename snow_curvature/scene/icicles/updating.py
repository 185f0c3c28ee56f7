"""Adding icicles, and keeping them in line with the snow."""

import json
import zlib
from collections import defaultdict
from collections.abc import Callable
from functools import cache

import bpy
import numpy as np

from ...geometry.icicles.hanging import reach_of
from ...geometry.icicles.options import IcicleOptions
from ...geometry.snowfall.reach import overlap
from ...geometry.steps import Steps, finish
from ..ownership.records import record_of, recorded, update_record
from ..rollback import all_or_nothing, on_success
from ..snowfall.awaiting import Awaited, awaiting, can_await, set_awaiting
from ..snowfall.names import PAINT
from ..snowfall.pieces import Objects, Pieces
from ..snowfall.snow_scene import Snowfall, SnowScene
from ..snowfall.storing import read_paint
from ..snowfall.surroundings import checksum_of
from .growing import Growth, Wanted, grown
from .objects import icicle_settings, icicles_by_carrier, is_remodelled, orphaned_icicles
from .placing import hang, remember, take_down

Growths = dict[bpy.types.Object, Growth]
_REASONS = {
    "settings": "the icicles' settings have changed",
    "objects": "something near the icicles has changed",
    "snow": "the snow near the icicles has changed",
}


def add_icicles(context: bpy.types.Context, objects: Objects, options: IcicleOptions | None = None) -> Objects:
    """Hang icicles under the snow of these objects, in place of any that they have. Returns the icicles' objects.

    Raises a ValueError if they have no snow, or if nothing drips.
    """
    scene, options = SnowScene(context), options or IcicleOptions()
    with all_or_nothing():
        return place_icicles(scene, finish(new_icicles(scene, objects, options)), objects, options)


def new_icicles(scene: SnowScene, objects: Objects, options: IcicleOptions) -> Steps[Growths]:
    """Work out what `add_icicles` places. Nothing changes yet."""
    if not scene.pieces.on(objects, scene.pieces.live):
        raise ValueError("Icicles need fallen snow above them: click Let It Snow first")
    growths = yield from grown(scene, [], dict.fromkeys(objects, options))
    if not growths:
        raise ValueError("Nothing drips here: icicles need an edge that overhangs below snow, such as an eave")
    return growths


def put_off_icicles(scene: bpy.types.Scene, objects: Objects, options: IcicleOptions) -> bool:
    """Let the objects await what `add_icicles` places. Return False, with nothing changed, if they cannot."""
    snowy = {*icicles_by_carrier(scene), *Pieces(scene).covered}
    if not (carriers := [item for item in objects if item in snowy]) or not can_await(carriers):
        return False
    for item in carriers:
        remember(item.snow_curvature.icicles, options)
    set_awaiting(carriers, Awaited.ICICLES)
    return True


def place_icicles(scene: SnowScene, growths: Growths, objects: Objects, options: IcicleOptions) -> Objects:
    """Put the result of `new_icicles` in the scene, and return the icicles' objects."""
    return _placed(scene, growths, dict.fromkeys(objects, options))


def _placed(scene: SnowScene, growths: Growths, wanted: Wanted) -> Objects:
    old, orphans = icicles_by_carrier(scene.scene), orphaned_icicles(scene.scene, scene.pieces)
    placed = {item: hang(scene.context, item, growth, old.get(item)) for item, growth in growths.items()}
    for item, icicles in placed.items():
        remember(icicle_settings(icicles), wanted[item])
    set_awaiting(wanted, Awaited.ICICLES, False)
    if leaving := {*orphans, *(old[item] for item in wanted if item in old and item not in placed)}:
        on_success(take_down, list(leaving))
    on_success(_note_state, scene, placed)
    return list(placed.values())


def outdated(scene: SnowScene) -> list[tuple[str, str]]:
    """Return the name of each icicle object that Update would change, with the reason."""
    orphans = orphaned_icicles(scene.scene, scene.pieces)
    found = [(one.name, f"{record_of(one).carriers[0].name} was deleted") for one in orphans]
    if live := _live(scene):
        states = _States(scene, scene.pieces)
        found += [(one.name, reason) for carrier, one in live.items() if (reason := states.change(carrier, one))]
    return found + [(item.name, "the icicles are not made yet") for item in awaiting(scene.scene, Awaited.ICICLES)[:1]]


def renewed(scene: SnowScene, snowfalls: list[Snowfall]) -> Steps[Callable[[], None] | None]:
    """Work out the icicles that these snowfalls or earlier edits put out of date, and return what places them."""
    new = {item: IcicleOptions.read(item.snow_curvature.icicles) for item in awaiting(scene.scene, Awaited.ICICLES)}
    live = {carrier: icicles for carrier, icicles in _live(scene).items() if carrier not in new}
    orphans = orphaned_icicles(scene.scene, scene.pieces)
    if not (live or orphans or new):
        return None
    states = _States(scene, scene.pieces)
    snowed = {item for snowfall in snowfalls for item in snowfall.sources}
    snowed.update(item for one in snowfalls for piece in one.replaced for item in scene.pieces.carriers_of(piece))
    stale = {
        carrier: icicles
        for carrier, icicles in live.items()
        if states.change(carrier, icicles) or not snowed.isdisjoint(states.near(carrier, icicles))
    }
    if not (stale or orphans or new):
        return None
    wanted: Wanted = {carrier: IcicleOptions.read(icicle_settings(icicles)) for carrier, icicles in stale.items()}
    growths = (yield from grown(scene, snowfalls, wanted | new)) if wanted or new else {}

    def renew() -> None:
        for carrier, icicles in stale.items():
            hang(bpy.context, carrier, growths.get(carrier), icicles)
        _note_state(scene, stale)
        _placed(scene, {item: growth for item, growth in growths.items() if item in new}, new)

    return renew


def _live(scene: SnowScene) -> dict[bpy.types.Object, bpy.types.Object]:
    """Return the icicles that an update may change. Those of a hidden object wait until it returns."""
    found = icicles_by_carrier(scene.scene).items()
    return {item: one for item, one in found if scene.surroundings.is_shown(item) and not is_remodelled(one)}


def _note_state(scene: SnowScene, placed: dict[bpy.types.Object, bpy.types.Object]) -> None:
    states = _States(scene, Pieces(scene.scene))  # the snow may be newer than `scene`
    for carrier, icicles in placed.items():
        update_record(icicles, surroundings=json.dumps(states.of(carrier, icicles)))


class _States:
    """Checksums of all that icicles depend on. They are the same at every frame."""

    def __init__(self, scene: SnowScene, pieces: Pieces) -> None:
        self._entries, self._items = scene.surroundings.entries, list(scene.surroundings.entries)
        self._boxes = np.array([entry.box for entry in self._entries.values()]).reshape(-1, 2, 3)
        self._pieces, self._checksum = defaultdict(list), cache(_snow_checksum)
        for piece in pieces.live:
            for item in pieces.carriers_of(piece):
                self._pieces[item].append(piece)

    def near(self, carrier: bpy.types.Object, icicles: bpy.types.Object) -> Objects:
        """Return the carrier and the objects that stand still within its icicles' reach."""
        if self._entries[carrier].pose:
            return [carrier]
        depth = max((piece.snow_curvature.snowfall.depth for piece in self._pieces[carrier]), default=0.0)
        reach, drop = reach_of(depth, icicle_settings(icicles).length)
        box = np.array(self._entries[carrier].box) + np.array([[-reach, -reach, -drop], [reach, reach, 0]])
        found = (self._items[index] for index in np.flatnonzero(overlap(self._boxes, box)))
        return [item for item in found if not self._entries[item].pose]

    def of(self, carrier: bpy.types.Object, icicles: bpy.types.Object) -> dict[str, int]:
        near = self.near(carrier, icicles)
        entries = (self._entries[item] for item in near)
        values = {
            "settings": list(IcicleOptions.read(icicle_settings(icicles)).values.values()),
            "objects": sorted((entry.shape, entry.place, entry.shelters) for entry in entries),
            "snow": sorted({self._checksum(piece) for item in near for piece in self._pieces[item]}),
        }
        return {name: checksum_of(value) for name, value in values.items()}

    def change(self, carrier: bpy.types.Object, icicles: bpy.types.Object) -> str:
        """Return why the icicles are out of date, or nothing."""
        noted, state = json.loads(recorded(icicles, "surroundings") or "{}"), self.of(carrier, icicles)
        return next((reason for name, reason in _REASONS.items() if noted.get(name) != state[name]), "")


def _snow_checksum(piece: bpy.types.Object) -> int:
    """The baseline of a piece's mesh already has a checksum of its shape as it fell."""
    paint = read_paint(piece.data).tobytes() if PAINT in piece.data.attributes else b""
    return zlib.crc32((recorded(piece.data, "baseline") or "").encode() + paint)
