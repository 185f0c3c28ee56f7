"""Shader programs, put together from the GLSL files and compiled on first use."""

import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import gpu

from .uniforms import CONSTANT_MACROS, SETTING_MACROS, SLOT_COUNT

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the shaders inside the package; a checkout and the extension, beside it.
SHADER_FOLDER = _PACKAGE / "shaders" if (_PACKAGE / "shaders").is_dir() else _PACKAGE.parent / "shaders"
_INCLUDE = re.compile(r'^#include (?:"([\w./]+)"|MODEL)$', re.MULTILINE)
# A shader that writes its depth must declare it, which Python cannot do on 4.2 and 4.3.
CAN_WRITE_DEPTH = hasattr(gpu.types.GPUShaderCreateInfo, "depth_write")

Declarations = tuple[tuple[str, str], ...]  # (type, name)


@dataclass(frozen=True)
class Program:
    """The description of one shader variant: its files, interface and defines. It is the compiled shader's key."""

    vertex: str
    fragment: str
    inputs: Declarations
    varyings: Declarations = ()
    push_constants: Declarations = ()
    samplers: tuple[str, ...] = ()
    depth_samplers: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ("out_color",)
    defines: tuple[str, ...] = ()
    model_source: str = ""  # what `#include MODEL` stands for
    reads_frame: bool = True
    writes_depth: bool = False  # only for a Blender that CAN_WRITE_DEPTH

    @classmethod
    def for_screen(cls, fragment: str, **details: Any) -> "Program":
        """Return a program that runs a fragment shader over the whole target."""
        return cls("passes/screen_vertex.glsl", fragment, (("VEC2", "corner"),), **details)

    def instanced(self, is_instanced: bool) -> "Program":
        """Return the variant that draws an instance batch, if asked; `shaders/common/instances.glsl` explains it."""
        if not is_instanced:
            return self
        varyings = self.varyings + (("VEC2", "v_instance"),) * (self.vertex == "passes/mesh_vertex.glsl")
        return replace(
            self, varyings=varyings, samplers=(*self.samplers, "instances"), defines=(*self.defines, "INSTANCED")
        )

    def cut_out(self, has_holes: bool) -> "Program":
        """Return the variant that leaves out the holes of an alpha mask, if asked."""
        if not has_holes:
            return self
        return replace(
            self,
            inputs=(*self.inputs, ("VEC2", "alpha_uv")),
            varyings=(*self.varyings, ("VEC2", "v_alpha_uv")),
            samplers=(*self.samplers, "alpha_mask"),
            defines=(*self.defines, "CUTOUT"),
        )


@cache
def source(name: str, model: str = "") -> str:
    """Return a GLSL file's text with its includes filled in, each guarded against a second inclusion."""
    guard = "INCLUDED_" + re.sub(r"\W", "_", name).upper()
    text = _INCLUDE.sub(
        lambda match: source(match[1] or model, model), (SHADER_FOLDER / name).read_text(encoding="utf-8")
    )
    return f"#ifndef {guard}\n#define {guard}\n{text}#endif\n"


class Programs:
    """The compiled shaders of one GPU context, by program. Looking one up compiles it, or raises RuntimeError."""

    def __init__(self) -> None:
        self._compiled: dict[Program, gpu.types.GPUShader | None] = {}

    def __getitem__(self, program: Program) -> gpu.types.GPUShader:
        if program not in self._compiled:
            # A failure is remembered, so that the driver's log is printed once and not at every frame.
            self._compiled[program] = _compile(program)
        shader = self._compiled[program]
        if shader is None:
            raise RuntimeError(f"the shader {program.fragment} did not compile; the console has the driver's log")
        return shader


def _compile(program: Program) -> gpu.types.GPUShader | None:
    info = describe(program, gpu.types)
    try:
        return gpu.shader.create_from_info(info)
    except Exception:  # Blender raises the bare class
        return None


def describe(program: Program, types: Any) -> Any:
    """Return a program's GPUShaderCreateInfo. `types` is `gpu.types`, or the portability check's stand-in."""
    info = types.GPUShaderCreateInfo()
    head = "".join(f"#define {name}\n" for name in program.defines) + CONSTANT_MACROS
    if program.writes_depth and hasattr(info, "depth_write"):
        info.depth_write("ANY")
        head += "#define WRITES_DEPTH\n"
    if program.reads_frame:
        info.typedef_source(source("common/frame.glsl").replace("SLOT_COUNT", str(SLOT_COUNT)))
        info.uniform_buf(0, "FrameData", "frame")
        head += SETTING_MACROS
    for slot, (kind, name) in enumerate(program.inputs):
        info.vertex_in(slot, kind, name)
    if program.varyings:
        interface = types.GPUStageInterfaceInfo("snow_varyings")
        for kind, name in program.varyings:
            interface.smooth(kind, name)
        info.vertex_out(interface)
    for kind, name in program.push_constants:
        info.push_constant(kind, name)
    for slot, name in enumerate(program.samplers + program.depth_samplers):
        info.sampler(slot, "DEPTH_2D" if name in program.depth_samplers else "FLOAT_2D", name)
    for slot, name in enumerate(program.outputs):
        info.fragment_out(slot, "VEC4", name)
    info.vertex_source("#define VERTEX_STAGE\n" + head + source(program.vertex, program.model_source))
    info.fragment_source(head + source(program.fragment, program.model_source))
    return info
