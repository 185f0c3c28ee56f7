"""Flakes in a real viewport, over Blender's own drawing and without any snow on the ground."""


def test_flakes_and_haze_show_through_the_camera_and_go_again(window):
    window.run("""
        O.mesh.primitive_plane_add(size=80, location=(0, 25, 0), rotation=(1.5708, 0, 0))
        C.object.data.materials.append(D.materials.new("Dark"))
        D.materials["Dark"].diffuse_color = (0.01, 0.01, 0.01, 1)
        O.object.camera_add(location=(0, 0, 2), rotation=(1.5708, 0, 0))
        C.scene.camera, space.region_3d.view_perspective = C.object, "CAMERA"
    """)
    bare = window.middle("flakes-none")[..., 1]
    window.run("O.snow_curvature.add_flakes('EXEC_DEFAULT', True, intensity=1, haze=0)")
    clear = window.middle("flakes-clear")[..., 1]
    window.run("O.snow_curvature.add_flakes('EXEC_DEFAULT', True, haze=1)")
    assert clear.std() > bare.std() + 5
    assert window.middle("flakes-hazy")[..., 1].min() > bare.mean() + 30
    window.run("O.snow_curvature.remove_flakes('EXEC_DEFAULT', True)")
    assert window.middle()[..., 1].max() <= bare.max()
