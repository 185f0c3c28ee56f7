import ast
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile

import numpy as np
import pytest
from build_extension import build_extension
from helpers import ROOT, python
from PIL import Image
from surveys import write_tiff

PACKAGE = ROOT / "snow_curvature"
LAYERS = {
    "setting": 0,
    "lazy": 0,
    "geometry": 1,
    "formats": 2,
    "lighting": 2,
    "scene": 3,
    "drawing": 4,
    "ui": 5,
    "command": 5,
}
# Each may import those before it.
SCENE_ORDER = (
    *("callbacks", "rollback", "selection", "settings", "data", "nodes", "ownership", "library_overrides", "copies"),
    *("looks", "modifier", "shader_nodes", "curvature", "cache", "sync", "material", "render", "snowfall"),
    *("tracks", "icicles", "flakes", "upkeep", "migration", "exchange", "baking", "game_export"),
)
BLENDER_MODULES = {"bpy", "bpy_extras", "bl_operators", "blf", "bmesh", "gpu", "gpu_extras", "mathutils"}


def imports(path):
    """The outside modules, and this package's layers, that a file imports."""
    folders = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and (node.level == 0 or node.level > len(folders)):
            yield node.module.split(".")[0]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    paths = [*(PACKAGE / layer).rglob("*.py"), *PACKAGE.glob(f"{layer}.py")]
    assert paths
    for path in paths:
        for name in imports(path):
            assert LAYERS.get(name, -1) < LAYERS[layer], f"{path.name} imports {name}"
            assert name != "snow_curvature", f"{path.name} names the package, whose name differs in an extension"
            assert LAYERS[layer] >= LAYERS["scene"] or name not in BLENDER_MODULES, f"{path.name} imports {name}"


def scene_imports(path):
    """The modules and folders of `scene` that one of its files imports."""
    here = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (*here[: len(here) + 1 - node.level], *(node.module or "").split("."))
            for target in ((*filter(None, base), alias.name) for alias in node.names):
                if target[0] == "scene":
                    yield target[1]


def test_the_folders_of_scene_import_one_way():
    for path in (PACKAGE / "scene").rglob("*.py"):
        own = path.relative_to(PACKAGE / "scene").with_suffix("").parts[0]
        for name in set(scene_imports(path)) - {own}:
            assert SCENE_ORDER.index(name) < SCENE_ORDER.index(own), f"{own}/{path.name} imports {name}"


def test_the_array_api_needs_no_blender():
    done = python("-c", "import sys; from snow_curvature import compute_curvature; print('bpy' in sys.modules)")
    assert done.stdout == "False\n"


def test_versions_agree():
    manifest, project = (
        tomllib.loads((ROOT / name).read_text()) for name in ("blender_manifest.toml", "pyproject.toml")
    )
    assert manifest["version"] == project["project"]["version"]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return build_extension(tmp_path_factory.mktemp("zip"))


def test_the_zip_has_only_what_runs(archive):
    names = {name for name in zipfile.ZipFile(archive).namelist() if not name.endswith("/")}
    sources = {path.relative_to(ROOT).as_posix() for path in [*PACKAGE.rglob("*.py"), *ROOT.glob("shaders/*/*")]}
    shipped = {name for name in sources if "/command/" not in name and not name.endswith(("cli.py", "__main__.py"))}
    assert names == shipped | {
        "__init__.py",
        "blender_manifest.toml",
        "LICENSE",
        "wheels/tifffile-2026.3.3-py3-none-any.whl",
    }


def test_the_zip_installs_and_works_as_an_extension(archive, tmp_path):
    script = f"""
import bpy
bpy.ops.extensions.package_install_files(filepath={str(archive)!r}, repo="user_default", enable_on_install=True)
snow = bpy.ops.snow_curvature
snow.add_terrain(resolution=33), snow.compute(), snow.show_snow()
bpy.context.scene.render.resolution_percentage = 5
snow.render_image(filepath={str(tmp_path / "out.png")!r}, use_camera=False)
snow.import_surface(filepath={str(write_tiff(tmp_path / "a.tif", np.ones((3, 3))))!r})
print(bpy.types.SNOW_CURVATURE_PT_main.__module__)
import pathlib
assert list(pathlib.Path("extensions").rglob("tifffile.py"))  # Blender removes it again with the add-on
bpy.ops.preferences.addon_disable(module="bl_ext.user_default.snow_curvature")
"""
    done = python("-c", script, cwd=tmp_path, PYTHONPATH="", BLENDER_USER_RESOURCES=str(tmp_path))
    assert done.returncode == 0, done.stderr
    assert "bl_ext.user_default.snow_curvature" in done.stdout
    assert Image.open(tmp_path / "out.png").size == (96, 54)


@pytest.mark.parametrize("route", ["wheel", "git"])
@pytest.mark.exhaustive
def test_pip_installs_a_command_that_runs_anywhere(tmp_path, route):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "dist", "docs", "*.egg-info"))
    if route == "wheel":
        assert python("-m", "build", "--outdir", tmp_path, source).returncode == 0
        (requirement,) = tmp_path.glob("*.whl")
    else:
        for arguments in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "All"]):
            subprocess.run(["git", *arguments], cwd=source, check=True, capture_output=True)
        requirement = f"git+{source.as_uri()}"
    done = python("-m", "pip", "install", "--no-deps", "--target", site, requirement, PYTHONPATH="")
    assert done.returncode == 0, done.stderr
    shutil.rmtree(source)
    program = site / "bin" / ("snow-curvature.exe" if sys.platform == "win32" else "snow-curvature")
    flags = ["--size", "64x36", "--samples", "1", "--max-vertices", "10000"]
    done = python(program, "demo", "-o", "demo.png", *flags, cwd=tmp_path, PYTHONPATH=str(site))
    assert (done.returncode, done.stderr) == (0, "")
    low, high = Image.open(tmp_path / "demo.png").convert("L").getextrema()
    assert high > low + 50


def test_a_script_that_registers_and_draws_exits_cleanly(tmp_path):
    script = """
import bpy, snow_curvature
snow_curvature.register()
bpy.ops.snow_curvature.add_terrain(resolution=9), bpy.ops.snow_curvature.show_snow()
snow_curvature.render_image("out.png", size=(16, 16), samples=1)
"""
    assert python("-c", script, cwd=tmp_path).returncode == 0


def test_every_script_can_be_imported():
    names = [path.stem for path in (ROOT / "scripts").rglob("*.py")]
    folders = [ROOT, ROOT / "tests/support", *{path.parent for path in (ROOT / "scripts").rglob("*.py")}]
    done = python("-c", f"import bpy, {', '.join(names)}", PYTHONPATH=os.pathsep.join(map(str, folders)))
    assert (len(names) > 5, "Traceback" in done.stderr) == (True, False), done.stderr
