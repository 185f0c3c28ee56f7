"""The memory that a vertex takes at the peak of a command, for the guard that refuses a terrain before the work.

The figures are in bytes: the growth of the worker on grids of half a million to four million vertices, rounded up.
"""

from ..geometry.options import Options

_OF_COMMAND = {"compute": 700, "bake": 1200}
_OF_OTHER_COMMANDS = 850
_OF_FORMAT = {".ply": 100, ".vtp": 150, ".glb": 1900}
_TO_AVERAGE_OR_FIT, _OF_DIRECTIONS, _OF_EDGES, _OF_SNOW_DEPTH = 400, 100, 550, 500
_OF_GLB_COLUMN = 70


def bytes_per_vertex(command: str, options: Options, extension: str) -> int:
    total = _OF_COMMAND.get(command, _OF_OTHER_COMMANDS)
    total += _TO_AVERAGE_OR_FIT * (options.radius > 0 or options.method in ("QUADRIC", "CORRECTED"))
    if command != "compute":
        return total
    total += _OF_DIRECTIONS * (options.with_directions or options.with_terrain_curvatures)
    total += _OF_EDGES * options.with_edge_mean + _OF_SNOW_DEPTH * options.with_snow_depth
    if extension == ".glb":
        columns = options.with_shape_index + options.with_curvedness + options.with_snow_depth
        total += _OF_GLB_COLUMN * (columns + 6 * options.with_directions + 3 * options.with_terrain_curvatures)
    return total + _OF_FORMAT.get(extension, 0)
