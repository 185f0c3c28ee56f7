"""Put programs through every rule and compiler, for each back end of each Blender."""

from collections import defaultdict
from typing import NamedTuple

from batches import in_batches
from create_info import BLENDERS
from glslang import compile_for_opengl, compile_for_vulkan, opengl_source, vulkan_source
from metal import compile_for_metal, metal_source
from rules import RULES
from stages import stages_of

BACK_ENDS = {
    "OpenGL": (opengl_source, compile_for_opengl),
    "Vulkan": (vulkan_source, compile_for_vulkan),
    "Metal": (metal_source, compile_for_metal),
}


class Fault(NamedTuple):
    version: str
    back_end: str
    message: str


def faults_of(programs, describe):
    """Each fault, with the programs that have it. `describe(program, types)` fills in a create-info."""
    users = {back_end: defaultdict(list) for back_end in BACK_ENDS}
    faults = defaultdict(set)
    for program in programs:
        for blender in BLENDERS:
            info = describe(program, blender)
            for name in _plain_depth_samplers(program, info):
                faults[Fault(blender.version, "Metal", f"the depth texture {name} is not a DEPTH_2D")].add(program)
            for back_end in BACK_ENDS:
                for stage in stages_of(info, back_end):
                    users[back_end][stage, blender].append(program)
    for back_end, (source_of, compile_batch) in BACK_ENDS.items():
        sources = {(stage, blender): source_of(stage, blender) for stage, blender in users[back_end]}
        errors = in_batches(compile_batch, sources.values())
        for (stage, blender), source in sources.items():
            for message in [*(message for rule in RULES for message in rule(stage, back_end)), *errors[source]]:
                faults[Fault(blender.version, back_end, message)].update(users[back_end][stage, blender])
    return dict(faults)


def _plain_depth_samplers(program, info):
    return [name for _, kind, name in info.samplers if name in program.depth_samplers and kind != "DEPTH_2D"]


def report(faults):
    return "\n".join(
        f"Blender {version}, {back_end}: {message}\n    in {len(programs)} programs, such as {min(programs, key=repr)}"
        for (version, back_end, message), programs in sorted(faults.items())
    )
