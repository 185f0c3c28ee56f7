"""A stage as Blender gives it to OpenGL or Vulkan, and what glslang says of it."""

import re

from batches import quoted, run

_SAMPLER_TYPES = {"FLOAT_2D": "sampler2D", "DEPTH_2D": "sampler2D", "INT_2D": "isampler2D", "UINT_2D": "usampler2D"}
_COMPILE_FAILED, _LINK_FAILED = 2, 3  # exit codes


def opengl_source(stage, blender):
    uniforms = [f"uniform {kind} {name};" for kind, name in stage.push_constants]
    return _source(stage, "#version 430", uniforms, first_sampler=0)


def vulkan_source(stage, blender):
    uniforms = []
    if stage.push_constants:
        members = " ".join(f"{kind} pc_{name};" for kind, name in stage.push_constants)
        uniforms = [f"layout(push_constant, std430) uniform constants {{ {members} }} PushConstants;"]
        uniforms += [f"#define {name} (PushConstants.pc_{name})" for _, name in stage.push_constants]
    version = "#version 450\n#define gl_VertexID gl_VertexIndex\n#define gl_InstanceID gl_InstanceIndex"
    return _source(stage, version, uniforms, first_sampler=len(stage.buffers))


def _source(stage, version, uniforms, first_sampler):
    lines = [version, stage.typedefs]
    for slot, type_name, name in stage.buffers:
        lines.append(f"layout(binding = {slot}, std140) uniform {name} {{ {type_name} _{name}; }};")
        lines.append(f"#define {name} (_{name})")
    for slot, kind, name in stage.samplers:
        lines.append(f"layout(binding = {first_sampler + slot}) uniform {_SAMPLER_TYPES[kind]} {name};")
    attribute_way, varying_way = ("in", "out") if stage.kind == "vertex" else ("out", "in")
    for slot, kind, name in stage.attributes:
        lines.append(f"layout(location = {slot}) {attribute_way} {kind} {name};")
    for slot, (interpolation, kind, name) in enumerate(stage.varyings):
        lines.append(f"layout(location = {slot}) {interpolation} {varying_way} {kind} {name};")
    if stage.kind == "fragment":
        lines.append(f"layout(depth_{stage.depth.lower()}) out float gl_FragDepth;")
    return stage.kind[:4], "\n".join([*lines, *uniforms, stage.code])


def compile_for_opengl(sources, folder):
    return _compile(sources, folder, [], passed=0)


def compile_for_vulkan(sources, folder):
    # Under Vulkan's rules glslang insists on linking all its files into one program. An ES shader ends that at once.
    for suffix in ("vert", "frag"):
        (folder / f"unlinkable.{suffix}").write_text("#version 310 es\nvoid main() {}\n")
    options = ["--target-env", "vulkan1.2", "unlinkable.vert", "unlinkable.frag"]
    return _compile(sources, folder, options, passed=_LINK_FAILED)


def _compile(sources, folder, options, passed):
    names = [f"{index}.{suffix}" for index, (suffix, _) in enumerate(sources)]
    for index, (name, (_, text)) in enumerate(zip(names, sources, strict=True)):
        version, rest = text.split("\n", 1)
        # Messages then begin with the source's index.
        (folder / name).write_text(f"{version}\n#line 2 {index}\n{rest}", encoding="utf-8")
    status, log = run("glslangValidator", "glslang-tools", [*options, *names], folder)
    errors = [[] for _ in sources]
    for index, line, message in re.findall(r"^ERROR: (\d+):(\d+): (.*)", log, re.MULTILINE):
        if "compilation terminated" not in message:
            errors[int(index)].append(quoted(message, sources[int(index)][1], line))
    if status != (_COMPILE_FAILED if any(errors) else passed):
        raise RuntimeError(f"glslangValidator ended with {status}:\n{log}")
    return errors
