"""Faults that the compilers here would let through. Each rule yields its complaints about one stage."""

import re

from preprocessing import names_in

_VECTOR_ALIASES = {
    f"{scalar}{width}"
    for scalar in ("bool", "char", "uchar", "short", "ushort", "int", "uint", "half", "float")
    for width in "234"
} | {f"float{columns}x{rows}" for columns in "234" for rows in "234"}
# Macros, types and functions of the preludes of either version.
_BLENDER_NAMES = _VECTOR_ALIASES | {
    *("bool32_t", "int32_t", "uint32_t", "char", "uchar", "short", "ushort", "half", "string_t"),
    *("constant", "constexpr", "device", "static", "thread", "threadgroup", "depth2D", "sampler2DDepth"),
    *("as_uint", "is_zero", "select", "texelFetchExtend", "to_float2x2", "to_float3x3", "to_float4x4"),
    *("linearrgb_to_srgb", "texture_read_as_linearrgb", "texture_read_as_srgb"),
}
_METAL_NAMES = {
    *("kernel", "vertex", "fragment", "object_data", "ray_data", "threadgroup_imageblock"),
    *("FLT_EPSILON", "FLT_MAX", "FLT_MIN", "INFINITY", "MAXFLOAT", "M_PI_F", "NAN"),
    *("OUT", "TG", "THD", "MAT2", "MAT3", "MAT4"),
}
_PUSH_CONSTANT_BYTES = 128
_MOST_SAMPLERS = _MOST_VERTEX_INPUTS = 16


def undeclared_depth_write(stage, back_end):
    # On Metal the variable is missing, which clang reports.
    if back_end != "Metal" and stage.depth == "UNCHANGED" and "gl_FragDepth" in names_in(stage.code):
        yield "gl_FragDepth is declared depth_unchanged, so a driver may test the depth before it is written"


def reserved_names(stage, back_end):
    reserved = _BLENDER_NAMES | _METAL_NAMES if back_end == "Metal" else _BLENDER_NAMES
    for name in sorted(reserved & (names_in(stage.code) | names_in(stage.typedefs) | stage.declared_names)):
        yield f"the name {name} is reserved"


def guaranteed_limits(stage, back_end):
    end = 0
    for kind, _ in stage.push_constants:
        width = int(kind[-1]) if kind[-1].isdigit() else 1
        size, alignment = (16 * width, 16) if kind.startswith("mat") else (4 * width, 16 if width == 3 else 4 * width)
        end += -end % alignment + size
    if end > _PUSH_CONSTANT_BYTES:
        yield f"the push constants take {end} bytes, of {_PUSH_CONSTANT_BYTES} guaranteed"
    if len(stage.samplers) > _MOST_SAMPLERS:
        yield f"{len(stage.samplers)} samplers, of {_MOST_SAMPLERS} guaranteed"
    if stage.kind == "vertex" and len(stage.attributes) > _MOST_VERTEX_INPUTS:
        yield f"{len(stage.attributes)} vertex inputs, of {_MOST_VERTEX_INPUTS} guaranteed"


def buffer_layout(stage, back_end):
    """Metal lays a buffer out as C++ does, which is sure to agree with std140 only for members of whole vec4s."""
    for _, type_name, _ in stage.buffers if back_end == "Metal" else ():
        for members in re.findall(rf"struct {type_name}\s*{{(.*?)}}", stage.typedefs, re.DOTALL):
            for kind in sorted(set(re.findall(r"(\w+)[^;]*;", members)) - {"vec4", "ivec4", "uvec4", "mat4"}):
                yield f"{type_name} has a {kind}, which Metal may lay out differently"


RULES = (undeclared_depth_write, reserved_names, guaranteed_limits, buffer_layout)
