"""From an SRTM-sized GeoTIFF to a picture, by the command: time and peak memory.

scripts/python scripts/benchmarks/large_tile.py [OTHER_CHECKOUT]

With another checkout, such as that of release 1.0, the ratios are to its time for the small tile. Linux only.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from surveys import write_tiff
from timing import print_table

from snow_curvature.geometry.landscapes import ridged_noise

ROOT = Path(__file__).resolve().parents[2]


def run(checkout: Path, *arguments: object) -> tuple[float, float]:
    """Seconds and gigabytes."""
    start, environment = time.perf_counter(), os.environ | {"PYTHONPATH": str(checkout)}
    line = [sys.executable, "-m", "snow_curvature", *map(str, arguments)]
    _, status, usage = os.wait4(subprocess.Popen(line, cwd=checkout, env=environment).pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder, results = Path(name), {}
        small = 1000 + 8000 * ridged_noise(1, 1201, 0.5)
        large = small.repeat(3, 0).repeat(3, 1)[:3601, :3601] + np.random.default_rng(0).normal(size=(3601, 3601))
        for side, heights in ((1201, small), (3601, large)):
            write_tiff(folder / f"{side}.tif", heights.astype("f4"), compress="lzw")
        picture = ["-o", folder / "out.png"]
        for other in sys.argv[1:]:
            results["1201², the other"] = run(Path(other), "render", folder / "1201.tif", "--cell-size", 30, *picture)
        for side in (1201, 3601):
            results[f"{side}²"] = run(ROOT, "render", folder / f"{side}.tif", *picture)
    first = next(iter(results.values()))[0]
    rows = [
        [name, f"{seconds:.1f}", f"{seconds / first:.2f}×", f"{size:.2f}"] for name, (seconds, size) in results.items()
    ]
    print_table("A picture of a tile", ["tile", "seconds", "ratio", "GB"], rows)
