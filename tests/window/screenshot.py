"""Take the tutorial's screenshot, after scripts/demo and with the zip in build/window:

scripts/blender_window.sh python3 /project/tests/window/screenshot.py
"""

from session import SHARE, Session

session = Session(size=(1400, 800))
try:
    session.run("O.wm.open_mainfile(filepath='/project/dist/winter.blend', load_ui=False)")
    session.run("""
        O.snow_curvature.snowfall(depth=0.3, wind=0.3)
        D.objects["Trail"].select_set(True)
        O.snow_curvature.add_tracks()
        D.objects["Trail"].select_set(False)
        O.snow_curvature.add_icicles()
        C.view_layer.objects.active = D.objects["Ground"]
        C.preferences.system.viewport_aa, C.scene.snow_curvature.show_sky = "8", True
        space.overlay.show_overlays = space.show_gizmo = space.show_region_toolbar = False
        space.shading.color_type = "TEXTURE"  # as the file has it, so that the needle cards have their holes
        view = space.region_3d
        view.view_perspective, view.view_camera_zoom, view.view_camera_offset = "CAMERA", 28, (0.1, 0)
    """)
    session.open_sidebar()
    session.screenshot().save(SHARE / "panel.jpg", quality=90)
finally:
    session.close()
