"""Finding x, y and the height in a table, and the grid or the surface that they lie on."""

import numpy as np
import pytest
from helpers import attribute
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from surveys import dome, imported, in_order, map_points, notes

from snow_curvature import compute_curvature
from snow_curvature.scene.data.meshes import read_triangles, read_vertices

pytestmark = pytest.mark.usefixtures("snow")
X, Y, Z = dome(7)
COLUMNS = {"X": X + 600_000, "Y": Y + 5_200_000, "Z": Z, "N": np.arange(49) + 1, "C": np.zeros(49), "S": np.hypot(X, Y)}
POINTS = in_order(np.column_stack([COLUMNS[name] for name in "XYZ"]))


@pytest.fixture
def table(tmp_path):
    def run(header, columns, name="in.csv", fmt="%.10g", **options):
        columns = [COLUMNS[letter] for letter in columns] if isinstance(columns, str) else columns
        np.savetxt(tmp_path / name, np.column_stack(columns), fmt, ",", header=header, comments="")
        return imported(tmp_path / name, **options)

    return run


@pytest.mark.parametrize(
    ("header", "columns", "said"),
    [
        ("fid,VALUE,xcoord,ycoord", "NZXY", "'VALUE'"),
        ("X,Y,fid,SAMPLE_1", "XYNZ", "'SAMPLE_1'"),
        ("OBJECTID,pointid,grid_code,POINT_X,POINT_Y", "NNZXY", "'grid_code'"),
        ("OID_,POINT_X,POINT_Y,POINT_Z,RASTERVALU", "NXYCZ", None),
        ("Unnamed: 0,y,x,band,spatial_ref,band_data", "NYXCCZ", "'band_data'"),
        (",Northing,Easting,Elevation (m),slope", "NYXZS", "'Elevation (m)'"),
        ("x,y,z,elev", "XYCZ", "'elev'"),
        ("x,y,z,elev", "XYZZ", "'z'"),
        ("x,y,nummer,epoch,surface", "XYNCZ", "'surface'"),
        ("", "NYXZ", "column 4"),
        ("", "NXYZC", "column 4"),
        ("", "ZXY", "column 1"),
        ("0,1,2", "XYZ", "column 3"),
        ("north_m,east_m,elev_m", "YXZ", "'elev_m'"),
    ],
)
def test_the_columns_are_found_and_named(table, header, columns, said):
    item = table(header, columns)
    assert map_points(item) == pytest.approx(POINTS, rel=0, abs=1e-3)
    assert f"the height is {said or repr('RASTERVALU')}" in notes(item)


@pytest.mark.parametrize(
    ("header", "columns"),
    [("x,y,dtm,dsm", "XYSZ"), ("x,y,a,b", "XYSZ"), ("", "XYSZ"), ("x,y,z,b", "XYCZ"), ("x,y,n,c", "XYNC"), ("", "XYN")],
)
def test_a_doubtful_height_stops_and_names_the_option(table, header, columns):
    with pytest.raises(RuntimeError, match="--height-column"):
        table(header, columns)
    if "Z" in columns:
        assert map_points(table(header, columns, height_column="4")) == pytest.approx(POINTS, rel=0, abs=1e-3)


def test_an_xyz_file_has_its_height_third(table):
    assert attribute(table("", "XYZS", "in.xyz"), "column_4") == pytest.approx(COLUMNS["S"])


def test_a_pivot_table_has_its_coordinates_on_its_sides(tmp_path):
    rows = np.column_stack([COLUMNS["Y"][::7], Z.reshape(7, 7)])
    np.savetxt(tmp_path / "a.csv", rows, "%.10g", ",", header=",".join(["y", *map(str, COLUMNS["X"][:7])]), comments="")
    assert map_points(imported(tmp_path / "a.csv")) == pytest.approx(POINTS, rel=0, abs=1e-3)


@pytest.mark.parametrize("marker", [-9999, -32768, -99999, -9999.9, 65535])
def test_usual_no_data_values_become_holes_unless_they_are_real(table, marker):
    columns = [X, Y, np.append(marker, Z[1:])]
    assert len((item := table("x,y,z", columns)).data.vertices) == 48
    assert f"{marker} (1 points) was taken for no data" in notes(item)
    assert len(table("x,y,z", columns, no_data="none").data.vertices) == 49
    assert len(table("x,y,z", [X, Y, marker + np.sign(-marker) * (Z - Z.min())]).data.vertices) == 49


@settings(suppress_health_check=list(HealthCheck))
@given(step=st.floats(1.3e-4, 2e-3), start=st.floats(5, 60), is_single=st.booleans())
def test_rounded_coordinates_go_back_onto_their_grid(table, step, start, is_single):
    x, y, _ = dome(31, step)
    plan = [(start + axis).astype(np.float32 if is_single else float) for axis in (x, y)]
    item = table("lon,lat,z", [*plan, 1e4 * (x + y)], fmt=["%.7f" if is_single else "%.4f"] * 2 + ["%.9f"])
    vertices = read_vertices(item.data)
    assert len(item.data.polygons) == 900
    assert np.abs(compute_curvature(vertices, read_triangles(item.data)).mean).max() < 1e-5  # a plane
    assert np.ptp(np.diff(vertices[:31, 0])) < 1e-3 * np.diff(vertices[:31, 0]).mean()


@pytest.mark.parametrize("digits", ["%.4f", "%.0f"])
def test_scattered_points_are_triangulated(table, digits):
    x, y = np.random.default_rng(0).uniform(-60, 60, (2, 3000)).round(int(digits[2]))
    z = 1500 - (x**2 + y**2) / 900
    item = table("", [np.arange(3000), y + 5_200_000, x + 600_000, z], fmt=["%d", digits, digits, "%.7f"])
    vertices = read_vertices(item.data)
    mean = compute_curvature(vertices, read_triangles(item.data), "quadric").mean
    assert len(vertices) == len(set(zip(x, y, strict=True))) and "triangulated" in notes(item)
    assert np.percentile(mean, [5, 95]) == pytest.approx(2 / 900, rel=0.04)
    assert min(face.normal.z for face in item.data.polygons) > 0.9  # no walls along the hull


def test_a_point_cloud_is_refused_as_one(table):
    points = np.random.default_rng(0).normal(size=(3, 300))
    with pytest.raises(RuntimeError, match="3D point cloud"):
        table("", list(points / np.linalg.norm(points, axis=0)), "in.xyz")


@pytest.mark.parametrize(
    ("header", "sizes"),
    [("x_ft,y_ft,elev_m", (0.3048, 0.3048, 1)), ("X,Y,ElevFt", (1, 1, 0.3048)), ("x (US ft),y,z", (1200 / 3937,) * 3)],
)
def test_units_in_the_header(table, header, sizes):
    assert map_points(table(header, "XYZ")) == pytest.approx(POINTS * sizes, rel=0, abs=1e-3)


@pytest.mark.parametrize(("header", "name"), [("", "in.xyz"), ("x,y,z,value", "in.csv")])
def test_level_ground_beside_other_values_is_doubtful(table, header, name):
    with pytest.raises(RuntimeError, match="--height-column"):
        table(header, [X, Y, 0 * X + 5, Z], name)


def test_scattered_columns_of_unknown_names_are_not_taken_for_axes(table):
    with pytest.raises(RuntimeError, match="--x-column"):
        table("elev,slope,aspect", list(np.random.default_rng(0).random((3, 50))))


def test_numbered_lines_with_gaps_stay_where_they_are(table):
    x, y = (axis.ravel() for axis in np.meshgrid([n for n in range(20) if n % 4 < 3], range(4)))
    assert map_points(table("row,col,elev", [x, y, x + 0.5 * y]))[:, 0] == pytest.approx(x)
