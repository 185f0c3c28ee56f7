"""Stand-ins for `gpu.types` that record what a version of Blender would be given."""

from dataclasses import dataclass


class StageInterface:
    def __init__(self, name):
        self.varyings = []

    def smooth(self, kind, name):
        self.varyings.append(("smooth", kind.lower(), name))

    def flat(self, kind, name):
        self.varyings.append(("flat", kind.lower(), name))

    def no_perspective(self, kind, name):
        self.varyings.append(("noperspective", kind.lower(), name))


class CreateInfo:
    def __init__(self):
        self.defines, self.typedefs, self.sources, self.depth = "", "", {}, "UNCHANGED"
        self.buffers, self.push_constants, self.samplers = [], [], []
        self.inputs, self.varyings, self.outputs = [], [], []

    def define(self, name, value=""):
        self.defines += f"#define {name} {value}\n"

    def typedef_source(self, source):
        self.typedefs = source

    def uniform_buf(self, slot, type_name, name):
        self.buffers.append((slot, type_name, name))

    def push_constant(self, kind, name):
        self.push_constants.append((kind.lower(), name))

    def sampler(self, slot, kind, name):
        self.samplers.append((slot, kind, name))

    def vertex_in(self, slot, kind, name):
        self.inputs.append((slot, kind.lower(), name))

    def vertex_out(self, interface):
        self.varyings += interface.varyings

    def fragment_out(self, slot, kind, name):
        self.outputs.append((slot, kind.lower(), name))

    def vertex_source(self, source):
        self.sources["vertex"] = source

    def fragment_source(self, source):
        self.sources["fragment"] = source


class CreateInfoWithDepthWrite(CreateInfo):
    def depth_write(self, value):
        self.depth = value


@dataclass(frozen=True)
class Blender:
    version: str
    GPUShaderCreateInfo: type
    metal_depth_texel: str  # what reading a depth texture gives, as `metal.hh` names it
    GPUStageInterfaceInfo: type = StageInterface


OLDEST = Blender("4.2", CreateInfo, "DepthScalar")
NEWEST = Blender("5.2", CreateInfoWithDepthWrite, "vec4")
BLENDERS = (OLDEST, NEWEST)
