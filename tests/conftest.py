import os
import tempfile
import typing
from pathlib import Path

import narrow_integers
import pytest
from hypothesis import settings

# Presets and extensions that tests write must not reach the developer's own Blender.
_USER_FOLDER = tempfile.TemporaryDirectory(prefix="snow-blender-")
os.environ["BLENDER_USER_RESOURCES"] = _USER_FOLDER.name

# Before any test imports PyMeshLab, whose own Embree library would keep bpy from loading.
import bpy  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--narrow-integers", action="store_true", help="count in 32 bits, as NumPy 1 does on Windows")


class _PlainFolders:
    """The extension's `__init__.py` would make pytest import the clone, which fails if its name has a dash."""

    @staticmethod
    def pytest_collect_directory(path, parent):
        return pytest.Dir.from_parent(parent, path=path)


def pytest_configure(config):
    config.pluginmanager.register(_PlainFolders())
    if config.getoption("--narrow-integers"):
        narrow_integers.install()


def pytest_unconfigure():
    """After a glTF export, bpy 4.2 crashes at exit unless the caches of `typing` are emptied first."""
    for clear in getattr(typing, "_cleanups", ()):
        clear()


@pytest.fixture
def samples():
    folder = os.environ.get("SNOW_CURVATURE_SAMPLES")
    if not folder:
        pytest.skip("SNOW_CURVATURE_SAMPLES does not name a folder of sample meshes")
    return Path(folder)


@pytest.fixture
def snow():
    """An empty scene's settings, with the add-on registered."""
    import snow_curvature

    snow_curvature.register()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene.snow_curvature


@pytest.fixture
def with_groups():
    """An empty scene that keeps the modifier's node groups between tests, since they take half a second to build."""
    import snow_curvature

    snow_curvature.register()
    if not bpy.context.scene.get("with_groups"):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bpy.context.scene["with_groups"] = True
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes])
