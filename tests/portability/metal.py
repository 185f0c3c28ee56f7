"""A stage as Blender gives it to Metal, which is as the body of a C++ class, and what clang says of it."""

import re
from functools import cache
from pathlib import Path

from batches import quoted, run

_SAMPLER_TYPES = {"FLOAT_2D": "sampler2D", "INT_2D": "isampler2D", "UINT_2D": "usampler2D"}
_BUILT_INS = {
    "vertex": "vec4 gl_Position; float gl_PointSize; int gl_VertexID, gl_InstanceID;",
    "fragment": "vec4 gl_FragCoord; vec2 gl_PointCoord; bool gl_FrontFacing; uint gl_PrimitiveID;",
}
_WRAPPER_TYPES = "struct VertexIn {}; struct VertexOut {}; struct FragmentOut {};"
_OPTIONS = [
    *("-fsyntax-only", "-std=c++14", "-nostdinc", "-undef", "-ferror-limit=0", "-fno-caret-diagnostics"),
    *("-fno-spell-checking", "-flax-vector-conversions=none", "-w"),
    *("-Xclang", "-cl-single-precision-constant"),  # Metal has no double
    *("-include", str(Path(__file__).with_name("metal.hh"))),
]


def metal_source(stage, blender):
    sampler_types = _SAMPLER_TYPES | {"DEPTH_2D": f"DepthTexture<{blender.metal_depth_texel}>"}
    lines = [_WRAPPER_TYPES, _BUILT_INS[stage.kind], _translated(stage.typedefs)]
    if stage.depth != "UNCHANGED":
        lines.append("float gl_FragDepth;")
    lines += [f"{kind} {name};" for _, kind, name in stage.attributes + stage.varyings]
    lines += [f"{sampler_types[kind]} {name};" for _, kind, name in stage.samplers]
    # Blender 4.2 reaches uniforms through macros, so nothing else may have their names.
    members = " ".join(f"{kind} {name};" for kind, name in stage.push_constants)
    lines.append(f"struct PushConstantBlock {{ {members} }}; const PushConstantBlock *global_uniforms;")
    lines += [f"#define {name} global_uniforms->{name}" for _, name in stage.push_constants]
    for _, type_name, name in stage.buffers:
        lines += [f"const {type_name} *{name}_local;", f"#define {name} (*{name}_local)"]
    return "\n".join([*lines, _translated(stage.code), "void entry_point() { main(); }\n"])


@cache
def _translated(code):
    code = re.sub(r"\b(?:in)?out\s+(\w+)\s+(\w+)", r"\1 (&\2)", code)
    code = re.sub(r"\bin\s+(?=\w)", "", code)
    # Apple's compiler builds a vector from its parts; plain clang needs a function for it.
    return re.sub(r"\b([biu]?vec[234]|mat[234])\s*\((?!&)", r"make_\1(", code)


def compile_for_metal(sources, folder):
    with open(folder / "stages.cc", "w", encoding="utf-8") as file:
        for index, text in enumerate(sources):
            file.write(f'struct Stage{index} {{\n#line 1 "stage{index}"\n{text}}};\n')
            file.writelines(f"#undef {name}\n" for name in re.findall(r"^#define (\w+)", text, re.MULTILINE))
    status, log = run("clang", "clang", [*_OPTIONS, "stages.cc"], folder)
    errors = [[] for _ in sources]
    found = re.findall(r"^stage(\d+):(\d+):\d+: error: (.*)", log, re.MULTILINE)
    for index, line, message in found:
        errors[int(index)].append(quoted(message, sources[int(index)], line))
    if status != bool(found) or len(found) != log.count(" error: "):
        raise RuntimeError(f"clang ended with {status}:\n{log}")
    return errors
