import bpy
import numpy as np
import pytest
import shapes
from helpers import command, read_csv, write_off
from PIL import Image
from sample_files import sample_file

from snow_curvature.scene.data.cutouts import read_cutouts
from snow_curvature.scene.data.meshes import read_vertices
from snow_curvature.scene.exchange.importing import open_file
from snow_curvature.scene.exchange.readers import READERS, SURFACE_READERS


def test_compute_writes_csv_quietly(tmp_path):
    shape = shapes.sphere(2, 3)
    write_off(tmp_path / "ball.off", shape)
    done = command("compute", "ball.off", "-o", "ball.csv", cwd=tmp_path)
    assert (done.returncode, done.stderr, done.stdout) == (0, "", "ball.csv: 642 vertices, nothing repaired\n")
    assert (tmp_path / "ball.csv").read_text().startswith("index,x,y,z,mean,gaussian,k1,k2")
    table = read_csv(tmp_path / "ball.csv")
    assert table["y"] == pytest.approx(shape.vertices[:, 1], abs=1e-6)
    assert table["mean"] == pytest.approx(0.5, rel=1e-3)


def test_render_follows_its_flags(tmp_path):
    write_off(tmp_path / "ball.off", shapes.sphere(2, 3))
    flags = ["--size", "64x48", "--model", "lambert", "--sun-elevation", "5", "--sun-azimuth", "90", "--transparent"]
    done = command("render", "ball.off", "-o", "ball.png", *flags, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    red = np.asarray(Image.open(tmp_path / "ball.png"), float)[..., 0]
    assert red.shape == (48, 64)
    assert red[24, 48] > red[24, 16] + 50


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["compute", "missing.obj", "-o", "out.csv"], "missing.obj: No such file"),
        (["compute", "bad.off", "-o", "out.csv"], "bad.off: line 3: 'x' is not a number"),
        (["render", "bad.ply", "-o", "out.png"], "bad.ply: "),
        (["compute", "ball.off", "-o", "nowhere/out.csv"], "nowhere/out.csv: the folder"),
        (["compute", "ball.off", "-o", "out.doc"], "out.doc: cannot write .doc"),
        (["render", "ball.off", "-o", "out.png", "--size", "90000x90000"], "outside the limits"),
        (["render", "ball.off", "-o", "out.png", "--sun-elevation", "100"], "between -90° and 90°"),
    ],
)
def test_errors_are_one_line(tmp_path, arguments, cause):
    write_off(tmp_path / "ball.off", shapes.sphere(1, 1))
    (tmp_path / "bad.off").write_text("OFF\n3 1 0\n0 0 x\n1 0 0\n0 1 0\n3 0 1 2\n")
    (tmp_path / "bad.ply").write_text("not a mesh")
    done = command(*arguments, cwd=tmp_path)
    assert done.returncode != 0
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert cause in done.stderr
    assert not list(tmp_path.glob("out*"))


@pytest.mark.parametrize("extension", [extension for extension in READERS if extension not in SURFACE_READERS])
def test_every_format_that_blender_reads(snow, tmp_path, extension):
    open_file(sample_file(tmp_path, extension))
    bpy.ops.snow_curvature.export(filepath=str(tmp_path / "out.csv"))
    assert read_csv(tmp_path / "out.csv")["mean"] == pytest.approx(0.5, rel=2e-3)


def test_obj_keeps_its_loose_vertices_and_axes(snow, tmp_path):
    (tmp_path / "loose.obj").write_text("v 9 8 7\nv 0 0 0\nv 1 0 0\nv 5 5 5\nv 0 1 0\nf 2 3 5\n")
    (item,) = open_file(tmp_path / "loose.obj")
    assert read_vertices(item.data).tolist() == [[9, 8, 7], [0, 0, 0], [1, 0, 0], [5, 5, 5], [0, 1, 0]]
    assert (len(item.data.edges), list(item.data.polygons[0].vertices)) == (3, [1, 2, 4])


def test_the_tutorials_scene_has_no_snow_yet(snow, tmp_path):
    assert command("demo", "-o", "winter.blend", cwd=tmp_path).returncode == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "winter.blend"))
    assert bpy.context.scene.camera
    assert not bpy.context.selected_objects
    assert "Snow" not in bpy.data.materials
    assert bpy.data.objects["Trail"].type == "CURVE"
    needles = bpy.data.objects["Spruce Needles"]
    assert 0 < read_cutouts(needles, needles.data).opacity.mean() < 0.5  # so its image was saved with it
    assert bpy.ops.snow_curvature.snowfall.poll()
