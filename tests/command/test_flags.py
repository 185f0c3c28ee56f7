import numpy as np
import shapes
from helpers import command, write_off
from PIL import Image

from snow_curvature.command.arguments import parse_arguments


def test_frames_go_in_steps():
    assert list(parse_arguments(["render", "in.blend", "-o", "out.png", "--frames", "1:7:3"]).frames) == [1, 4, 7]


def test_a_file_whose_y_is_up_stands_upright(tmp_path):
    vertices, triangles = shapes.sphere(1, 3)[:2]
    vertices[:, ::2] *= 0.55 - 0.45 * vertices[:, 1:2]  # a pear, with its narrow end towards +Y
    write_off(tmp_path / "pear.off", (vertices, triangles))
    flags = ["--up", "y", "--size", "48x48", "--samples", "1", "--transparent"]
    assert command("render", "pear.off", "-o", "pear.png", *flags, cwd=tmp_path).returncode == 0
    is_pear = np.asarray(Image.open(tmp_path / "pear.png"))[..., 3] > 127
    assert is_pear[24:].sum() > 1.4 * is_pear[:24].sum()
