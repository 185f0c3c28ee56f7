"""Rolling an operator's changes back when it fails halfway, since scripts cannot rely on Blender's undo."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, NamedTuple

import bpy
from mathutils import Color, Euler, Vector


class _Journal(NamedTuple):
    take_back: ExitStack
    conclude: list[Callable[[], object]]


_journals: list[_Journal] = []


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """Run the block as a transaction: after an exception, call what `on_failure` was given, last first.

    Nested blocks succeed or fail together.
    """
    with ExitStack() as take_back:
        _journals.append(journal := _Journal(take_back, []))
        try:
            yield
        finally:
            _journals.pop()
        steps = take_back.pop_all()
    if _journals:
        _journals[-1].take_back.push(steps)
        _journals[-1].conclude.extend(journal.conclude)
    else:
        for action in journal.conclude:
            action()


@contextmanager
def unrecorded() -> Iterator[None]:
    """Discard the block's `on_failure` and `on_success` actions. Use it for temporary data, which they outlive."""
    _journals.append(_Journal(ExitStack(), []))
    try:
        yield
    finally:
        _journals.pop()


def on_failure(action: Callable[..., object], *arguments: Any, **keywords: Any) -> None:
    if _journals:
        _journals[-1].take_back.callback(action, *arguments, **keywords)


def on_success(action: Callable[..., object], *arguments: Any) -> None:
    """Put off an irreversible action, such as removing a data-block, until the outermost transaction succeeds.

    Outside a transaction, it runs at once.
    """
    if _journals:
        _journals[-1].conclude.append(partial(action, *arguments))
    else:
        action(*arguments)


def assign(owner: Any, name: str, value: Any) -> None:
    on_failure(setattr, owner, name, _detached(getattr(owner, name)))
    setattr(owner, name, value)


def assign_custom(owner: Any, key: str, value: Any) -> None:
    """Set a custom property, or remove it if `value` is None. A failure restores it."""
    if key in owner:
        on_failure(owner.__setitem__, key, _detached(owner[key]))
    else:
        on_failure(owner.pop, key, None)
    if value is None:
        owner.pop(key, None)
    else:
        owner[key] = value


def _detached(value: Any) -> Any:
    """Return a plain copy of a property's value. Vectors, groups and arrays are views, which a write would change."""
    if isinstance(value, Vector | Color | Euler | bpy.types.bpy_prop_array):
        return value[:]
    if hasattr(value, "to_dict"):
        return value.to_dict()
    return value.to_list() if hasattr(value, "to_list") else value


def created(collection: Any, item: Any) -> Any:
    """Return `item`, which is new in `collection`, and have a failure remove it again."""
    on_failure(collection.remove, item)
    return item


def remove_new_data_on_failure(*other_kinds: str) -> None:
    """Have a failure remove the objects, materials, node groups, lamps and the like that are made from now on.

    `other_kinds` names further collections of `bpy.data`.
    """
    kinds = ("objects", "materials", "node_groups", "worlds", "lights", "cameras", "actions", *other_kinds)

    def existing() -> set[bpy.types.ID]:
        return {item for kind in kinds for item in getattr(bpy.data, kind)}

    before = existing()
    on_failure(lambda: bpy.data.batch_remove(existing() - before))


def is_recording() -> bool:
    """Return whether an operator is at work, so that a change is its doing and not the user's."""
    return bool(_journals)
