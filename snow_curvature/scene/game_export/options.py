"""The settings of an export for a game engine. Loads no NumPy."""

from ...setting import Setting, Values

# fmt: off
GAME_EXPORT = (
    Setting("max_triangles", "Triangle Budget", "whole", 100_000,
            "The most triangles that the snow in a GLB file may have. Snow that instances share counts once",
            100, 100_000_000, soft_high=1_000_000),
    Setting("with_objects", "Other Objects", "switch", True,
            "Also write all else that is visible to the GLB file, and not only the snow"),
)
# fmt: on


class GameOptions(Values):
    table = {setting.name: setting for setting in GAME_EXPORT}
