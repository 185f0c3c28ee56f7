"""A vertex or fragment shader with the declarations that Blender puts around it."""

from typing import NamedTuple

from preprocessing import reduced


class Stage(NamedTuple):
    kind: str  # "vertex" or "fragment"
    typedefs: str
    code: str
    buffers: tuple  # (slot, type, name)
    push_constants: tuple  # (type, name)
    samplers: tuple  # (slot, Blender's name of the type, name)
    attributes: tuple  # (slot, type, name): a vertex shader's inputs or a fragment shader's outputs
    varyings: tuple  # (interpolation, type, name)
    depth: str

    @property
    def declared_names(self):
        groups = (self.buffers, self.push_constants, self.samplers, self.attributes, self.varyings)
        return {declaration[-1] for group in groups for declaration in group}


def stages_of(info, back_end):
    for kind, attributes, depth in (("vertex", info.inputs, "UNCHANGED"), ("fragment", info.outputs, info.depth)):
        yield Stage(
            kind,
            _seen_by(back_end, kind, info.defines + info.typedefs),
            _seen_by(back_end, kind, info.defines + info.sources[kind]),
            tuple(info.buffers),
            tuple(info.push_constants),
            tuple(info.samplers),
            tuple(attributes),
            tuple(info.varyings),
            depth,
        )


def _seen_by(back_end, kind, source):
    if "GPU_" in source:
        source = f"#define GPU_{back_end.upper()}\n#define GPU_{kind.upper()}_SHADER\n{source}"
    return reduced(source)
