"""The mix-ins and helpers that the add-on's operators share."""

from collections.abc import Callable, Iterable
from typing import Any

import bpy

from ...geometry.options import OPTIONS, Options
from ...scene.migration import is_old, migrate
from ...scene.rollback import all_or_nothing
from ...scene.selection import chosen_meshes
from ...scene.settings import add_properties, shows_snow
from ...setting import Setting


class Reporting:
    """A mix-in: `run` does the work, and a failure with a known cause becomes a one-line report.

    After any failure, the changes that were noted with `scene.rollback` are taken back.
    """

    report: Callable[[set[str], str], None]
    poll_message_set: Callable[[str], None]

    @classmethod
    def require(cls, condition: object, remedy: str) -> bool:
        """Return whether the condition holds, for `poll`. If not, the disabled button's tooltip shows `remedy`."""
        if not condition:
            cls.poll_message_set(remedy)
        return bool(condition)

    @classmethod
    def require_object_mode(cls, context: bpy.types.Context) -> bool:
        return cls.require(context.mode == "OBJECT", "Switch to Object Mode")

    @classmethod
    def require_snow(cls, context: bpy.types.Context) -> bool:
        has_snow = any(map(shows_snow, context.scene.objects))
        return cls.require(has_snow, "There is no snow; click Let It Snow or Turn into Snow")

    @classmethod
    def require_record(cls, condition: object, remedy: str) -> bool:
        """Return what `require` does, or True in an old file, which has no ownership records until it is migrated."""
        return is_old(bpy.context.scene) or cls.require(condition, remedy)

    def run(self, context: bpy.types.Context) -> None:
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.guarded(lambda: self.run(context))

    def guarded(self, action: Callable[[], set[str] | None]) -> set[str]:
        try:
            migrate()  # without a window, nothing else may have had the chance
            with all_or_nothing():
                return action() or {"FINISHED"}
        except (ValueError, RuntimeError, OSError, MemoryError, ReferenceError) as error:
            self.report({"ERROR"}, str(error).strip() or "Out of memory")
            return {"CANCELLED"}


class OnMeshes(Reporting):
    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return cls.require(chosen_meshes(context), "Select a mesh")


class OnSnow(Reporting):
    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return cls.require_snow(context)


class InObjectMode(Reporting):
    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return cls.require_object_mode(context)


def takes_options(cls: type) -> type:
    """Give an operator the curvature options as properties; see `options_of`."""
    add_properties(cls, OPTIONS.values(), options={"SKIP_SAVE"})
    return cls


def options_of(operator: Any, context: bpy.types.Context) -> Options:
    """Return the curvature options passed to the operator. Those not passed are first set from the panel."""
    for name in OPTIONS:
        if not operator.properties.is_property_set(name):
            setattr(operator, name, getattr(context.scene.snow_curvature, name))
    return Options.read(operator)


def given_values(operator: Any, settings: Iterable[Setting]) -> dict[str, Any]:
    """Return the values of those of the settings that were passed to the operator."""
    return {one.name: getattr(operator, one.name) for one in settings if operator.properties.is_property_set(one.name)}


def report_kept(operator: Reporting, names: list[str]) -> None:
    if names:
        operator.report({"WARNING"}, f"Kept in the file, since you have changed it: {', '.join(names)}")
