"""Build and validate the extension's zip with Blender's own packer, which the bpy wheel carries."""

import argparse
import hashlib
import importlib.util
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WHEEL_HASHES = {"tifffile": "e8be15c94273113d31ecb7aa3a39822189dd11c4967e3cc88c178f1ad2fd1170"}


def fetch_wheel(path: Path) -> None:
    package, version, *_ = path.name.split("-")
    if not path.exists():
        arguments = ["download", "-q", "--no-deps", "--only-binary=:all:", "-d", path.parent, f"{package}=={version}"]
        done = subprocess.run([sys.executable, "-m", "pip", *arguments], capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
    if hashlib.sha256(path.read_bytes()).hexdigest() != WHEEL_HASHES[package]:
        sys.exit(f"{path} is not the expected file; delete it to fetch it again.")


def build_extension(folder: Path) -> Path:
    spec = importlib.util.find_spec("bpy")
    if spec is None or spec.origin is None:
        sys.exit("This needs the bpy wheel; scripts/demo installs it.")
    wheel = next(parent for parent in Path(spec.origin).parents if parent.name == "bpy" and any(parent.glob("?.?")))
    packer = next(wheel.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))
    archive = folder / f"{manifest['id']}-{manifest['version']}.zip"
    for name in manifest["wheels"]:
        fetch_wheel(ROOT / name)
    folder.mkdir(parents=True, exist_ok=True)
    for arguments in (["build", "--source-dir", ROOT, "--output-filepath", archive], ["validate", archive]):
        done = subprocess.run([sys.executable, packer, *arguments], capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stdout + done.stderr)
    return archive


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "dist", help="where the zip goes")
    print(build_extension(parser.parse_args().folder.resolve()))
