"""Each format is read back by someone else's reader."""

import csv
import json
import struct

import bpy
import numpy as np
import pymeshlab
import pytest
import pyvista
import shapes
import trimesh
from helpers import add_mesh, attribute

from snow_curvature.scene.exchange.writers import WRITERS

TORUS, BALL = shapes.torus(96, 48), shapes.sphere(0.25, 3)
NAMES = ["=A1", 'a<b, "é"\nend_header 100%']
GAUSSIAN = np.concatenate([TORUS.gaussian, BALL.gaussian])
COUNTS = [len(TORUS.mean), len(BALL.mean)]


@pytest.fixture
def export(snow, tmp_path):
    """Two objects with awkward names, whose Gaussian curvature runs from −4 to 16."""
    ball = add_mesh(BALL, NAMES[1])
    ball.location, ball.scale = (0, 0, 3), (-1, 1, 1)
    add_mesh(TORUS, NAMES[0])
    ball.select_set(True)

    def run(extension, **options):
        path = tmp_path / f"out{extension}"
        assert bpy.ops.snow_curvature.export(filepath=str(path), **options) == {"FINISHED"}
        return path

    return run


def assert_gaussian(values, expected=GAUSSIAN):
    assert np.ravel(values) == pytest.approx(expected, rel=0.01, abs=0.01)


def test_csv(export):
    with export(".csv", with_directions=True).open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert_gaussian([float(row["gaussian"]) for row in rows])
    assert [rows[0]["object"], rows[-1]["object"]] == ["'=A1", NAMES[1]]
    assert (rows[COUNTS[0]]["index"], "direction_1_z" in rows[0]) == ("0", True)


def test_npz(export):
    data = np.load(export(".npz", method="CORRECTED", radius=0.01, with_edge_mean=True), allow_pickle=False)
    assert data["object_names"].tolist() == NAMES
    assert np.bincount(data["object"]).tolist() == COUNTS
    assert (data["method"], data["radius"], data["sign_convention"]) == ("corrected", "0.01", "convex-positive")
    assert "1 m" in str(data["units"])
    assert len(data["edges"]) == len(data["edge_mean"]) == 1.5 * len(data["triangles"])
    assert trimesh.Trimesh(data["vertices"], data["triangles"]).split()[-1].volume > 0  # although it is mirrored


def test_ply(export):
    path = export(".ply")
    mesh = trimesh.load(path, process=False)
    assert_gaussian(mesh.metadata["_ply_raw"]["vertex"]["data"]["gaussian"])
    assert np.ptp(mesh.visual.vertex_colors[:, 2]) > 100
    meshes = pymeshlab.MeshSet()
    meshes.load_new_mesh(str(path))
    assert meshes.current_mesh().vertex_scalar_array()[: COUNTS[0]] == pytest.approx(TORUS.mean, abs=0.01)
    header = path.read_bytes().split(b"end_header")[0].decode("ascii").splitlines()
    assert "comment method: meyer" in header
    assert [json.loads(line.split(": ", 1)[1]) for line in header if line.startswith("comment object")] == NAMES


def test_vtp(export):
    mesh = pyvista.read(export(".vtp", with_directions=True))
    assert_gaussian(mesh["gaussian"])
    fields = mesh.GetFieldData()
    assert [fields.GetAbstractArray("object_names").GetValue(index) for index in (0, 1)] == NAMES
    assert fields.GetAbstractArray("sign_convention").GetValue(0) == "convex-positive"
    assert (mesh.n_cells, mesh["direction_1"].shape) == (len(TORUS.triangles) + len(BALL.triangles), (sum(COUNTS), 3))
    assert np.bincount(mesh["object"]).tolist() == COUNTS


def test_glb(export):
    path = export(".glb")
    scene = trimesh.load(path, process=False)
    torus = scene.geometry[scene.graph[NAMES[0]][1]]
    cosine = (np.hypot(torus.vertices[:, 0], torus.vertices[:, 2]) - 1) / 0.4  # glTF has Y up
    assert_gaussian(torus.vertex_attributes["_CURVATURE_GAUSSIAN"], cosine / 0.4 / (1 + 0.4 * cosine))
    content = path.read_bytes()
    tree = json.loads(content[20 : 20 + struct.unpack_from("<I", content, 12)[0]])
    assert sorted(node["name"] for node in tree["nodes"]) == NAMES
    assert tree["nodes"][0]["extras"]["snow_curvature_export"]["method"] == "meyer"
    assert "COLOR_0" in tree["meshes"][0]["primitives"][0]["attributes"]


def test_blend(export, snow):
    snow.gain_amount = 1.25
    bpy.ops.wm.open_mainfile(filepath=str(export(".blend")))
    assert sorted(item.name for item in bpy.context.scene.objects) == NAMES
    assert_gaussian(attribute(bpy.data.objects[NAMES[0]], "curvature_gaussian"), TORUS.gaussian)
    assert bpy.data.objects[NAMES[0]]["snow_curvature_export"]["sign_convention"] == "convex-positive"
    assert bpy.context.scene.snow_curvature.gain_amount == 1.25


@pytest.mark.parametrize("extension", [name for name, writer in WRITERS.items() if not writer.takes_raster])
def test_exporting_changes_nothing_in_the_scene(export, extension):
    def state():
        objects = [(item.name, item.select_get(), len(item.data.attributes)) for item in bpy.data.objects]
        return objects, len(bpy.data.meshes), len(bpy.data.scenes), bpy.context.scene.name, bpy.context.object.name

    before = state()
    assert export(extension).stat().st_size > 1000
    assert state() == before


@pytest.mark.parametrize("extension", [name for name, writer in WRITERS.items() if not writer.takes_raster])
def test_an_extension_in_capitals(export, tmp_path, extension):
    assert export(extension.upper()).stat().st_size > 1000
    assert len(list(tmp_path.iterdir())) == 1


def test_the_open_file_is_not_replaced(export, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "out.blend"))
    with pytest.raises(RuntimeError, match="this is the open file"):
        export(".blend")


def test_a_blend_export_takes_the_snow_material_but_nothing_else(export):
    bpy.ops.snow_curvature.add_material()
    add_mesh(BALL, "Bystander").select_set(False)
    bpy.context.view_layer.objects.active = bpy.data.objects[NAMES[0]]
    bpy.ops.wm.open_mainfile(filepath=str(export(".blend")))
    (item,) = bpy.data.objects
    assert (item.active_material.name, item["snow_curvature_scale"] > 0) == ("Snow", True)
