"""Each rule refuses a small program that breaks it, on just the back ends and versions that would."""

from typing import NamedTuple

import pytest
from checking import BACK_ENDS, faults_of, report
from create_info import BLENDERS


class Sample(NamedTuple):
    main: str = ""
    before: str = ""
    vertex_main: str = ""
    members: str = "mat4 to_clip; vec4 sun;"
    push_constants: tuple = ("MAT4",)
    samplers: tuple = ("FLOAT_2D", "DEPTH_2D")
    depth_samplers: tuple = ("image_1",)
    input_count: int = 1


def describe(sample, types):
    info = types.GPUShaderCreateInfo()
    info.typedef_source(f"struct Data {{ {sample.members} }};")
    info.uniform_buf(0, "Data", "frame")
    for slot, kind in enumerate(sample.push_constants):
        info.push_constant(kind, f"pushed_{slot}")
    for slot, kind in enumerate(sample.samplers):
        info.sampler(slot, kind, f"image_{slot}")
    for slot in range(sample.input_count):
        info.vertex_in(slot, "VEC4", f"input_{slot}")
    interface = types.GPUStageInterfaceInfo("varyings")
    interface.smooth("VEC3", "v_place")
    info.vertex_out(interface)
    info.fragment_out(0, "VEC4", "out_color")
    if "gl_FragDepth" in sample.main and hasattr(info, "depth_write"):
        info.depth_write("ANY")
    info.vertex_source(f"void main() {{ gl_Position = input_0; {sample.vertex_main} }}\n")
    info.fragment_source(f"{sample.before}\nvoid main() {{\n{sample.main}\n}}\n")
    return info


def on(back_ends=BACK_ENDS, versions=tuple(blender.version for blender in BLENDERS)):
    return {(version, back_end) for version in versions for back_end in back_ends}


ALL, METAL = on(), on(["Metal"])
SOUND = Sample(
    "float d = texelFetch(image_1, ivec2(gl_FragCoord.xy), 0).r; halve(d); if (d > 1.0) { discard; }"
    "out_color = pushed_0 * vec4(clamp(v_place, 0.0, d), 1) + textureLod(image_0, v_place.xy, 0.0);",
    "/* Comments may say object_data and gl_FragDepth. */ void halve(inout float x) { x *= 0.5; }",
    push_constants=("MAT4", "MAT4"),
)
# name: (the program, where it fails, a part of each complaint)
CASES = {
    "depth write": (Sample("gl_FragDepth = 0.5;"), on(versions=["4.2"]), "gl_FragDepth"),
    "fragment syntax": (Sample("out_color = missing;"), ALL, "missing"),
    "vertex syntax": (Sample(vertex_main="v_place = missing;"), ALL, "missing"),
    "derivative of a vertex": (Sample(vertex_main="v_place.x = dFdx(input_0.x);"), ALL - METAL, "dFdx"),
    "word of GLSL": (Sample("float patch = 1.0;"), ALL - METAL, "patch"),
    "word of Vulkan": (Sample("float sampler = 1.0;"), on(["Vulkan"]), "sampler"),
    "loose uniform": (Sample(before="uniform float gain;"), on(["Vulkan", "Metal"]), "uniform"),
    "word of C++": (Sample("float new = 1.0;"), METAL, "new"),
    "word of Metal": (Sample(before="float object_data() { return 1.0; }"), METAL, "object_data is reserved"),
    "name of Blender's": (Sample("float device = 1.0;"), ALL, "device is reserved"),
    "one back end's branch": (Sample("#ifdef GPU_METAL\nmissing();\n#endif"), METAL, "missing"),
    "depth as color": (Sample(samplers=("FLOAT_2D", "FLOAT_2D")), METAL, "DEPTH_2D"),
    "depth as a vector": (Sample("out_color = texelFetch(image_1, ivec2(0), 0).rrrr;"), on(["Metal"], ["4.2"]), "rrrr"),
    "depth as an argument": (Sample("read(image_1);", "void read(sampler2D image) {}"), METAL, "read"),
    "resized matrix": (Sample("mat3 turn = mat3(frame.to_clip);"), METAL, "mat3"),
    "implicit conversion": (Sample("vec2 size = textureSize(image_0, 0);"), METAL, "size"),
    "mixed arithmetic": (Sample("out_color.xy = v_place.xy * ivec2(2);"), METAL, "convert"),
    "shortened vector": (Sample("out_color.xy = vec2(v_place);"), METAL, "vec2"),
    "mixed parts": (Sample("out_color = vec4(ivec2(1), v_place.xy);"), METAL, "vec4"),
    "compared vectors": (Sample("if (v_place == vec3(0.0)) { discard; }"), METAL, "bool"),
    "ambiguous call": (Sample("out_color.x = max(v_place.x, 0);"), METAL, "ambiguous"),
    "whole argument": (Sample("out_color.x = sqrt(2);"), METAL, "ambiguous"),
    "swizzle by reference": (
        Sample("clear(out_color.xy);", "void clear(out vec2 v) { v = vec2(0.0); }"),
        METAL,
        "clear",
    ),
    "struct constructor": (Sample("Pair p = Pair(1.0, 2.0);", "struct Pair { float a, b; };"), METAL, "Pair"),
    "prototype": (Sample(before="void f();\nvoid f() {}"), METAL, "redeclared"),
    "hidden built-in": (Sample("length(v_place);", "float length(int a, int b) { return 1.0; }"), METAL, "length"),
    "wrapper's name": (Sample(before="struct VertexOut { float a; };"), METAL, "VertexOut"),
    "push constant's name": (Sample(before="void f(float pushed_0) {}"), on(["Vulkan", "Metal"]), "pushed_0"),
    "push constants": (Sample(push_constants=("MAT4", "MAT4", "FLOAT")), ALL, "132 bytes"),
    "padded push constants": (Sample(push_constants=("FLOAT", "MAT4", "MAT3", "FLOAT")), ALL, "132 bytes"),
    "samplers": (Sample(samplers=("DEPTH_2D",) * 17), ALL, "17 samplers"),
    "vertex inputs": (Sample(input_count=17), ALL, "17 vertex inputs"),
    "buffer layout": (Sample(members="vec3 sun; float strength;"), METAL, "lay out"),
}


@pytest.fixture(scope="module")
def faults():
    """All in one batch, as the real programs are, so that blaming a neighbour shows too."""
    return faults_of([*(sample for sample, _, _ in CASES.values()), SOUND], describe)


def test_a_sound_program_passes(faults):
    assert not report({fault: samples for fault, samples in faults.items() if SOUND in samples})


@pytest.mark.parametrize("name", CASES)
def test_a_broken_rule_is_reported(faults, name):
    sample, places, complaint = CASES[name]
    own = [fault for fault, samples in faults.items() if sample in samples]
    assert {(fault.version, fault.back_end) for fault in own} == places, own
    assert {(fault.version, fault.back_end) for fault in own if complaint in fault.message} == places, own


def test_a_missing_compiler_is_no_pass(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(RuntimeError, match="missing"):
        faults_of([SOUND], describe)


@pytest.mark.parametrize("back_end", BACK_ENDS)
def test_a_crashed_compiler_is_no_pass(monkeypatch, tmp_path, back_end):
    for tool in ("clang", "glslangValidator"):
        (tmp_path / tool).write_text("#!/bin/sh\nexit 1\n")
        (tmp_path / tool).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(RuntimeError, match="ended with 1"):
        BACK_ENDS[back_end][1]([], tmp_path)
