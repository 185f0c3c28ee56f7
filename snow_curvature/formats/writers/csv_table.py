"""CSV output: a header, then a row per vertex."""

from pathlib import Path

import numpy as np

from ...geometry.arrays import blocks
from ...geometry.steps import Progress, Steps
from ..parts import Part, scalar_columns


def write_csv(path: Path, parts: list[Part], _metadata: dict[str, str]) -> Steps[None]:
    """Write a row for each vertex of each part. The format has no room for the metadata."""
    names = ["index", "x", "y", "z", *scalar_columns(parts[0])]
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join([*names, "object"]) + "\n")
        for part in parts:
            table = np.column_stack([np.arange(len(part.vertices)), part.vertices, *part.values.values()]) + 0.0
            row = "%d" + ",%.13g" * 3 + ",%.9g" * (len(names) - 4) + f",{text_cell(part.name).replace('%', '%%')}\n"
            for block in blocks(len(table)):
                file.write(row * (block.stop - block.start) % tuple(table[block].ravel().tolist()))
                yield Progress("Writing", block.stop / len(table))


def text_cell(text: str) -> str:
    """Return the text as a CSV cell: quoted where needed, and behind an apostrophe if a spreadsheet would run it."""
    if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")):
        text = "'" + text
    if any(character in text for character in ',;"\r\n\t'):
        return '"' + text.replace('"', '""') + '"'
    return text
