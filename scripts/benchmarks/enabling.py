"""How long enabling the installed extension takes, beside one of Blender's own add-ons, each in a fresh process.

scripts/python scripts/benchmarks/enabling.py
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from build_extension import build_extension
from timing import print_table

INSTALL = (
    "import bpy; bpy.ops.extensions.package_install_files(filepath={!r}, repo='user_default', enable_on_install=False)"
)
ENABLE = """
import bpy, addon_utils, time
start = time.perf_counter()
assert addon_utils.enable({0!r}, default_set=True)
print("TOOK", 1000 * (time.perf_counter() - start))
addon_utils.disable({0!r})
"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"BLENDER_USER_RESOURCES": folder, "PYTHONDONTWRITEBYTECODE": ""}

        def run(script: str) -> str:
            return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)

        run(INSTALL.format(str(build_extension(Path(folder)))))
        rows = []
        for name, module in (
            ("Snow Curvature", "bl_ext.user_default.snow_curvature"),
            ("Node Wrangler", "node_wrangler"),
        ):
            first, *later = (float(run(ENABLE.format(module)).partition("TOOK")[2].split()[0]) for _ in range(4))
            rows.append([name, f"{first:.0f}", f"{min(later):.0f}"])
    print_table("Enabling, milliseconds", ["add-on", "first time", "later"], rows)
