"""The check's own preprocessor and create-info agree with the real ones."""

import itertools

import bpy
import gpu
import pytest
from batches import run
from create_info import NEWEST, OLDEST
from preprocessing import reduced

CONDITIONALS = """
#ifndef GUARD
#define GUARD
#if defined(A) || defined(B) && !defined(C)
one SCALE /* a comment
#else */
#  ifdef C
#define D
#  else
#undef B
#  endif
#elif (defined(C) || defined A) && !(defined(B))
two
#else
three // another
#endif
#endif
#ifndef GUARD
never
#elif defined(D)
four
#endif
#ifdef B
five
#endif
"""


@pytest.mark.parametrize("flags", list(itertools.product(*[("", f"#define {name}\n") for name in "ABC"])))
def test_reducing_keeps_what_a_preprocessor_keeps(tmp_path, flags):
    def expanded(text):
        (tmp_path / "source.c").write_text(text)
        return run("clang", "clang", ["-E", "-P", "source.c"], tmp_path)[1].split()

    source = "".join(flags) + "#define BASE 2\n#define SCALE (BASE + 1)\n#define UNUSED 3\n" + CONDITIONALS
    assert expanded(reduced(source)) == expanded(source)
    assert "#if" not in reduced(source)
    assert "UNUSED" not in reduced(source)


@pytest.mark.parametrize("condition", ["TAPS > 4", "defined(A) == defined(B)"])
def test_a_condition_that_is_not_understood_is_refused(condition):
    with pytest.raises(ValueError, match="understood"):
        reduced(f"#if {condition}\n#endif\n")


@pytest.mark.parametrize("name", ["GPUShaderCreateInfo", "GPUStageInterfaceInfo"])
def test_the_recorders_have_blenders_methods(name):
    running = "{}.{}".format(*bpy.app.version)
    if OLDEST.version < running < NEWEST.version:
        pytest.skip("only the oldest and the newest Blender are modelled")
    blender = {OLDEST.version: OLDEST, NEWEST.version: NEWEST}[running]
    unused = {"compute_source", "local_group_size", "image", "name"}
    recorded, real = ({m for m in dir(getattr(types, name)) if m[0] != "_"} for types in (blender, gpu.types))
    assert recorded == real - unused
