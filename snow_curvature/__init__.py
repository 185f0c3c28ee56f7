"""Snow Curvature: exact mesh curvature, and real-time snow lit from it.

`compute_curvature` and `compare` need only NumPy. The other functions need Blender and import it when called.
"""

from os import PathLike
from typing import TYPE_CHECKING, Any

__all__ = ["compare", "compute_curvature", "register", "render_image", "unregister"]

if TYPE_CHECKING:
    from .geometry.comparison import compare
    from .geometry.curvature import compute_curvature


def __getattr__(name: str) -> Any:
    """Import NumPy on first use, not while Blender starts."""
    if name == "compute_curvature":
        from .geometry.curvature import compute_curvature

        return compute_curvature
    if name == "compare":
        from .geometry.comparison import compare

        return compare
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def register() -> None:
    """Add the settings, operators and panels to Blender. Does nothing if they are there."""
    from . import ui

    ui.register()


def unregister() -> None:
    from . import ui

    ui.unregister()


def render_image(filepath: str | PathLike[str], **options: Any) -> None:
    """Write the current scene's snow to a PNG file. For the options, see `drawing.pictures.save_picture`."""
    from .drawing.pictures import save_picture

    save_picture(filepath, **options)
