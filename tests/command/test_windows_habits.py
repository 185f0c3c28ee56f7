"""Shells that expand nothing, output in a legacy encoding, and files that are locked or have two names."""

import os
from pathlib import Path

import pytest
import shapes
from helpers import command, write_off

from snow_curvature.command.arguments import parse_arguments
from snow_curvature.command.tasks import plan_tasks
from snow_curvature.formats.files import FileError, replacing


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scans [2]").mkdir()
    for name in ("b.ply", "a.ply", "c.off", ".hidden.ply", "scans [2]/d.ply"):
        Path(name).touch()

    def run(*inputs, output="out"):
        tasks = plan_tasks(parse_arguments(["compute", *inputs, "-o", output]))
        return [(Path(task.source).as_posix(), Path(task.output).as_posix()) for task in tasks]

    return run


def test_wildcards(plan):
    assert plan("*.ply", "a.ply") == [("a.ply", "out/a.csv"), ("b.ply", "out/b.csv")]
    assert plan("scans [2]/*.ply", output="new") == [("scans [2]/d.ply", "new/d.csv")]
    assert plan("?.off", output="one.csv") == [("c.off", "one.csv")]
    with pytest.raises(FileError, match=r"\*\.stl: no file matches"):
        plan("*.stl")


@pytest.mark.skipif(os.name == "nt", reason="no name can hold a * there")
def test_an_existing_name_is_no_pattern(plan):
    Path("*.ply").touch()
    assert plan("*.ply", output="one.csv") == [("*.ply", "one.csv")]


@pytest.mark.usefixtures("plan")
def test_a_reference_table_is_not_replaced():
    Path("known.csv").touch()
    with pytest.raises(FileError, match="also an input"):
        plan_tasks(parse_arguments(["compare", "a.ply", "--reference", "known.csv", "--summary", "known.csv"]))


def test_an_input_under_another_name_is_not_replaced(plan):
    os.link("a.ply", "other.ply")  # as A.PLY is where case is ignored
    with pytest.raises(FileError, match="also an input"):
        plan("a.ply", output="other.ply")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize("name", ["demo", "compute", "render", "compare"])
def test_help_in_a_legacy_encoding(name, encoding):
    done = command(name, "--help", PYTHONIOENCODING=encoding, encoding=encoding)
    assert (done.returncode, done.stderr) == (0, "")
    assert "--help" in done.stdout and "\\" not in done.stdout


@pytest.mark.parametrize(("encoding", "verbose"), [("cp1252", ""), ("ascii", "1")])
def test_results_and_errors_in_a_legacy_encoding(tmp_path, encoding, verbose):
    write_off(tmp_path / "雪.off", shapes.sphere(1, 1))
    (tmp_path / "氷.asc").write_text("ncols 3\nnrows 2\ncellsize 1\n1 2\n")
    details = {"cwd": tmp_path, "encoding": encoding, "PYTHONIOENCODING": encoding, "SNOW_CURVATURE_VERBOSE": verbose}
    done = command("compute", "?.off", "*.asc", "-o", "{name}.glb", **details)
    assert (done.returncode, (tmp_path / "雪.glb").exists(), "UnicodeEncodeError" in done.stderr) == (1, True, False)
    assert "\\u96ea.glb: 42 vertices" in done.stdout
    assert "\\u6c37.asc: the file is cut off" in done.stderr
    assert done.stderr.endswith("3 × 2 values\n" if encoding == "cp1252" else "3 x 2 values\n")


def lock(monkeypatch, attempts):
    """Refuse to replace files, as Windows does while one is open."""
    refusals, replace = iter(range(attempts)), os.replace

    def locked(source, target):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)


def test_a_brief_lock_is_waited_out_and_a_lasting_one_explained(tmp_path, monkeypatch):
    lock(monkeypatch, 2)
    with replacing(tmp_path / "a.csv") as temporary:
        temporary.write_text("first")
    lock(monkeypatch, 100)
    with pytest.raises(FileError, match="another program has it open"), replacing(tmp_path / "a.csv") as temporary:
        temporary.write_text("second")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["first"]
