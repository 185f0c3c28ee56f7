"""Binary PLY with float properties. Its `quality`, which MeshLab shows, is the mean curvature."""

import json
from pathlib import Path

import numpy as np

from ..parts import Part, joined, scalar_columns

_TYPE_NAMES = {"<f8": "double", "<f4": "float", "u1": "uchar", "<i4": "int"}


def write_ply(path: Path, parts: list[Part], metadata: dict[str, str]) -> None:
    whole, owner = joined(parts)
    columns = [(axis, "<f8", values) for axis, values in zip("xyz", whole.vertices.T, strict=True)]
    colors = np.rint(255 * whole.colors["mean_color"])
    columns += [(name, "u1", values) for name, values in zip(("red", "green", "blue"), colors.T, strict=True)]
    columns += [(name, "<f4", values) for name, values in scalar_columns(whole).items()]
    columns += [("quality", "<f4", whole.values["mean"]), ("object", "<i4", owner)]
    faces = np.empty(len(whole.triangles), [("size", "u1"), ("corners", "<i4", 3)])
    faces["size"], faces["corners"] = 3, whole.triangles
    header = [
        "ply",
        "format binary_little_endian 1.0",
        *(f"comment {key}: {value}" for key, value in metadata.items()),
        *(f"comment object {index}: {_one_line(part.name)}" for index, part in enumerate(parts)),
        f"element vertex {len(owner)}",
        *(f"property {_TYPE_NAMES[kind]} {name}" for name, kind, _ in columns),
        f"element face {len(faces)}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    with path.open("wb") as file:
        file.write("\n".join(header).encode("ascii"))
        file.write(np.rec.fromarrays([values for *_, values in columns], dtype=[item[:2] for item in columns]).data)
        file.write(faces.data)


def _one_line(name: str) -> str:
    """Return the name as an ASCII JSON string, with end_header escaped: some readers look for it anywhere in a line."""
    return json.dumps(name).replace("end_header", "end\\u005fheader")
