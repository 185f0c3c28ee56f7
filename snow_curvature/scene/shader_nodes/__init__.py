"""The shader node groups of the snow and the sky."""

from ..ownership.materials import NODE

__all__ = ["EXPORT_NODE", "NODE"]
EXPORT_NODE = "Snow for Exports"  # the name of the Principled BSDF that exporters read in the snow's place
