"""What the add-on's operators share."""

from collections.abc import Callable, Iterable
from typing import Any

import bpy

from ..constant import Constant
from ..geometry.options import OPTIONS, Options
from ..scene.selection import chosen_meshes
from ..scene.settings import add_properties


class Reporting:
    """A mix-in: `run` does the work, and a failure with a known cause becomes a one-line report."""

    report: Callable[[set[str], str], None]

    def run(self, context: bpy.types.Context) -> None:
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.guarded(lambda: self.run(context))

    def guarded(self, action: Callable[[], set[str] | None]) -> set[str]:
        try:
            return action() or {"FINISHED"}
        except (ValueError, RuntimeError, OSError, MemoryError) as error:
            self.report({"ERROR"}, str(error).strip() or "Out of memory")
            return {"CANCELLED"}


class OnMeshes(Reporting):
    poll_message_set: Callable[[str], None]

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if not chosen_meshes(context):
            cls.poll_message_set("Select a mesh")
            return False
        return True


class InObjectMode(Reporting):
    poll_message_set: Callable[[str], None]

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if context.mode != "OBJECT":
            cls.poll_message_set("Switch to Object Mode")
            return False
        return True


def takes_options(cls: type) -> type:
    """Give an operator the curvature options as properties; see `options_of`."""
    add_properties(cls, OPTIONS.values(), options={"SKIP_SAVE"})
    return cls


def options_of(operator: Any, context: bpy.types.Context) -> Options:
    """The options passed to the operator, and the panel's for the rest."""
    for name in OPTIONS:
        if not operator.properties.is_property_set(name):
            setattr(operator, name, getattr(context.scene.snow_curvature, name))
    return Options.read(operator)


def draw_constants(layout: bpy.types.UILayout, holder: Any, constants: Iterable[Constant], heading: str = "") -> None:
    layout.use_property_split = True
    column = layout.column(heading=heading)
    for constant in constants:
        row = column.row()
        row.active = constant.applies(holder)
        row.prop(holder, constant.name)
