import bpy
import numpy as np
import pytest
from helpers import attribute, read_csv
from PIL import Image

from snow_curvature.formats.options import TerrainOptions
from snow_curvature.formats.readers.height_text import read_terrain
from snow_curvature.formats.readers.off import read_off
from snow_curvature.scene.data.images import write_exr
from snow_curvature.scene.data.meshes import read_vertices

ESRI = "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 2\nNODATA_value -9999\n1.5 2 3\n4 5 6.25\n"
XYZ = "x,y,z\n11,21,4\n13,21,5\n15,21,6.25\n11,23,1.5\n13,23,2\n15,23,3\n"
MATRIX = "1.5,2,3,7\n4,5,6.25,8\n"
POINTS = [[11, 21, 4], [13, 21, 5], [15, 21, 6.25], [11, 23, 1.5], [13, 23, 2], [15, 23, 3]]


@pytest.fixture
def read(tmp_path):
    def run(text, extension=".txt", encoding="utf-8", **options):
        path = tmp_path / f"in{extension}"
        path.write_bytes(text.encode(encoding))
        return read_off(path) if extension == ".off" else read_terrain(path, TerrainOptions(**options))

    return run


def points(mesh):
    return (mesh.vertices + mesh.offset).tolist()


@pytest.mark.parametrize(
    "text",
    [
        ESRI,
        ESRI.upper(),
        ESRI.replace("xllcorner 10", "XllCenter 11").replace("yllcorner 20", "yllcenter 21"),
        ESRI.replace("2 3\n4", "2\n3 4\n"),
        ESRI.replace(".", ","),
        ESRI.replace(" ", ";").replace(".", ","),
        ESRI.replace(" ", ","),
        ESRI.replace("cellsize 2", "dx 2\ndy 2"),
        "Survey 2024\n\n" + ESRI,
        XYZ,
        XYZ.replace(",", " ").removeprefix("x y z\n"),
        XYZ.replace(",", ";").replace(".", ","),
        XYZ.replace(",", "\t").replace(".", ","),
        XYZ.replace(",", " ").replace(".", ","),
        XYZ.replace("\n", ",\n"),
        XYZ.replace(",", " ").replace("x y z", "Two words"),
        "y,x,z\nm,m,m\n" + "".join(f"{y},{x},{z}\n" for x, y, z in POINTS),
        XYZ.replace("x,y,z", 'Survey, 2024\n\n"Easting (m)","Northing (m)",Elevation'),
        XYZ.replace("6.25", '"6,25"').replace("1.5", '"1,5"'),
    ],
)
def test_every_spelling_gives_the_same_grid(read, text):
    mesh = read(text)
    assert points(mesh) == POINTS
    assert mesh.corners.tolist() == [0, 1, 4, 3, 1, 2, 5, 4]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, line_end):
    for text in (ESRI, XYZ):
        assert points(read(("Höhe\n" + text).replace("\n", line_end), encoding=encoding)) == POINTS


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        "V1,V2,V3,V4\n" + MATRIX,
        "Title\n" + MATRIX,
        "Three word title\n" + MATRIX.replace(",", " "),
        '"a" "b" "c" "d"\n"1" 1.5 2 3 7\n"2" 4 5 6.25 8\n',
        "a,b,c,d\n-,-,-,-\n" + MATRIX,
        ",0,1,2,3\n0,1.5,2,3,7\n1,4,5,6.25,8\n",
        "1,5;2;3;7\n4;5;6,25;8\n",
    ],
)
def test_a_matrix_has_north_at_the_top(read, text):
    mesh = read(text, cell_size=10)
    assert (points(mesh)[0], points(mesh)[-1], len(mesh.vertices)) == ([-15, -5, 4], [15, 5, 7], 8)


def test_no_data_becomes_a_hole(read):
    for text in (ESRI.replace("6.25", "-9999"), XYZ.replace("15,21,6.25\n", ""), XYZ.replace("6.25", "NaN")):
        assert len(read(text).sizes) == 1
    assert len(read(MATRIX.replace("7", "")).sizes) == len(read(MATRIX, no_data="7").sizes) == 2


def test_degrees_become_meters(read):
    mesh = read(ESRI.replace("cellsize 2", "cellsize 0.001").replace("yllcorner 20", "yllcorner 60"))
    assert np.ptp(mesh.vertices[:, :2], axis=0) == pytest.approx([2 * 55.80, 111.41], rel=1e-3)
    small = "ncols 2\nnrows 2\ncellsize 0.001\n0 0.0001\n0.0002 0.0001\n"  # a scan in meters
    assert np.ptp(read(small).vertices[:, 0]) == pytest.approx(0.001)


def test_real_terrain(samples):
    mesh = read_terrain(samples / "srtm_colorado.asc", TerrainOptions())
    assert np.ptp(mesh.vertices[:, :2], axis=0) == pytest.approx([239 * 71.0, 143 * 92.53], rel=2e-3)
    assert mesh.vertices[-240, 2] == 2569  # the file's first value is the north-west corner
    assert len(read_terrain(samples / "volcano.csv", TerrainOptions()).vertices) == 87 * 61


def test_map_coordinates_keep_their_detail_and_extra_columns_come_along(snow, tmp_path):
    rows = [(500000.25 + x / 100, 4400000.5 + y / 100, 0.001 * x, x - y) for y in range(3) for x in range(3)]
    np.savetxt(tmp_path / "in.xyz", rows, "%.3f", header="X Y Z reference")
    bpy.ops.snow_curvature.import_surface(filepath=str(tmp_path / "in.xyz"))
    assert np.abs(read_vertices(bpy.context.object.data)).max() < 1
    assert attribute(bpy.context.object, "reference").tolist() == [row[3] for row in rows]
    bpy.ops.snow_curvature.export(filepath=str(tmp_path / "out.csv"))
    assert read_csv(tmp_path / "out.csv")["y"] == pytest.approx([row[1] for row in rows], rel=0, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ESRI.replace("4 5", "4 x"), "line 8: 'x' is not a number"),
        (ESRI.removesuffix("6.25\n"), "cut off: it has 5"),
        (ESRI + "7\n", "line 9: more values"),
        (ESRI.replace("cellsize 2", "cellsize 0"), "cellsize"),
        ("ncols 900000\nnrows 900000\ncellsize 1\n1 2 3\n", "810,000,000,000 cells are over the limit"),
        (XYZ + "11,21,9\n", "line 8: the same x and y as on line 2"),
        (XYZ.replace("13,21,5", "13,21"), "line 3: 2 values"),
        (XYZ.replace("11,21,4", "11,2l,4"), "line 2: '2l' is not a number"),
        ("1,234\t2,345\t3,456\t4,567\n" * 2, "line 1: '1,234' could have a decimal mark or a thousands separator"),
        ("0,1,2,3\n" + MATRIX, "line 1: these could be heights or column numbers"),
        ("1 2 3\n4 5 6\n7 9 8\n", "do not lie on a grid"),
        (XYZ.replace("13,21", "#DIV/0!,21"), "line 3: '#DIV/0!' is not a number"),
        ("\n \n", "empty"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(read, text, cause):
    with pytest.raises(ValueError, match=rf"in\.txt: .*{cause}"):
        read(text)


OFF = "OFF\n5 2 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0.5\n2 0 0\n4 0 1 2 3\n3 1 4 2\n"


@pytest.mark.parametrize(
    "text",
    [OFF, "# a\n" + OFF.replace("\n3", " # b\n\n3"), OFF.replace("OFF\n", "OFF"), OFF[4:], OFF[:-1] + " 255 0 0\n"],
)
def test_off(read, text):
    mesh = read(text, ".off")
    assert (mesh.vertices[3, 2], mesh.sizes.tolist(), mesh.corners.tolist()) == (0.5, [4, 3], [0, 1, 2, 3, 1, 4, 2])


def test_coff(read):
    mesh = read("COFF\n3 1 0\n0 0 0 255 0 0 255\n1 0 0 0 255 0 255\n0 1 0 0 0 51 255\n3 0 1 2\n", ".off")
    assert mesh.colors.tolist() == [[1, 0, 0, 1], [0, 1, 0, 1], [0, 0, 0.2, 1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (OFF.replace("4 2\n", "5 2\n"), "line 9: the index 5 is out of range"),
        (OFF[:-8], "cut off"),
        ("OFF\n9999999999 1 0\n", "over the limit"),
    ],
)
def test_bad_off(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, ".off")


def imported_heights(path, **options):
    bpy.ops.snow_curvature.import_surface(filepath=str(path), **options)
    assert not bpy.data.images
    return read_vertices(bpy.context.object.data)[:, 2]


@pytest.mark.parametrize(("extension", "dtype"), [(".png", np.uint16), (".png", np.uint8), (".tif", np.uint16)])
def test_integer_images_keep_every_level(snow, tmp_path, extension, dtype):
    levels = np.array([[1, 2, 3], [100, 101, 255]], dtype)
    Image.fromarray(levels).save(path := tmp_path / f"in{extension}")
    assert imported_heights(path, height_scale=np.iinfo(dtype).max) == pytest.approx(levels[::-1].ravel(), abs=1e-3)


def test_float_images_keep_their_values(snow, tmp_path):
    heights = np.array([[-3.125, 2569.001], [0.1, 7]], np.float32)
    write_exr(tmp_path / "in.exr", heights[::-1, :, None])
    Image.fromarray(heights).save(tmp_path / "in.tif")
    for name in ("in.exr", "in.tif"):
        assert np.array_equal(imported_heights(tmp_path / name), heights[::-1].ravel())


def test_a_color_image_is_refused(snow, tmp_path):
    Image.new("RGB", (4, 4), "red").save(tmp_path / "in.jpg")
    with pytest.raises(RuntimeError, match="greyscale"):
        imported_heights(tmp_path / "in.jpg")
