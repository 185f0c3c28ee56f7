"""The extension's entry point, which Blender looks for beside the manifest."""

from .snow_curvature import register, unregister

__all__ = ["register", "unregister"]
