"""NumPy's archive format. It loads without pickling."""

from pathlib import Path
from typing import Any

import numpy as np

from ..parts import Part, joined


def write_npz(path: Path, parts: list[Part], metadata: dict[str, str]) -> None:
    whole, owner = joined(parts)
    arrays: dict[str, Any] = {"vertices": whole.vertices, "triangles": whole.triangles, **whole.values, **whole.colors}
    arrays |= {"object": owner, "object_names": [part.name for part in parts], **metadata}
    if whole.edge_mean is not None:
        arrays |= {"edges": whole.edges, "edge_mean": whole.edge_mean}
    with path.open("wb") as file:  # given a name, NumPy would add .npz to .NPZ
        np.savez(file, **arrays)
