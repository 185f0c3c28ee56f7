"""A real Blender on a virtual screen, with the built zip installed, driven by mouse, keys and scripts."""

import json
import os
import subprocess
import tempfile
import textwrap
import time
from pathlib import Path

import numpy as np
from PIL import ImageGrab

SHARE = Path("/share")
PREFERENCES = """
import bpy
preferences = bpy.context.preferences
preferences.view.show_splash = preferences.view.show_tooltips = preferences.view.use_save_prompt = False
preferences.view.smooth_view = 0
preferences.system.viewport_aa = "FXAA"
bpy.ops.wm.save_userpref()
"""


def newest_zip():
    """The folder may still hold the zips of earlier versions."""
    return max(SHARE.glob("snow_curvature-*.zip"), key=os.path.getmtime)


class Session:
    def __init__(self, backend="opengl", size=(1000, 660)):
        self.backend, self.size = backend, size
        self._folder = tempfile.TemporaryDirectory()
        self.folder = Path(self._folder.name)
        self._screen = subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-dpi", "96", "-screen", "0", f"{size[0]}x{size[1]}x24"],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self.environment = os.environ | {
            "DISPLAY": ":" + self._screen.stdout.readline().strip(),
            "BLENDER_USER_RESOURCES": str(self.folder),
            "SNOW_MAILBOX": str(self.folder),
            "PYTHONUNBUFFERED": "1",
        }
        archive = newest_zip()
        self.command("blender", "-b", "--python-expr", PREFERENCES)
        self.command("blender", "--command", "extension", "install-file", "-r", "user_default", "-e", archive)
        self._log = SHARE / f"{backend}.log"
        geometry = ["--window-geometry", "0", "0", *map(str, size)]
        with self._log.open("w") as log:
            self._blender = subprocess.Popen(
                [
                    "blender",
                    "--gpu-backend",
                    backend,
                    *geometry,
                    "--python",
                    Path(__file__).with_name("inside_blender.py"),
                ],
                env=self.environment,
                stdout=log,
                stderr=log,
            )
        self.settle()

    def close(self):
        """Quit as a user would, and return Blender's exit status."""
        try:
            (self.folder / "draft").write_text("O.wm.quit_blender()")
            (self.folder / "draft").rename(self.folder / "request.py")
            return self._blender.wait(60)
        finally:
            for process in (self._blender, self._screen):
                process.terminate()
                process.wait()
            self._screen.stdout.close()
            self._folder.cleanup()

    def command(self, *arguments):
        done = subprocess.run(list(map(str, arguments)), env=self.environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    @property
    def console(self):
        return self._log.read_text(errors="replace")

    def run(self, script):
        """Run Python in the 3D viewport's context, and return what it assigns to `result`."""
        (self.folder / "draft").write_text(textwrap.dedent(script))
        (self.folder / "draft").rename(self.folder / "request.py")
        answer, deadline = self.folder / "answer.json", time.monotonic() + 180
        while not answer.exists():
            assert self._blender.poll() is None, f"Blender ended during:\n{script}\n{self.console}"
            assert time.monotonic() < deadline, f"Blender hangs in:\n{script}\n{self.console}"
            time.sleep(0.01)
        reply = json.loads(answer.read_text())
        answer.unlink()
        assert "failure" not in reply, reply.get("failure")
        return reply["value"]

    def value(self, expression):
        return self.run(f"result = {expression}")

    def settle(self):
        """Wait until the viewport stops redrawing by itself."""
        state = "kept['redraws'], bool(viewports() and bpy.app.timers.is_registered(viewports().timer))"
        previous, deadline = None, time.monotonic() + 180
        while (current := self.value(state)) != previous or current[1]:
            assert time.monotonic() < deadline, "the viewport never comes to rest"
            previous = current
            time.sleep(0.08)

    def input(self, *arguments):
        self.command("xdotool", *arguments)
        time.sleep(0.1)
        self.settle()

    def click(self, x, y):
        self.input("mousemove", x - 2, y)
        self.input("mousemove", x, y)
        self.input("click", 1)

    def key(self, *keys):
        left, top, right, bottom = self.box("WINDOW")
        self.input("mousemove", left + (right - left) // 3, (top + bottom) // 2)
        for key in keys:
            self.input("key", key)

    def box(self, region_type):
        """A region of the viewport on the screen: left, top, right, bottom."""
        x, y, width, height = self.value(
            f"[(r.x, r.y, r.width, r.height) for r in area.regions if r.type == {region_type!r}][-1]"
        )
        return x, self.size[1] - y - height, x + width, self.size[1] - y

    def grab(self):
        """The screen as it is, even while an animation plays."""
        return ImageGrab.grab(xdisplay=self.environment["DISPLAY"]).convert("RGB")

    def screenshot(self, name=None):
        self.settle()
        image = self.grab()
        if name:
            image.save(SHARE / f"{self.backend}-{name}.png")
        return image

    def middle(self, name=None, half_width=130, half_height=80):
        """The pixels around the viewport's centre, as floats from 0 to 255."""
        left, top, right, bottom = self.box("WINDOW")
        x, y = (left + right) // 2, (top + bottom) // 2
        return np.asarray(self.screenshot(name), float)[
            y - half_height : y + half_height, x - half_width : x + half_width
        ]

    def assert_current(self):
        """The picture is the one that measuring everything afresh gives."""
        shown = self.middle(half_width=300, half_height=200)
        self.run("viewports() and viewports().forget_file(); area.tag_redraw()")
        difference = np.abs(self.middle(half_width=300, half_height=200) - shown)
        assert (difference > 12).mean() < 0.002, "the picture was stale"

    def open_sidebar(self, tab="Snow"):
        self.run("space.show_region_ui = True")
        self.settle()
        self.run(f"""
            sidebar = next(region for region in area.regions if region.type == "UI")
            sidebar.active_panel_category = {tab!r}
            sidebar.tag_redraw()
        """)
        self.settle()

    def new_file(self):
        self.run("O.wm.read_homefile(use_empty=True)")
        self.run("space.overlay.show_overlays = space.show_gizmo = False")

    def add_terrain(self, resolution=33, show=True):
        """Terrain that fills the middle of the viewport."""
        self.run(f"""
            O.snow_curvature.add_terrain(resolution={resolution})
            C.object.snow_curvature.show = {show}
            space.region_3d.view_distance = 7
            O.ed.undo_push(message="Terrain")
        """)

    def set(self, **values):
        self.run(f"for name, value in {values!r}.items(): setattr(C.scene.snow_curvature, name, value)")

    def snow_share(self, name=None):
        """How much of the middle is snow. Blender's own meshes and background are neutral grey; snow is not."""
        pixels = self.middle(name)
        return float(((np.ptp(pixels, axis=2) > 12) | (pixels.min(axis=2) > 190)).mean())
