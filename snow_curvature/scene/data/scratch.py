"""A scene of our own to export, bake or render in, so that the user's scene and settings are never touched."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import bpy


class Scratch:
    def __init__(self) -> None:
        self._data: list[bpy.types.ID] = []
        self.scene = self.own(bpy.data.scenes.new("Snow Curvature"))

    def own(self, data: Any) -> Any:
        """Return the data-block, and have it removed together with the scratch scene."""
        self._data.append(data)
        return data

    def add(self, name: str, data: bpy.types.ID) -> bpy.types.Object:
        item = self.own(bpy.data.objects.new(name, self.own(data)))
        self.scene.collection.objects.link(item)
        return item

    def as_context(self, active: bpy.types.Object | None = None) -> AbstractContextManager[None]:
        view_layer, selected = self.scene.view_layers[0], [active] if active else []
        view_layer.update()
        chosen = {
            "active_object": active,
            "object": active,
            "selected_objects": selected,
            "selected_editable_objects": selected,
        }
        return bpy.context.temp_override(scene=self.scene, view_layer=view_layer, **chosen)

    def remove(self) -> None:
        bpy.data.scenes.remove(self.scene)
        bpy.data.batch_remove(set(self._data[1:]))


@contextmanager
def scratch_scene() -> Iterator[Scratch]:
    scratch = Scratch()
    try:
        yield scratch
    finally:
        scratch.remove()


@contextmanager
def suspended_handlers(*prefixes: str) -> Iterator[None]:
    """Switch off, for the block, the lists in `bpy.app.handlers` whose names start with one of the prefixes.

    Work in a scratch scene must not trigger the user's handlers.
    """
    lists = [getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers) if name.startswith(prefixes)]
    before = [list(handlers) for handlers in lists]
    try:
        for handlers in lists:
            handlers.clear()
        yield
    finally:
        for handlers, functions in zip(lists, before, strict=True):
            handlers[:0] = functions
