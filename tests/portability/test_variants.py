"""Every variant passes on every back end, and no variant is missed."""

import ctypes
import enum
import random

import bpy
import gpu
import numpy as np
import pytest
import shapes
from checking import faults_of, report
from helpers import add_mesh, view_from
from variant_keys import all_variant_keys
from variants import all_programs, programs_from

from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.device import Device
from snow_curvature.drawing.gpu.programs import SHADER_FOLDER, Program, describe
from snow_curvature.drawing.pictures import draw_pixels
from snow_curvature.drawing.renderer import Output
from snow_curvature.drawing.variant_key import VariantKey
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements

pytestmark = pytest.mark.exhaustive


def test_every_variant_passes_on_every_back_end():
    faults = faults_of(all_programs(), describe)
    if faults:
        pytest.fail(report(faults), pytrace=False)


def test_blender_does_not_warn_of_the_push_constants(capfd):
    """Its own count, which it prints to the console, is rougher than the true size."""

    def work():
        for program in {program.push_constants: program for program in all_programs()}.values():
            describe(program, gpu.types)

    with_gpu(work)
    ctypes.CDLL(None).fflush(None)
    assert "Push constants" not in capfd.readouterr().out


def test_every_entry_point_is_in_a_variant():
    files = {path for path in SHADER_FOLDER.rglob("*.glsl") if "void main(" in path.read_text(encoding="utf-8")}
    assert files == {SHADER_FOLDER / name for program in all_programs() for name in (program.vertex, program.fragment)}


def random_value(setting, chance):
    if setting.kind == "choice":
        return chance.choice(setting.choices).name
    if setting.kind == "switch":
        return chance.random() < 0.5
    number = chance.choice([setting.low, setting.high, chance.uniform(setting.low, setting.high)])
    return {"color": (number,) * 3, "whole": round(number)}.get(setting.kind, number)


def random_look(chance, **fixed):
    """Half of the settings keep their defaults, or hardly any look would be of sunlit, shaded snow."""
    values = {}
    for name, setting in Look.table.items():
        if setting.kind == "text":
            values[name] = "value"  # the attribute that the test's mesh has
        elif chance.random() < 0.5:
            values[name] = random_value(setting, chance)
    return Look(**values | fixed)


def test_random_looks_have_plans_that_were_found():
    chance = random.Random(0)
    for _ in range(5000):
        assert VariantKey.of(random_look(chance), *(chance.random() < 0.5 for _ in range(3))) in all_variant_keys()


def test_random_looks_are_drawn_by_programs_that_were_found(snow, monkeypatch):
    vertices, triangles = shapes.blob(subdivisions=2)
    add_mesh((vertices, triangles), show=True).data.attributes.new("value", "FLOAT", "POINT")
    add_mesh((vertices + np.array([2, 0, 0]), triangles), "Not snow")
    given_depth, bind = {}, Device.bind

    def noting_bind(device, program, textures=None):
        samplers = program.samplers + program.depth_samplers
        given_depth[program] = tuple(name for name in samplers if textures[name].format.startswith("DEPTH"))
        return bind(device, program, textures)

    monkeypatch.setattr(Device, "bind", noting_bind)
    chance, view = random.Random(0), view_from((0, -5, 3), size=(16, 16))
    for _ in range(80):
        look = random_look(
            chance, **{name: Look.table[name].low for name in ("shadow_resolution", "object_light_probes")}
        )
        output = Output(over_scene=chance.random() < 0.5, sky=chance.random() < 0.5)
        slopes = chance.choice([None, np.zeros((4, 4, 4), np.float32)])
        draw_pixels(measured_placements(bpy.context.evaluated_depsgraph_get(), look), look, view, output, slopes=slopes)

    assert len(given_depth) > 50
    assert not given_depth.keys() - all_programs()
    assert any(given_depth.values())
    assert given_depth == {program: program.depth_samplers for program in given_depth}


def test_flags_are_tried_in_every_combination():
    parts = enum.Flag("Parts", "A B C")

    def program(chosen: parts, is_used: bool) -> Program | None:
        return Program.for_screen(str(chosen.value)) if is_used else None

    assert programs_from(program) == {Program.for_screen(str(value)) for value in range(8)}


def test_a_parameter_that_cannot_be_listed_is_an_error():
    def program(name: str) -> Program:
        return Program.for_screen(name)

    with pytest.raises(TypeError, match="cannot be listed"):
        programs_from(program)
