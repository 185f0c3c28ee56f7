"""Drivers that read the scene. They run no script, so they work in any Blender, also without the add-on."""

import bpy


def drive_from_scene(socket: bpy.types.NodeSocket, path: str, fallback: float, variable_name: str = "var") -> None:
    """Let a Value node's output follow a property of whichever scene is evaluated, or `fallback` if that has none."""
    socket.default_value = fallback
    driver = socket.driver_add("default_value").driver
    driver.type = "AVERAGE"
    variable = driver.variables.new()
    variable.name, variable.type = variable_name, "CONTEXT_PROP"
    target = variable.targets[0]
    target.context_property, target.use_fallback_value = "ACTIVE_SCENE", True
    target.data_path, target.fallback_value = path, fallback
