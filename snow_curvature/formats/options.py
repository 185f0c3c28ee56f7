"""The settings of the file readers, each declared once."""

from ..constant import Choice, Constant

# fmt: off
DECIMAL = Constant("decimal", "Decimal Mark", "choice", "AUTO", "How the file writes fractions", choices=(
    Choice(0, "AUTO", "Automatic", "Tell from the numbers, and stop if they could be read either way"),
    Choice(1, "POINT", "Point", "1,234.5"),
    Choice(2, "COMMA", "Comma", "1.234,5"),
))

REFERENCE = (
    Constant("column", "Column", "text", "",
             "Its name, or its number from 1. Empty takes the one named like the compared values"),
    Constant("match", "Match By", "choice", "INDEX", "How rows find their vertices", choices=(
        Choice(0, "INDEX", "Index", "A row for each vertex, in order"),
        Choice(1, "POSITION", "Position", "By the columns x, y and z, in any order"),
    )),
)
# fmt: on
