"""Taking an operator's changes back when it fails halfway. Blender's undo is not there for scripts."""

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
    """After an exception, runs what `on_failure` was given, last first. Nested ones succeed or fail together."""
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
    """For changes to temporary data, which is gone by the time that they would be taken back."""
    _journals.append(_Journal(ExitStack(), []))
    try:
        yield
    finally:
        _journals.pop()


def on_failure(action: Callable[..., object], *arguments: Any, **keywords: Any) -> None:
    if _journals:
        _journals[-1].take_back.callback(action, *arguments, **keywords)


def on_success(action: Callable[..., object], *arguments: Any) -> None:
    """For what cannot be taken back, such as removing a data-block."""
    if _journals:
        _journals[-1].conclude.append(partial(action, *arguments))
    else:
        action(*arguments)


def assign(owner: Any, name: str, value: Any) -> None:
    on_failure(setattr, owner, name, _detached(getattr(owner, name)))
    setattr(owner, name, value)


def assign_custom(owner: Any, key: str, value: Any) -> None:
    """Set a custom property, or remove it with None."""
    if key in owner:
        on_failure(owner.__setitem__, key, _detached(owner[key]))
    else:
        on_failure(owner.pop, key, None)
    if value is None:
        owner.pop(key, None)
    else:
        owner[key] = value


def _detached(value: Any) -> Any:
    """Vectors, groups and arrays are views of their property, which is about to be overwritten or freed."""
    if isinstance(value, Vector | Color | Euler | bpy.types.bpy_prop_array):
        return value[:]
    if hasattr(value, "to_dict"):
        return value.to_dict()
    return value.to_list() if hasattr(value, "to_list") else value


def created(collection: Any, item: Any) -> Any:
    """`item` is new in `collection`, and leaves it again after a failure."""
    on_failure(collection.remove, item)
    return item


def remove_new_data_on_failure(*other_kinds: str) -> None:
    """For work that makes node trees, lamps and the like in many places."""
    kinds = ("objects", "materials", "node_groups", "worlds", "lights", "cameras", "actions", *other_kinds)

    def existing() -> set[bpy.types.ID]:
        return {item for kind in kinds for item in getattr(bpy.data, kind)}

    before = existing()
    on_failure(lambda: bpy.data.batch_remove(existing() - before))
