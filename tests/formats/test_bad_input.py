"""One line that names the file and the cause, no traceback, and nothing lost."""

import os
import struct
import subprocess
import sys
import tracemalloc
import zlib
from contextlib import suppress

import bpy
import numpy as np
import pytest
import shapes
from helpers import ROOT, add_mesh, command, python, view_from, write_off
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sample_files import sample_file

from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.resources import Target
from snow_curvature.drawing.renderer import Output, Renderer
from snow_curvature.formats.files import FileError, naming
from snow_curvature.formats.options import TerrainOptions
from snow_curvature.formats.readers.preset_file import read_preset
from snow_curvature.formats.readers.reference import read_reference
from snow_curvature.lighting.look import Look
from snow_curvature.lighting.settings import LOOK_SETTINGS, MODEL_SETTINGS
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.cache.scene_cache import SceneCache
from snow_curvature.scene.exchange.importing import open_file, read_surface
from snow_curvature.scene.exchange.readers import READERS, SURFACE_READERS
from snow_curvature.scene.exchange.writers import WRITERS


def png_header(width, height):
    chunk = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n\0\0\0\r" + chunk + struct.pack(">I", zlib.crc32(chunk)) + b"\0\0\0\0IEND\xaeB`\x82"


def named(reader):
    def read(path):
        with naming(path):
            reader(path)

    return read


def our_part(reader):
    """What parses the file before Blender does, or in its place."""
    if getattr(reader, "recentre", None):
        return named(lambda path: (reader.check(path), reader.recentre(path.read_bytes())))
    return named(reader.check) if reader.check else lambda path: read_surface(reader, path, TerrainOptions())


# A name, the content if it is not the extension's sample file, and the function that reads it.
FUZZED = {
    **{
        f"N44W072{extension}": (None, our_part(reader))
        for extension, reader in READERS.items()
        if reader.check or extension in SURFACE_READERS
    },
    "text.ply": (
        b"ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nend_header\n1\n",
        our_part(READERS[".ply"]),
    ),
    "map.ply": (
        b"ply\nformat ascii 1.0\nelement vertex 2\n%bend_header\n6e5 5e6 1\n6e5 5e6 2\n"
        % b"".join(b"property double %c\n" % axis for axis in b"xyz"),
        our_part(READERS[".ply"]),
    ),
    "map.obj": (b"v 6e5 5e6 0\nv 600001 5e6 0\nv 6e5 5000001 0\nf 1 2 3\n", our_part(READERS[".obj"])),
    "grass.asc": (
        b"north:4N\nsouth:0\neast:6\nwest:0\nrows:2\ncols:3\n1 2 *\n4 5 6\n",
        our_part(READERS[".asc"]),
    ),
    "scattered.xyz": (b"x y z\n0 0 1\n9 1 2\n2 8 1\n7 7.5 3\n4 3 2\n", our_part(READERS[".xyz"])),
    "faces.obj": (b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1/1 2/1 -1/1 # one\n", our_part(READERS[".obj"])),
    "reference.txt": (
        b"index,x,y,z,mean\n0,1,2,3,4\n1,2,3,4,5\n",
        lambda path: read_reference(path, "", "MEAN", False),
    ),
    "preset.py": (b"import bpy\nbpy.context.scene.snow_curvature.albedo = (1, 0.5, 0)\n", named(read_preset)),
    "preset.json": (b'{"albedo": [1, 0.5, 0]}', named(read_preset)),
}
WORDS = [
    b"",
    b"\n",
    b" ",
    b",",
    b";",
    b'"',
    b"#",
    b"-",
    b"0",
    b"-1",
    b".",
    b"nan",
    b"inf",
    b"1e308",
    b"1e-320",
    b"9" * 25,
]
EDITS = st.lists(
    st.tuples(st.integers(0, 99), st.integers(0, 6), st.sampled_from(WORDS) | st.binary(max_size=4)), max_size=5
)


@pytest.fixture
def original(snow, tmp_path, name):
    return FUZZED[name][0] or sample_file(tmp_path, (tmp_path / name).suffix).read_bytes()


@pytest.mark.parametrize("name", FUZZED)
@settings(max_examples=int(os.environ.get("SNOW_CURVATURE_FUZZ", 150)), suppress_health_check=list(HealthCheck))
@given(edits=EDITS, length=st.none() | st.integers(0, 99))
def test_a_garbled_file_is_read_or_refused_by_name(tmp_path, name, original, edits, length):
    data, read = original, FUZZED[name][1]
    for place, removed, inserted in edits:
        place %= len(data) + 1
        data = data[:place] + inserted + data[place + removed :]
    (tmp_path / name).write_bytes(data[:length])
    with suppress(FileError):
        mesh = read(tmp_path / name)
        if hasattr(mesh, "corners"):
            assert np.isfinite(mesh.vertices.astype(np.float32)).all()
            assert 0 <= mesh.corners.min() <= mesh.corners.max() < len(mesh.vertices)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.asc", b"ncols 900000\nnrows 900000\ncellsize 1\n1 2\n", "over the limit"),
        ("a.png", png_header(900_000, 900_000), "over the limit"),
        ("a.off", b"OFF\n90000000 90000000 0\n0 0 0\n", "cut off"),
        ("a.ply", b"ply\nformat ascii 1.0\nelement vertex 90000000\nproperty float x\nend_header\n1\n", "cut off"),
        ("a.stl", bytes(80) + struct.pack("<I", 2**31) + bytes(50), "cut off"),
        ("a.stl", b"solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\n", "cut off"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1/1 2/1 9/1\n", "index 9, out of range"),
        ("a.obj", b"", "empty"),
        ("a.obj", b"\x01\x02 garbage", "no mesh"),
        ("a.glb", b"glTF\x02\0\0\0\xff\0\0\0", "could not read"),
        ("a.fbx", b"Kaydara FBX Binary", "could not read"),
        ("a.blend", b"BLENDER-v402", "could not read"),
        ("a.png", png_header(4, 4), "could not"),
    ],
)
def test_refused_at_once(snow, tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    tracemalloc.start()
    try:
        with pytest.raises(FileError, match=f"{name}: .*{cause}") as caught:
            open_file(tmp_path / name)
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()
    assert "\n" not in str(caught.value)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on file size")
def test_a_full_disk_leaves_the_old_files(tmp_path, tmp_path_factory):
    np.savetxt(grid := tmp_path_factory.mktemp("in") / "a.txt", np.random.default_rng(0).random((33, 33)))
    names = [*(f"out{extension}" for extension in WRITERS), "out.png", "out.exr"]
    for name in names:
        (tmp_path / name).write_text("precious")
    script = f"""
import bpy, os, resource, signal, snow_curvature
snow_curvature.register()
snow = bpy.ops.snow_curvature
snow.import_surface(filepath={str(grid)!r})
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
for name in {names!r}:
    try:
        path = os.path.abspath(name)
        snow.bake_texture(filepath=path, size=128) if name[-3:] in ("png", "exr") else snow.export(filepath=path)
    except RuntimeError as error:
        print("REFUSED", repr(str(error).strip()))
"""
    errors = [line for line in python("-c", script, cwd=tmp_path).stdout.splitlines() if line.startswith("REFUSED")]
    assert len(errors) == len(names)
    for name, error in zip(names, errors, strict=True):
        assert f"{name}: " in error and "\\n" not in error, error
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(names, "precious")


def test_an_unwritable_destination(snow, tmp_path):
    add_mesh(shapes.sphere(1, 1))
    (tmp_path / "folder.csv").mkdir()
    for path, cause in ((tmp_path / "folder.csv", "is a folder"), (tmp_path / "no" / "a.csv", "does not exist")):
        with pytest.raises(RuntimeError, match=cause):
            bpy.ops.snow_curvature.export(filepath=str(path))


def test_a_blend_files_scripts_never_run(snow, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w').close()"
    item = add_mesh(shapes.sphere(1, 1))
    text = bpy.data.texts.new("startup.py")
    text.write(code)
    text.use_module = True
    item.driver_add("location", 0).driver.expression = f"__import__('io').{code} or 0"
    path = str(tmp_path / "in.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    (tmp_path / "ran").unlink(missing_ok=True)
    assert command("render", path, "-o", "out.png", "--size", "8x8", "--frames", "1:2", cwd=tmp_path).returncode == 0
    assert not (tmp_path / "ran").exists()
    # bpy 4.5 hangs at a normal exit once a file's script has run.
    python("-c", f"import bpy, os; bpy.ops.wm.open_mainfile(filepath={path!r}, use_scripts=True); os._exit(0)")
    assert (tmp_path / "ran").exists()  # the trap does work


@pytest.mark.skipif(sys.platform != "linux", reason="hides the driver from EGL")
def test_without_a_gpu_computing_works_and_drawing_says_why_not(tmp_path):
    write_off(tmp_path / "ball.off", shapes.sphere(1, 1))
    hidden = {"cwd": tmp_path, "__EGL_VENDOR_LIBRARY_FILENAMES": "none.json"}
    assert command("compute", "ball.off", "-o", "out.glb", **hidden).returncode == 0
    done = command("render", "ball.off", "-o", "out.png", **hidden)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "needs a GPU driver" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="finds the worker through /proc")
def test_a_crash_costs_only_one_file(tmp_path):
    for name in "ab":
        write_off(tmp_path / f"{name}.off", shapes.sphere(1, 1))
    arguments = [
        sys.executable,
        "-m",
        "snow_curvature",
        "compute",
        tmp_path / "a.off",
        tmp_path / "b.off",
        "-o",
        tmp_path,
    ]
    with subprocess.Popen(arguments, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        while subprocess.run(["pkill", "-KILL", "-P", str(process.pid), "-f", "spawn_main"]).returncode:
            assert process.poll() is None
        printed, errors = process.communicate()
    assert ("a.off: Blender crashed" in errors, "b.csv" in printed, process.returncode) == (True, True, 1)


def extremes(settings):
    for setting in settings:
        if setting.kind == "color":
            yield from ({setting.name: (end,) * 3} for end in (0, 1))
        elif setting.kind not in ("choice", "text", "switch"):
            yield from ({setting.name: end} for end in (setting.low, setting.high))


OWNED = {setting for settings in MODEL_SETTINGS.values() for setting in settings}
SHARED = [setting for setting in LOOK_SETTINGS.values() if setting not in OWNED]


@pytest.mark.parametrize(
    "base", [*({"model": name} for name in MODEL_SETTINGS), {"view": "MEAN", "range_mode": "MANUAL"}], ids=str
)
def test_every_constant_at_either_end_gives_a_finite_picture(snow, base):
    add_mesh(shapes.blob(0, 3), show=True)
    start = Look(auto_scale=False, enhance=True, limit_curvature=False, shadow_resolution=256, **base)
    changes = list(extremes([*MODEL_SETTINGS[start.model], *SHARED]))
    if start.model != "NATURAL":
        changes = [change for change in changes if "shadow_resolution" not in change]  # slow, and the same for all
    depsgraph, scene_cache, view = (
        bpy.context.evaluated_depsgraph_get(),
        SceneCache(),
        view_from((1, -4, 1), size=(24, 24)),
    )

    def failures():
        renderer, target, failed = Renderer(), Target(24, 24, depth=True), []
        for change in changes:
            look = start.replace(**change)
            for linear in (True, False):
                with target.bound():
                    renderer.draw(
                        measured_placements(depsgraph, look, scene_cache), look, view, Output(sky=True, linear=linear)
                    )
                failed += [change] * (not np.isfinite(target.read()).all())
        return failed

    assert with_gpu(failures) == []
