"""Colors in ACEScg, as a file's working space and under the ACES configuration. The checks are in `color_checks.py`."""

import bpy
import pytest
from helpers import ROOT, python

from snow_curvature.scene.sync.view_transform import read_view, write_view

ACES = "ocio://cg-config-v2.1.0_aces-v1.3_ocio-v2.3"
ROLES = ("default", "scene_linear", "color_picking", "texture_paint", "default_byte", "default_float", "rendering")
WITHOUT_PLAIN_VIEW = f"""ocio_profile_version: 2
roles: {{data: Numbers, default_sequencer: Light, {", ".join(f"{role}: Light" for role in ROLES)}}}
displays:
  Monitor:
    - !<View> {{name: Film, colorspace: Light}}
colorspaces:
  - !<ColorSpace> {{name: Light}}
  - !<ColorSpace> {{name: Numbers, isdata: true}}
"""


def run(check, folder, **environment):
    done = python(ROOT / "tests/support/color_checks.py", check, folder, **environment)
    if "NOT LOADED" in done.stdout:
        pytest.skip("this Blender's OpenColorIO cannot load the configuration")
    assert "PASSED" in done.stdout, done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("check", ["renders", "images", "colors_in", "bakes"])
@pytest.mark.parametrize("environment", [{}, {"OCIO": ACES}], ids=["working space", "configuration"])
def test_in_acescg(check, environment, tmp_path):
    if not environment and bpy.app.version < (5, 0):
        pytest.skip("a file has a working space from Blender 5.0 on")
    run(check, tmp_path, **environment)


@pytest.mark.slow
def test_without_a_plain_view_the_view_stays_and_the_user_is_told(tmp_path):
    (tmp_path / "config.ocio").write_text(WITHOUT_PLAIN_VIEW)
    assert "no view without tone mapping" in run("no_plain_view", tmp_path, OCIO=str(tmp_path / "config.ocio"))


def test_a_view_from_another_configuration_is_restored_as_far_as_it_can_be(snow):
    view = bpy.context.scene.view_settings
    write_view(view, read_view(view) | {"view_transform": "ACES 1.0 - SDR Video", "exposure": 1.5})
    assert (view.view_transform, view.exposure) == ("AgX", 1.5)
