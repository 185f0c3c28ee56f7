"""Take the README's screenshot: scripts/blender_window.sh python3 /project/tests/window/screenshot.py"""

from session import SHARE, Session

session = Session(size=(1400, 820))
try:
    session.new_file()
    session.run("""
        O.snow_curvature.add_terrain()
        O.snow_curvature.show_snow()
        C.preferences.system.viewport_aa = "8"
        space.region_3d.view_distance, space.region_3d.view_location = 6.5, (0.3, 0.3, -0.3)
    """)
    session.open_sidebar()
    session.screenshot().save(SHARE / "panel.jpg", quality=90)
finally:
    session.close()
