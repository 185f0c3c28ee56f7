"""The settings of the readers, each declared once."""

from ..setting import Choice, Setting, Values

# fmt: off
DECIMAL = Setting("decimal", "Decimal Mark", "choice", "AUTO", "How the file writes fractions", choices=(
    Choice(0, "AUTO", "Automatic", "Tell from the numbers, and stop if they could be read either way"),
    Choice(1, "POINT", "Point", "1,234.5"),
    Choice(2, "COMMA", "Comma", "1.234,5"),
))

REFERENCE = (
    Setting("column", "Column", "text", "",
             "Its name, or its number from 1. Empty takes the one named like the compared values"),
    Setting("match", "Match By", "choice", "INDEX", "How rows find their vertices", choices=(
        Choice(0, "INDEX", "Index", "A row for each vertex, in order"),
        Choice(1, "POSITION", "Position", "By the columns x, y and z, in any order"),
    )),
)

TERRAIN = (
    Setting("cell_size", "Cell Size", "distance", 0.0,
             "The distance between a matrix's or an image's points. Zero takes the file's, or 1 if it has none",
             0, 1e9, soft_high=100),
    Setting("height_scale", "Height Scale", "number", 0.0,
             "Multiplies the heights. Zero leaves them, and makes white in an image a tenth of its width high",
             0, 1e9, soft_high=1000),
    Setting("no_data", "No-Data Value", "text", "", "A height, such as -9999, that marks a hole"),
    Setting("units", "Map Units", "choice", "AUTO", "What the file's horizontal coordinates are", choices=(
        Choice(0, "AUTO", "Automatic", "Degrees if they fit the globe and the terrain would otherwise be all cliffs"),
        Choice(1, "METERS", "Meters", "The same units as the heights"),
        Choice(2, "DEGREES", "Degrees", "Longitude and latitude, to be converted to meters"),
    )),
    Setting("table_layout", "Table Layout", "choice", "AUTO", "How a table holds the heights", choices=(
        Choice(0, "AUTO", "Automatic", "Tell from the header and the first two columns"),
        Choice(1, "XYZ", "XYZ Rows", "A row for each point"),
        Choice(2, "MATRIX", "Matrix", "A row for each line of the grid, the northern one first"),
    )),
    DECIMAL,
)
# fmt: on


class TerrainOptions(Values):
    table = {setting.name: setting for setting in TERRAIN}
